"""NRML's geometries."""

from dataclasses import dataclass

from hazard.errors import InputError
from hazard.files.openquake.job_file import JobFile, unsupported
from hazard.files.openquake.nrml import child, only, value, values
from hazard.files.parsing.xml_documents import Element
from hazard.sources.mesh_ruptures import ComplexSurface, Line, SimpleSurface
from hazard.sources.plane_ruptures import Corners

DEPTHS = ("upperSeismoDepth", "lowerSeismoDepth")
CORNERS = ("topLeft", "topRight", "bottomRight", "bottomLeft")
DEEPEST_KM = 1000.0


@dataclass(frozen=True)
class Points:
    """Epicentres, or with a spacing the outline of an area."""

    positions: Line
    top_km: float
    bottom_km: float
    spacing_km: float | None = None


@dataclass(frozen=True)
class Planes:
    segments: tuple[Corners, ...]


Shape = Points | SimpleSurface | ComplexSurface | Planes


def read_shape(element: Element, job: JobFile, in_tree: bool = False) -> Shape:
    """A fault `in_tree`, as a branch's geometry, may have a mesh spacing of its own."""
    spacing_km = job.number("rupture_mesh_spacing", 5.0)
    if element.tag == "complexFaultGeometry":
        spacing_km = job.number("complex_fault_mesh_spacing", spacing_km)
    if in_tree and "spacing" in element.attrib:
        spacing_km = value(element, "spacing")
    match element.tag:
        case "pointGeometry":
            only(element, ("Point", *DEPTHS))
            positions = _line(element, "pos", 2)
            if len(positions) > 1:
                raise InputError(
                    f"<gml:pos> has {len(positions)} points", "Give one, or a multiPointSource.", element.place
                )
            return Points(positions, *_depths(element))
        case "multiPointGeometry":
            return Points(_line(element, "posList", 2), *_depths(element))
        case "areaGeometry":
            only(child(element, "Polygon"), ("exterior",))
            own = "discretization" in element.attrib
            spacing_km = value(element, "discretization") if own else job.number("area_source_discretization")
            return Points(_line(element, "posList", 2), *_depths(element), spacing_km)
        case "simpleFaultGeometry":
            only(element, ("LineString", "dip", *DEPTHS))
            return SimpleSurface(_line(element, "posList", 2), value(element, "dip"), *_depths(element), spacing_km)
        case "complexFaultGeometry":
            only(element, ("faultTopEdge", "intermediateEdge", "faultBottomEdge"))
            between = element.findall("intermediateEdge")
            edges = [child(element, "faultTopEdge"), *between, child(element, "faultBottomEdge")]
            return ComplexSurface(tuple(_line(edge, "posList", 3) for edge in edges), spacing_km)
    raise unsupported(f"<{element.tag}>", element.place)


def read_surface(element: Element, job: JobFile, in_tree: bool = False) -> Shape:
    """What a characteristic source breaks: one meshed fault, or rectangles."""
    if element.children and all(part.tag == "planarSurface" for part in element.children):
        return Planes(tuple(map(_corners, element.children)))
    if len(element.children) != 1 or element.children[0].tag not in ("simpleFaultGeometry", "complexFaultGeometry"):
        remedy = "Give one simple or complex fault geometry, or any number of <planarSurface>."
        raise unsupported(f"a surface of {[part.tag for part in element.children]}", element.place, remedy)
    return read_shape(element.children[0], job, in_tree)


def _corners(element: Element) -> Corners:
    found = [child(element, tag) for tag in CORNERS]
    corners = tuple(
        (value(c, "lon", -180, 360), value(c, "lat", -90, 90), value(c, "depth", -9, DEEPEST_KM)) for c in found
    )
    if corners[0][2] != corners[1][2] or corners[2][2] != corners[3][2] or corners[0][2] >= corners[3][2]:
        remedy = "Give both top corners one depth, and both bottom corners a greater one."
        raise InputError("the plane's top or bottom edge is not level", remedy, element.place)
    if corners[0] == corners[1] or corners[2] == corners[3]:
        raise InputError("two corners of the plane coincide", "Give four distinct corners.", element.place)
    return corners


def _depths(element: Element) -> tuple[float, float]:
    top_km, bottom_km = (value(element, name, 0, DEEPEST_KM) for name in DEPTHS)
    if top_km >= bottom_km:
        cause = f"the seismogenic layer reaches from {top_km:g} to {bottom_km:g} km"
        raise InputError(cause, "Give a lower depth that is greater than the upper.", element.place)
    return top_km, bottom_km


def _line(element: Element, tag: str, coordinates: int) -> Line:
    if (holder := next(element.iter(tag), None)) is None:
        raise InputError(f"<{element.tag}> has no <gml:{tag}>", "Give its coordinates.", element.place)
    flat = values(holder)
    if len(flat) % coordinates:
        remedy = "Give longitude and latitude" + (" and depth" * (coordinates == 3)) + " for each point."
        raise InputError(f"<{tag}> has {len(flat)} numbers", remedy, holder.place)
    points = tuple(tuple(flat[i : i + coordinates]) for i in range(0, len(flat), coordinates))
    for lon, lat, *_ in points:
        if not (-180 <= lon <= 360 and -90 <= lat <= 90):
            raise InputError(f"({lon:g}, {lat:g}) is not on Earth", "Write longitude, then latitude.", holder.place)
    return points
