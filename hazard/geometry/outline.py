"""Zone outlines, and the exact share of their area at each distance from a site."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError
from hazard.geometry.sphere import EARTH_RADIUS_KM, cartesian_km, geographic, local_axes
from hazard.jit import kernel

PIECE_DEGREES = 0.2  # edges are straight in longitude and latitude; pieces this short are straight on the ground
FEWEST_NODES, MOST_NODES = 400, 5_000_000  # of a grid

Ring = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Outline:
    """Polygons, each an outer ring of (lon, lat) and any holes. Edges take the short way round the Earth."""

    polygons: tuple[tuple[Ring, ...], ...]

    def check(self) -> None:
        import shapely

        if any(len(set(ring)) < 3 for rings in self.polygons for ring in rings):
            raise InputError("the outline has fewer than three corners", "List at least three.")
        for polygon in self.shapes:
            if not polygon.is_valid or polygon.area == 0:
                raise InputError(
                    f"the outline crosses itself or has no area ({shapely.is_valid_reason(polygon)})",
                    "List its corners in order around the edge.",
                )
        if shapely.union_all(self.shapes).area < sum(polygon.area for polygon in self.shapes) * (1 - 1e-9):
            raise InputError("the parts of the outline overlap", "Merge them into one polygon.")

    @cached_property
    def shapes(self) -> list:
        """Shapely polygons, outer rings anticlockwise, with longitudes continuous across the antimeridian."""
        from shapely.geometry.polygon import Polygon, orient

        first_lon = self.polygons[0][0][0][0]

        def unwrapped(ring: Ring) -> Floats:
            lon, lat = np.array([*ring, ring[0]]).T
            lon = np.unwrap([first_lon, *lon], period=360)[1:]
            if abs(lon[-1] - lon[0]) < 180:
                return np.column_stack([lon, lat])[:-1]
            lon, lat = lon[np.abs(lat) < 90], lat[np.abs(lat) < 90]  # it goes round the Earth, so it holds a pole
            pole = math.copysign(90, lat.mean())
            return np.column_stack([[*lon, lon[-1], lon[0]], [*lat, pole, pole]])

        return [orient(Polygon(unwrapped(outer), [*map(unwrapped, holes)])) for outer, *holes in self.polygons]

    @cached_property
    def edges(self) -> Floats:
        """(edges, 2, 3): the ends of short straight pieces, as unit vectors."""
        pieces = [polygon.segmentize(PIECE_DEGREES) for polygon in self.shapes]
        rings = [cartesian_km(*np.array(r.coords).T) for p in pieces for r in (p.exterior, *p.interiors)]
        ends_km = np.concatenate([np.stack([r[:-1], r[1:]], axis=1) for r in rings])
        return ends_km[np.linalg.norm(ends_km[:, 1] - ends_km[:, 0], axis=1) > 1e-9] / EARTH_RADIUS_KM

    @cached_property
    def area_km2(self) -> float:
        """The sum of the spherical triangles that the edges make with one corner (Van Oosterom and Strackee)."""
        a, b, c = self.edges[0, 0], self.edges[:, 0], self.edges[:, 1]
        excess = 2 * np.arctan2(np.cross(b - a, c - a) @ a, 1 + b @ a + c @ a + (b * c).sum(axis=1))
        return float(excess.sum()) * EARTH_RADIUS_KM**2

    def corners(self) -> tuple[Floats, Floats]:
        return geographic(self.edges[:, 0])[:2]

    def nodes(self, spacing_km: float) -> tuple[Floats, Floats]:
        """Points that each stand for the same area: a square grid on Lambert's equal-area plane."""
        import shapely

        spacing_km = min(spacing_km, math.sqrt(self.area_km2 / FEWEST_NODES))
        axes = np.array(local_axes(*geographic(np.cross(self.edges[:, 0], self.edges[:, 1]).sum(axis=0))[:2]))
        local = self.edges[:, 0] @ axes.T
        steps = local[:, :2] * np.sqrt(2 / (1 + local[:, 2:])) * EARTH_RADIUS_KM / spacing_km
        low, high = np.floor(steps.min(axis=0)), np.ceil(steps.max(axis=0))
        if (count := np.prod(high - low)) > MOST_NODES:
            cause = f"a spacing of {spacing_km:g} km needs {count:,.0f} grid nodes, and the most is {MOST_NODES:,}"
            raise InputError(cause, "Raise spacing_km, or split the zone.")
        x, y = (np.mgrid[low[0] : high[0], low[1] : high[1]].reshape(2, -1) + 0.5) * spacing_km / EARTH_RADIUS_KM
        up = np.maximum(1 - (x * x + y * y) / 2, -1)
        lon, lat, _ = geographic(np.column_stack([x * np.sqrt((1 + up) / 2), y * np.sqrt((1 + up) / 2), up]) @ axes)
        inside = np.zeros(len(lon), bool)
        for polygon in self.shapes:
            west = polygon.bounds[0]
            inside |= shapely.contains_xy(polygon, west + (lon - west) % 360, lat)
        if not inside.any():
            raise InputError(f"no node of a {spacing_km:g} km grid falls inside the outline", "Lower spacing_km.")
        return lon[inside], lat[inside]

    def ring_shares(self, lon: Floats, lat: Floats, radii_km: Floats) -> Floats:
        """(sites, rings): the share of the area between successive chord distances from each site."""
        shares = np.zeros((len(lon), len(radii_km) - 1))
        _ring_areas(self.edges, np.stack(local_axes(lon, lat), axis=1), radii_km, shares)
        return shares / self.area_km2


