"""NRML's magnitude-frequency distributions, which are cut into the same bins as in OpenQuake."""

from collections.abc import Callable

import numpy as np

from hazard.errors import InputError
from hazard.files.openquake.job_file import unsupported
from hazard.files.openquake.nrml import attribute, child, only, value, values
from hazard.files.parsing.xml_documents import Element
from hazard.sources.magnitudes import Distribution, GutenbergRichter, Listed, YoungsCoppersmith

BinWidth = Callable[[], float]  # the job's, which only some distributions need


def _gutenberg_richter(a: float, b: float, m_min: float, m_max: float, width: float) -> GutenbergRichter:
    return GutenbergRichter(b, m_min, m_max, width, a, "openquake")


def _incremental(m_min: float, width: float, rates: list[float]) -> Listed:
    return Listed(tuple(round(m_min + width * i, 9) for i in range(len(rates))), tuple(rates))


def read_distribution(element: Element, bin_width: BinWidth) -> Distribution:
    try:
        match element.tag:
            case "truncGutenbergRichterMFD":
                if "slipRate" in element.attrib:
                    raise unsupported("slipRate in <truncGutenbergRichterMFD>", element.place, "Give aValue.")
                a, b, m_min, m_max = (value(element, name) for name in ("aValue", "bValue", "minMag", "maxMag"))
                return _gutenberg_richter(a, b, m_min, m_max, bin_width())
            case "incrementalMFD":
                rates = values(child(element, "occurRates"))
                return _incremental(value(element, "minMag"), value(element, "binWidth", 1e-6), rates)
            case "arbitraryMFD":
                return Listed(*(tuple(values(child(element, tag))) for tag in ("magnitudes", "occurRates")))
            case "YoungsCoppersmithMFD":
                m_min, b, m_char, width = (
                    value(element, name, 0, 11) for name in ("minMag", "bValue", "characteristicMag", "binWidth")
                )
                rate = value(element, "characteristicRate", 0) if "characteristicRate" in element.attrib else None
                shape = YoungsCoppersmith(b, m_min, m_char, width, rate, "openquake")
                return shape if shape.has_rates else shape.balanced(value(element, "totalMomentRate", 0))
    except InputError as error:
        raise error.at(element.place) from None
    raise unsupported(f"<{element.tag}>", element.place, "Write its bins out as an <incrementalMFD>.")


def read_many(element: Element, count: int, bin_width: BinWidth) -> tuple[Distribution, ...]:
    """A <multiMFD>: each parameter is given once for all points, or once for each."""

    def each(tag: str) -> list[float]:
        given = values(holder := child(element, tag))
        if len(given) not in (1, count):
            raise InputError(f"<{tag}> has {len(given)} numbers", f"Give 1, or {count}: one a point.", holder.place)
        return given * (count // len(given))

    def runs(tag: str) -> list[list[float]]:
        ends = np.cumsum([0, *each("lengths")]).astype(int)
        given = values(child(element, tag), int(ends[-1]))
        if (np.diff(ends) < 1).any():
            raise InputError("a length is below 1", "Give each point a rate.", child(element, "lengths").place)
        return [given[ends[i] : ends[i + 1]] for i in range(count)]

    try:
        match kind := attribute(element, "kind"):
            case "truncGutenbergRichterMFD":
                only(element, ("a_val", "b_val", "min_mag", "max_mag", "bin_width"))
                widths = each("bin_width") if element.find("bin_width") else [bin_width()] * count
                return tuple(map(_gutenberg_richter, *map(each, ("a_val", "b_val", "min_mag", "max_mag")), widths))
            case "incrementalMFD":
                return tuple(map(_incremental, each("min_mag"), each("bin_width"), runs("occurRates")))
            case "arbitraryMFD":
                return tuple(map(Listed, map(tuple, runs("magnitudes")), map(tuple, runs("occurRates"))))
    except InputError as error:
        raise error.at(element.place) from None
    raise unsupported(f"a <multiMFD> of kind {kind}", element.place, "Write its bins out as kind incrementalMFD.")
