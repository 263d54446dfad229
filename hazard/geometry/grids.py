"""Grids of points inside a polygon, laid out as OpenQuake lays them out."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hazard.arrays import Floats
from hazard.errors import InputError
from hazard.geometry import sphere
from hazard.geometry.projection import MAX_NODES, LocalPlane, check_spacing, checked_points, unwrapped

if TYPE_CHECKING:
    from shapely import Polygon

EDGE_PIECE_KM = 100.0


def area_nodes(outline: ArrayLike, spacing_km: float) -> tuple[Floats, Floats]:
    """Epicentres that stand for an area source, row by row from the north-west.

    `outline` is (n, 2) longitudes and latitudes, closed or not, in either direction.
    """
    check_spacing(spacing_km)
    lon, lat = _ring(outline)
    plane = LocalPlane.around(lon, lat)
    return _nodes_inside(_flat_polygon(plane, lon, lat), plane, lon, lat, spacing_km)


def region_nodes(outline: ArrayLike, spacing_km: float) -> tuple[Floats, Floats]:
    """Sites over a region and a margin of one spacing, by longitude and then latitude, to 5 decimals."""
    check_spacing(spacing_km)
    lon, lat = _ring(outline)
    plane = LocalPlane.around(lon, lat)
    widened = _flat_polygon(plane, lon, lat).buffer(spacing_km, quad_segs=16)
    lon, lat = plane.unproject(np.array(widened.exterior.coords))
    lon, lat = _nodes_inside(widened, plane, unwrapped(lon), lat, spacing_km)
    order = np.lexsort((lat, lon))
    return lon[order].round(5), lat[order].round(5)


def _ring(outline: ArrayLike) -> tuple[Floats, Floats]:
    """The closed outline with its long edges divided along great circles, in unwrapped longitudes."""
    corners = checked_points(outline, "the outline", coordinates=2, at_least=3)
    ends = np.roll(corners, -1, axis=0)
    length_km = sphere.distance_km(*corners.T, *ends.T)
    pieces = np.maximum(length_km // EDGE_PIECE_KM, 1).astype(np.int64)
    edge = np.repeat(np.arange(len(corners)), pieces)
    piece = np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]
    bearing = sphere.azimuth(*corners.T, *ends.T)
    lon, lat = corners[edge].T
    points = np.stack(sphere.step(lon, lat, bearing[edge], piece * (length_km / pieces)[edge]), -1)
    points[piece == 0] = corners  # exactly, since the grid starts on the outline
    lon, lat = np.concatenate([points, points[:1]]).T
    return unwrapped(lon), lat


def _flat_polygon(plane: LocalPlane, lon: Floats, lat: Floats) -> "Polygon":
    import shapely

    polygon = shapely.Polygon(plane.project(lon, lat))
    if not polygon.is_valid or polygon.area < 1e-9 * polygon.length**2:
        raise InputError("the outline crosses itself or encloses no area", "List its corners in order around the edge.")
    return polygon


def _nodes_inside(
    polygon: "Polygon", plane: LocalPlane, ring_lon: Floats, ring_lat: Floats, spacing_km: float
) -> tuple[Floats, Floats]:
    """Step east and south from the north-west corner of the ring's box; keep what is strictly inside."""
    import shapely

    west, span = ring_lon.min(), np.ptp(ring_lon)
    if span >= 180:
        raise InputError(
            "the outline spans 180 degrees of longitude or more, or surrounds a pole",
            "Divide it into smaller polygons.",
        )
    if shapely.envelope(polygon).area > MAX_NODES * spacing_km**2:
        raise InputError(f"a spacing of {spacing_km:g} km needs over {MAX_NODES:,} grid nodes", "Use a wider spacing.")
    dlat = np.degrees(spacing_km / sphere.EARTH_RADIUS_KM)
    row_lat = ring_lat.max() - dlat * np.arange(np.ceil(np.ptp(ring_lat) / dlat))
    dlon = sphere.step(0.0, row_lat, 90.0, spacing_km)[0]
    counts = np.ceil(span / dlon).astype(np.int64)
    row = np.repeat(np.arange(len(row_lat)), counts)
    column = np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    lon, lat = west + column * dlon[row], row_lat[row]
    inside = shapely.contains_xy(polygon, plane.project(lon, lat))
    if not inside.any():
        raise InputError(f"no node of a {spacing_km:g} km grid falls inside the outline", "Use a smaller spacing.")
    return sphere.wrap(lon[inside]), lat[inside]