@kernel
def _ring_areas(edges: Floats, axes: Floats, radii_km: Floats, out: Floats) -> None:
    """In Lambert's equal-area plane about the site, sum each edge's signed triangle, clipped to each disc."""
    count = len(radii_km)
    for site in range(len(axes)):
        partial, angle, whole = np.zeros(count), np.zeros(count + 1), np.zeros(count + 1)
        for edge in range(len(edges)):
            x0, y0 = _project(edges[edge, 0], axes[site])
            x1, y1 = _project(edges[edge, 1], axes[site])
            cross, length = x0 * y1 - x1 * y0, math.hypot(x1 - x0, y1 - y0)
            if cross == 0:
                continue
            height, start = cross / length, (x0 * (x1 - x0) + y0 * (y1 - y0)) / length
            end, turn = start + length, math.atan2(cross, x0 * x1 + y0 * y1)
            nearest, farthest = (math.hypot(height, max(start, -end, 0.0)), math.hypot(height, max(-start, end)))
            disc = count - 1
            while disc >= 0 and radii_km[disc] >= farthest:
                disc -= 1
            whole[disc + 1] += cross / 2  # this disc and all larger hold the whole triangle
            while disc >= 0 and radii_km[disc] > nearest:
                reach = math.sqrt(max(radii_km[disc] ** 2 - height**2, 0.0))
                enters, leaves = max(start, -reach), min(end, reach)
                inside = math.atan(leaves / height) - math.atan(enters / height)
                partial[disc] += (height * (leaves - enters) + radii_km[disc] ** 2 * (turn - inside)) / 2
                disc -= 1
            angle[0] += turn  # smaller discs hold a sector
            angle[disc + 1] -= turn
        turned, held, previous = 0.0, 0.0, 0.0
        for disc in range(count):
            turned, held = turned + angle[disc], held + whole[disc]
            area = partial[disc] + held + turned * radii_km[disc] ** 2 / 2
            if disc > 0 and area - previous > 1e-12 * radii_km[disc] ** 2:  # not mere rounding error
                out[site, disc - 1] = area - previous
            previous = area


@kernel
def _project(point: Floats, axes: Floats) -> tuple[float, float]:
    east = point[0] * axes[0, 0] + point[1] * axes[0, 1] + point[2] * axes[0, 2]
    north = point[0] * axes[1, 0] + point[1] * axes[1, 1] + point[2] * axes[1, 2]
    up = point[0] * axes[2, 0] + point[1] * axes[2, 1] + point[2] * axes[2, 2]
    scale = EARTH_RADIUS_KM * math.sqrt(2 / (1 + up))
    return scale * east, scale * north
