"""Source models in NRML 0.4 and 0.5."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

from hazard.errors import InputError, Place, unknown
from hazard.files.openquake.job_file import JobFile, unsupported
from hazard.files.openquake.nrml import attribute, check_sum, child, document, only, value
from hazard.files.openquake.rates import Distribution, read_distribution, read_many
from hazard.files.openquake.shapes import Points, Shape, read_shape, read_surface
from hazard.files.parsing.text import InputFile
from hazard.files.parsing.xml_documents import Element
from hazard.sources.point_ruptures import NodalPlanes
from hazard.sources.rupture_sizes import AREA_RELATIONS, AreaRelation, Sizing
from hazard.sources.zone import Depths

SEPARATE_POINTS = 20  # more point sources than this that differ only in place and rates are computed as one
RELATIONS = {
    "WC1994": "wells_coppersmith1994",
    "Leonard2014_Interplate": "leonard2014_interplate",
    "Leonard2014_SCR": "leonard2014_stable",
    "StrasserInterface": "strasser2010_interface",
    "StrasserIntraslab": "strasser2010_intraslab",
    "CEUS2011": "ceus2011",
    "PeerMSR": "peer",
    "PointMSR": "point",
}
_SIZED = ("magScaleRel", "ruptAspectRatio")
_GRIDDED = (*_SIZED, "nodalPlaneDist", "hypoDepthDist")
PARTS = {  # the geometry first; the magnitude distribution comes besides
    "pointSource": ("pointGeometry", *_GRIDDED),
    "multiPointSource": ("multiPointGeometry", *_GRIDDED),
    "areaSource": ("areaGeometry", *_GRIDDED),
    "simpleFaultSource": ("simpleFaultGeometry", *_SIZED, "rake"),
    "complexFaultSource": ("complexFaultGeometry", *_SIZED, "rake"),
    "characteristicFaultSource": ("surface", "rake"),
}
INDEPENDENT = {"src_interdep": "indep", "rup_interdep": "indep", "cluster": "false", "tom": "poissontom"}


@dataclass(frozen=True)
class Source:
    id: str
    kind: str
    region: str
    shape: Shape
    distributions: tuple[Distribution, ...]  # one, or one for each point
    place: Place = field(compare=False)
    sizing: Sizing | None = None
    rake: float | None = None
    planes: NodalPlanes = ()
    depths: Depths = ()


def read_sources(file: InputFile, job: JobFile) -> list[Source]:
    sources: dict[str, Source] = {}
    for element, region in _elements(document(file, "sourceModel"), ""):
        source = _source(element, element.attrib.get("tectonicRegion", region).strip(), job)
        if region and source.region != region:
            cause = f"source '{source.id}' is in '{source.region}', but its group is in '{region}'"
            raise InputError(cause, "Make them agree.", element.place)
        if (first := sources.setdefault(source.id, source)) is not source:
            cause = f"source id '{source.id}' is repeated (first on line {first.place.line})"
            raise InputError(cause, "Give every source an id of its own.", element.place)
    return list(sources.values())


def merged(sources: list[Source], named: Collection[str]) -> list[Source]:
    """With each large family of point sources as one source. Those `named` by a branch set stay apart."""
    families: dict[object, list[Source]] = {}
    for source in sources:
        key: object = source.id
        if source.kind == "pointSource" and source.id not in named and isinstance(source.shape, Points):
            key = replace(source, id="", shape=replace(source.shape, positions=()), distributions=())
        families.setdefault(key, []).append(source)
    result = []
    for family in families.values():
        first = family[0]
        if len(family) > SEPARATE_POINTS and isinstance(first.shape, Points):
            positions = tuple(own.shape.positions[0] for own in family if isinstance(own.shape, Points))
            name, shape = f"{first.id} and {len(family) - 1} more", replace(first.shape, positions=positions)
            family = [replace(first, id=name, shape=shape, distributions=tuple(s.distributions[0] for s in family))]
        result += family
    return result


def relation_named(name: str, place: Place) -> AreaRelation:
    if name not in RELATIONS:
        raise unknown("or unsupported magnitude scaling relation", name, RELATIONS, place)
    return AREA_RELATIONS[RELATIONS[name]]


def _elements(parent: Element, region: str) -> Iterator[tuple[Element, str]]:
    for element in parent.children:
        for name, text in element.attrib.items():
            if text.lower() != INDEPENDENT.get(name, text.lower()) or name in ("grp_probability", "scaling_rate"):
                raise unsupported(f'{name}="{text}"', element.place)
        if element.tag == "sourceGroup":
            yield from _elements(element, element.attrib.get("tectonicRegion", "").strip())
        elif element.tag in PARTS:
            yield element, region
        else:
            raise unsupported(f"<{element.tag}>", element.place, f"The kinds of source are {', '.join(PARTS)}.")


def _source(element: Element, region: str, job: JobFile) -> Source:
    parts, rates = PARTS[element.tag], [part for part in element.children if part.tag.endswith("MFD")]
    only(element, (*parts, *(part.tag for part in rates)))
    if len(rates) != 1:
        raise InputError(f"the source has {len(rates)} magnitude distributions", "Give one.", element.place)
    geometry = child(element, parts[0])
    shape = read_surface(geometry, job) if geometry.tag == "surface" else read_shape(geometry, job)
    if isinstance(shape, Points) and element.tag == "multiPointSource":
        distributions = read_many(rates[0], len(shape.positions), lambda: job.number("width_of_mfd_bin"))
    else:
        distributions = (read_distribution(rates[0], lambda: job.number("width_of_mfd_bin")),)
    region = region or attribute(element, "tectonicRegion")
    source = Source(attribute(element, "id"), element.tag, region, shape, distributions, element.place)
    if "magScaleRel" in parts:
        relation = relation_named((named := child(element, "magScaleRel")).text, named.place)
        source = replace(source, sizing=Sizing(relation, value(element, "ruptAspectRatio", 1e-6)))
    if "rake" in parts:
        return replace(source, rake=value(element, "rake", -180, 180))
    return replace(source, planes=_planes(child(element, "nodalPlaneDist")), depths=_depths(element))


def _planes(element: Element) -> NodalPlanes:
    only(element, ("nodalPlane",))
    planes = tuple(
        (value(p, "strike", 0, 360), value(p, "dip", 1e-3, 90), value(p, "rake", -180, 180), _probability(p))
        for p in element.children
    )
    check_sum([plane[3] for plane in planes], element)
    return planes


def _depths(source: Element) -> Depths:
    only(element := child(source, "hypoDepthDist"), ("hypoDepth",))
    for depth in element.children:
        for name in depth.attrib.keys() - {"depth", "probability"}:
            raise unsupported(f"{name} in <hypoDepth>", depth.place)
    depths = tuple((value(depth, "depth"), _probability(depth)) for depth in element.children)
    check_sum([weight for _, weight in depths], element)
    return depths


def _probability(element: Element) -> float:
    return value(element, "probability", 0, 1)
