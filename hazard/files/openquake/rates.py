"""NRML's magnitude-frequency distributions, cut into the same bins as in OpenQuake."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError
from hazard.files.openquake.job_file import unsupported
from hazard.files.openquake.nrml import attribute, child, only, value, values
from hazard.files.parsing.xml_documents import Element
from hazard.sources.distributions import centres, gutenberg_richter, moment_nm

MAX_BINS = 2_000
CHARACTERISTIC_WIDTH = 0.5
MAGNITUDES = (0.0, 11.0)

BinWidth = Callable[[], float]  # the job's, which only some distributions need


@dataclass(frozen=True)
class Listed:
    magnitudes: tuple[float, ...]
    rates: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.magnitudes) != len(self.rates):
            raise InputError(f"there are {len(self.magnitudes)} magnitudes and {len(self.rates)} rates", "Match them.")
        if min(self.rates) < 0 or not MAGNITUDES[0] <= min(self.magnitudes) <= max(self.magnitudes) <= MAGNITUDES[1]:
            raise InputError("a rate is negative, or a magnitude is not from 0 to 11", "Correct it.")

    def bins(self) -> tuple[Floats, Floats]:
        return np.array(self.magnitudes), np.array(self.rates)


@dataclass(frozen=True)
class GutenbergRichter:
    """10^(a - b M) events a year are above M. The bounds are rounded to the bin width."""

    a: float
    b: float
    m_min: float
    m_max: float
    width: float

    def __post_init__(self) -> None:
        if not (0 < self.b < 10 and abs(self.a) < 30):
            raise InputError(f"a is {self.a:g} and b is {self.b:g}", "Give b above 0, and a as a logarithm.")
        if not MAGNITUDES[0] <= self.m_min <= self.m_max - self.width + 1e-9 < MAGNITUDES[1]:
            cause = f"magnitudes run from {self.m_min:g} to {self.m_max:g}"
            raise InputError(cause, f"Give a range of at least one bin, {self.width:g}, within 0 to 11.")

    def bins(self) -> tuple[Floats, Floats]:
        edges = _edges(self.m_min, self.m_max, self.width)
        return centres(edges), 10**self.a * gutenberg_richter(self.b)(edges)

    def moment_rate_nm(self) -> float:
        """Of the continuous distribution, between the bounds as given."""
        slope, scale = (1.5 - self.b) * math.log(10), self.b * math.log(10) * 10**self.a * float(moment_nm(0.0))
        span = self.m_max - self.m_min
        return scale * math.exp(slope * self.m_min) * (math.expm1(slope * span) / slope if slope else span)

    def balanced(self, moment_rate_nm: float) -> "GutenbergRichter":
        return replace(self, a=self.a + math.log10(moment_rate_nm / self.moment_rate_nm()))


Distribution = Listed | GutenbergRichter


def _edges(m_min: float, m_max: float, width: float) -> Floats:
    first, last = (math.floor(m / width + 0.5) for m in (m_min, m_max))
    if not 0 < last - first <= MAX_BINS:
        cause = f"{m_min:g} to {m_max:g} makes {last - first:,} bins of {width:g}"
        raise InputError(cause, f"Give a range and a width that make 1 to {MAX_BINS:,}.")
    return width * np.arange(first, last + 1, dtype=float)


def incremental(m_min: float, width: float, rates: list[float]) -> Listed:
    return Listed(tuple(round(m_min + width * i, 9) for i in range(len(rates))), tuple(rates))


def youngs_coppersmith(
    m_min: float, b: float, m_char: float, width: float, rate: float | None, moment_rate_nm: float | None = None
) -> Listed:
    """Youngs and Coppersmith (1985). `rate` is that of the flat part, whose height the slope has 1 unit below it."""
    if not (0 < b < 1.5 and 0 < width <= CHARACTERISTIC_WIDTH and m_min + width <= m_char - CHARACTERISTIC_WIDTH / 2):
        remedy = "Give 0 < b < 1.5, bins of at most 0.5, and minMag a bin or more below characteristicMag - 0.25."
        raise InputError("the Youngs-Coppersmith parameters do not fit together", remedy)
    m_max, corner = m_char + CHARACTERISTIC_WIDTH / 2, m_char - CHARACTERISTIC_WIDTH / 2
    if rate is None:  # their equations 16 and 17
        in_slope = b * 10**-0.75 / (1.5 - b) + b * 10**b * (1 - 10**-0.75) / 1.5
        rate = (moment_rate_nm or 0.0) / (float(moment_nm(m_max)) * in_slope) * b * math.log(10) * 10**b / 2
    height, edges = rate / CHARACTERISTIC_WIDTH, _edges(m_min, m_max, width)
    sloping = height * 10 ** (b * (corner - 1)) / (b * math.log(10)) * gutenberg_richter(b)(edges)
    # A bin that is centred on the corner falls to one side by the rounding of this running sum, as in OpenQuake.
    running = np.cumsum([edges[0] + width / 2, *[width] * (len(edges) - 2)])
    rates = np.where(running < corner, sloping, height * width)
    return Listed(tuple(centres(edges).tolist()), tuple(rates.tolist()))


def read_distribution(element: Element, bin_width: BinWidth) -> Distribution:
    try:
        match element.tag:
            case "truncGutenbergRichterMFD":
                if "slipRate" in element.attrib:
                    raise unsupported("slipRate in <truncGutenbergRichterMFD>", element.place, "Give aValue.")
                a, b, m_min, m_max = (value(element, name) for name in ("aValue", "bValue", "minMag", "maxMag"))
                return GutenbergRichter(a, b, m_min, m_max, bin_width())
            case "incrementalMFD":
                rates = values(child(element, "occurRates"))
                return incremental(value(element, "minMag"), value(element, "binWidth", 1e-6), rates)
            case "arbitraryMFD":
                return Listed(*(tuple(values(child(element, tag))) for tag in ("magnitudes", "occurRates")))
            case "YoungsCoppersmithMFD":
                m_min, b, m_char, width = (
                    value(element, name, 0, 11) for name in ("minMag", "bValue", "characteristicMag", "binWidth")
                )
                if "characteristicRate" in element.attrib:
                    return youngs_coppersmith(m_min, b, m_char, width, value(element, "characteristicRate", 0))
                return youngs_coppersmith(m_min, b, m_char, width, None, value(element, "totalMomentRate", 0))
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
                return tuple(map(GutenbergRichter, *map(each, ("a_val", "b_val", "min_mag", "max_mag")), widths))
            case "incrementalMFD":
                return tuple(map(incremental, each("min_mag"), each("bin_width"), runs("occurRates")))
            case "arbitraryMFD":
                return tuple(map(Listed, map(tuple, runs("magnitudes")), map(tuple, runs("occurRates"))))
    except InputError as error:
        raise error.at(element.place) from None
    raise unsupported(f"a <multiMFD> of kind {kind}", element.place, "Write its bins out as kind incrementalMFD.")
