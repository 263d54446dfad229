"""The uncertainty types of a source-model logic tree: each branch is a change to a source."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hazard.errors import InputError
from hazard.files.openquake.job_file import JobFile, unsupported
from hazard.files.openquake.nrml import child, values
from hazard.files.openquake.rates import GutenbergRichter, read_distribution
from hazard.files.openquake.shapes import Points, read_shape, read_surface
from hazard.files.openquake.sources import Source, relation_named
from hazard.files.parsing.xml_documents import Element

Change = Callable[[Source], Source]

# What each type sets, whether its numbers are added to the old ones, and whether the moment rate is kept.
RATES = {
    "abGRAbsolute": (("a", "b"), False, False),
    "abMaxMagAbsolute": (("a", "b", "m_max"), False, False),
    "bGRAbsolute": (("b",), False, False),
    "maxMagGRAbsolute": (("m_max",), False, False),
    "bGRRelative": (("b",), True, True),
    "maxMagGRRelative": (("m_max",), True, True),
    "maxMagGRRelativeNoMoBalance": (("m_max",), True, False),
}
NUMBERS = {  # the part of the source, and the number in it; each has an Absolute and a Relative type
    "simpleFaultDip": ("shape", "dip"),
    "setUpperSeismDepth": ("shape", "top_km"),
    "setLowerSeismDepth": ("shape", "bottom_km"),
    "setAspectRatio": ("sizing", "aspect_ratio"),
}
GEOMETRIES = {
    "areaSourceGeometryAbsolute": ("areaSource", "areaGeometry"),
    "simpleFaultGeometryAbsolute": ("simpleFaultSource", "simpleFaultGeometry"),
    "complexFaultGeometryAbsolute": ("complexFaultSource", "complexFaultGeometry"),
    "characteristicFaultGeometryAbsolute": ("characteristicFaultSource", "surface"),
}


def read_change(kind: str, element: Element, job: JobFile) -> Change:
    """`element` is the branch's <uncertaintyModel>."""
    change = _change(kind, element, job)

    def placed(source: Source) -> Source:
        try:
            return change(source)
        except InputError as error:
            raise InputError(f"{kind} on source '{source.id}': {error.cause}", error.remedy, element.place) from None

    return placed


def _change(kind: str, element: Element, job: JobFile) -> Change:
    if kind == "dummy":
        return lambda source: source
    if kind in RATES:
        names, relative, balanced = RATES[kind]
        given = dict(zip(names, values(element, len(names)), strict=True))
        return lambda source: _with_rates(source, given, relative, balanced)
    if kind[:-8] in NUMBERS and kind.endswith(("Absolute", "Relative")):
        (part, name), (number,) = NUMBERS[kind[:-8]], values(element, 1)
        return lambda source: _with_part(source, part, {name: number}, kind.endswith("Relative"))
    if kind == "setMSRAbsolute":
        relation = relation_named(element.text, element.place)
        return lambda source: _with_part(source, "sizing", {"relation": relation}, False)
    if kind == "incrementalMFDAbsolute":
        rates = read_distribution(child(element, "incrementalMFD"), lambda: job.number("width_of_mfd_bin"))
        return lambda source: replace(source, distributions=(rates,) * len(source.distributions))
    if kind in GEOMETRIES:
        source_kind, tag = GEOMETRIES[kind]
        shape = (read_surface if tag == "surface" else read_shape)(child(element, tag), job, in_tree=True)
        return lambda source: _with_shape(source, source_kind, shape)
    raise unsupported(f"uncertaintyType '{kind}'", element.place)


def _changed(old: Any, given: dict[str, Any], relative: bool) -> Any:
    return replace(old, **{name: getattr(old, name) + new if relative else new for name, new in given.items()})


def _with_rates(source: Source, given: dict[str, float], relative: bool, balanced: bool) -> Source:
    distributions = []
    for old in source.distributions:
        if not isinstance(old, GutenbergRichter):
            raise _misapplied("it has no truncated Gutenberg-Richter distribution")
        new = _changed(old, given, relative)
        distributions.append(new.balanced(old.moment_rate_nm()) if balanced else new)
    return replace(source, distributions=tuple(distributions))


def _with_part(source: Source, part: str, given: dict[str, Any], relative: bool) -> Source:
    old = getattr(source, part)
    if source.sizing is None or not all(hasattr(old, name) for name in given):
        raise _misapplied(f"a {source.kind} has nothing for it to change")
    return replace(source, **{part: _changed(old, given, relative)})


def _with_shape(source: Source, kind: str, shape: Any) -> Source:
    if source.kind != kind:
        raise _misapplied(f"it is a {source.kind}, not a {kind}")
    if isinstance(source.shape, Points):  # only the outline is replaced
        shape = replace(source.shape, positions=shape.positions)
    return replace(source, shape=shape)


def _misapplied(cause: str) -> InputError:
    return InputError(cause, "Name the sources that it suits in applyToSources.")
