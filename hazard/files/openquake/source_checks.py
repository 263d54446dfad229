"""Hold an NRML source to what is physically likely, as a tree's sources are."""

import math

from hazard.arrays import Floats
from hazard.files.openquake.rates import GutenbergRichter
from hazard.files.openquake.shapes import Planes, Points
from hazard.files.openquake.sources import Source
from hazard.files.trees.source_doubts import SourceDoubts
from hazard.geometry.fault_meshes import line_length_km
from hazard.geometry.sphere import EARTH_RADIUS_KM
from hazard.sources.mesh_ruptures import ComplexSurface, SimpleSurface


def check_source(doubts: SourceDoubts, source: Source, mw: Floats, rates: Floats) -> None:
    """For one branch of one source, with the rate of each magnitude."""
    if not len(mw):
        return
    name, place, shape = source.id, source.place, source.shape
    for b in {law.b for law in source.distributions if isinstance(law, GutenbergRichter)}:
        doubts.check_value(name, "b", b, place)
    for _, dip, rake, _ in source.planes:
        doubts.check_value(name, "dip", dip, place)
        doubts.check_rake(name, rake, place)
    doubts.check_rake(name, source.rake or 0, place)
    doubts.check_magnitudes(name, mw.max(), source.sizing, place)
    if source.sizing:
        doubts.check_value(name, "aspect_ratio", source.sizing.aspect_ratio, place)
    if isinstance(shape, Points):
        doubts.note_position(name, shape.positions[0][0], shape.positions[0][1], place)
        doubts.check_value(name, "depth_km", max(depth_km for depth_km, _ in source.depths), place)
        if shape.spacing_km is not None:
            doubts.check_zone_rates(name, mw, rates, _rough_area_km2(shape), place)
        elif len(shape.positions) == 1:
            doubts.check_rates(name, mw, rates, None, None, place)
    elif area_km2 := _checked_area_km2(doubts, source, shape):
        fault_dip = shape.dip if isinstance(shape, SimpleSurface) else None
        doubts.check_size(name, None if source.sizing else mw.min(), mw.max(), area_km2, place)
        doubts.check_rates(name, mw, rates, area_km2, fault_dip, place)


def _checked_area_km2(doubts: SourceDoubts, source: Source, shape: SimpleSurface | ComplexSurface | Planes) -> float:
    """Of a fault, or 0 if it is such as will be refused when it is meshed."""
    name, place = source.id, source.place
    if isinstance(shape, Planes):
        doubts.note_position(name, shape.segments[0][0][0], shape.segments[0][0][1], place)
        return sum(line_length_km(corners[:2]) * line_length_km(corners[1:3]) for corners in shape.segments)
    if isinstance(shape, ComplexSurface):
        top = shape.edges[0]
        length_km = sum(map(line_length_km, shape.edges)) / len(shape.edges)
        width_km = sum(line_length_km([edge[end] for edge in shape.edges]) for end in (0, -1)) / 2
    elif 0 < shape.dip <= 90 and shape.top_km < shape.bottom_km:
        top = shape.trace
        length_km, width_km = line_length_km(top), (shape.bottom_km - shape.top_km) / math.sin(math.radians(shape.dip))
        doubts.check_value(name, "dip", shape.dip, place)
        doubts.check_trace(name, top, place)
        doubts.check_drawn_length(name, length_km, place)
        doubts.check_depths(name, shape.top_km, shape.bottom_km, shape.dip, place)
    else:
        return 0.0
    doubts.note_position(name, top[0][0], top[0][1], place)
    return length_km * width_km


def _rough_area_km2(zone: Points) -> float:
    """Of the box around it, which is never too small."""
    lon, lat = zip(*zone.positions, strict=True)
    height = math.sin(math.radians(max(lat))) - math.sin(math.radians(min(lat)))
    return math.radians(max(lon) - min(lon)) * height * EARTH_RADIUS_KM**2
