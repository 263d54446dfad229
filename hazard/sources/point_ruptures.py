"""Rectangular ruptures centred on points: point sources, gridded areas and smoothed seismicity."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from hazard.arrays import Bools, Floats, Ints
from hazard.geometry import rectangles
from hazard.geometry.sites import Sites
from hazard.geometry.sphere import EARTH_RADIUS_KM, cartesian_km, local_axes, step
from hazard.sources.rupture_sizes import Sizing
from hazard.sources.ruptures import FINITE_INPUTS, Batch, Request, Ruptures, near_points
from hazard.sources.zone import Depths

POINTS_AT_ONCE = 8_192
SMALL_BATCH = 128  # ruptures; magnitudes are taken together up to this many

NodalPlanes = tuple[tuple[float, float, float, float], ...]  # strike, dip, rake and weight


@dataclass(frozen=True)
class Epicentres:
    lon: Floats = field(compare=False)
    lat: Floats = field(compare=False)
    shares: dict[float, Floats] | None = field(default=None, compare=False)  # by magnitude; otherwise all equal
    digest: bytes = field(init=False)

    def __post_init__(self) -> None:
        arrays = [self.lon, self.lat, np.array(list(self.shares or ())), *(self.shares or {}).values()]
        object.__setattr__(self, "digest", hashlib.sha256(np.concatenate(arrays).tobytes()).digest())

    def shares_at(self, magnitude: float) -> Floats:
        return self.shares[magnitude] if self.shares else np.full(len(self.lon), 1 / len(self.lon))

    @cached_property
    def frames(self) -> Floats:
        """(3, 3, points): up, east and north, which are x, y and z at longitude and latitude 0."""
        east, north, up = local_axes(self.lon, self.lat)
        return np.array([up.T, east.T, north.T])


@dataclass(frozen=True)
class PointRuptures(Ruptures):
    """A rectangle for each magnitude, nodal plane and depth, slid along dip to fit between `top_km` and `bottom_km`."""

    epicentres: Epicentres
    planes: NodalPlanes
    depths: Depths
    top_km: float
    bottom_km: float
    sizing: Sizing
    averaged_beyond_km: float = np.inf  # OpenQuake's pointsource_distance
    centre_is_hypocentre: bool = False  # OpenQuake's shift_hypo
    judged_from: tuple[tuple[float, float], ...] = ()  # if given, a point is far from every site or none: from these

    @property
    def provides(self) -> frozenset[str]:
        return FINITE_INPUTS

    @property
    def _count(self) -> int:
        return len(self.planes) * len(self.depths)

    def size(self, request: Request) -> int:
        return max(SMALL_BATCH, (self._count + 1) * min(len(self.epicentres.lon), POINTS_AT_ONCE))

    def within_reach(self, request: Request, sites: Sites) -> Bools:
        longest_km = 2 * _layout(self, tuple(request.magnitudes))["half_diagonal_km"].max()
        return near_points(self.epicentres.lon, self.epicentres.lat, request.max_km.max() + longest_km, sites)

    def batches(self, request: Request, sites: Sites) -> Iterator[Batch]:
        layout = _layout(self, tuple(request.magnitudes))
        for start in range(0, len(self.epicentres.lon), POINTS_AT_ONCE):
            points = slice(start, start + POINTS_AT_ONCE)
            frames = self.epicentres.frames[:, :, points]
            local = np.ascontiguousarray(sum(sites.xyz_km[:, i, None, None] * frames[:, i] for i in range(3)))
            together = max(1, SMALL_BATCH // (self._count * local.shape[2]))
            for first in range(0, len(request.magnitudes), together):
                which = np.arange(first, min(first + together, len(request.magnitudes)))
                yield self._batch(request, which, {name: rows[which] for name, rows in layout.items()}, local, points)

    def _batch(self, request: Request, which: Ints, layout: dict[str, Floats], local: Floats, points: slice) -> Batch:
        """`layout` is (magnitudes, kinds, ...). Its last kind is the average that stands for the others far away."""
        averaged = self._count > 1 and self.averaged_beyond_km < request.max_km.max()
        kinds = self._count + 1 if averaged else self._count
        shapes = {name: values[:, :kinds].reshape(-1, *values.shape[2:]) for name, values in layout.items()}
        distance = {
            "rjb_km": lambda: rectangles.shortest_km(local, shapes["footprint"]),
            "rhypo_km": lambda: rectangles.shortest_km(local, shapes["hypocentre"]),
            "repi_km": lambda: rectangles.shortest_km(local, rectangles.points_above(shapes["hypocentre"])),
            "xeq_km": lambda: rectangles.equivalent_km(local, shapes["box"]),
            "rx_km": lambda: rectangles.across_km(local, shapes["corners"]),
            "ry0_km": lambda: rectangles.along_km(local, shapes["corners"]),
        }
        found = {name: distance[name]() for name in request.wanted & distance.keys()}
        found["rrup_km"] = rectangles.shortest_km(local, shapes["box"])
        shares = np.array([self.epicentres.shares_at(m)[points] for m in request.magnitudes[which]]).repeat(kinds, 0)
        counted = found["rrup_km"] < request.max_km[which].repeat(kinds)[:, None]
        if averaged:
            radius_km = np.minimum(layout["half_diagonal_km"][:, self._count - 1], request.max_km[which] / 2)
            far = (
                self._epicentral_km(local, points)[:, None]
                > (self.averaged_beyond_km + radius_km).repeat(kinds)[:, None]
            )
            counted &= far == np.tile(np.arange(kinds) == self._count, len(which))[:, None]
        weights = np.multiply(shapes["weight"][:, None] * shares, counted).reshape(len(local), -1)
        inputs = {name: values.reshape(len(local), -1) for name, values in found.items()}
        inputs |= {name: shapes[name].repeat(local.shape[2])[None] for name in request.wanted & shapes.keys()}
        return Batch(which.repeat(kinds * local.shape[2]), weights, inputs)

    def _epicentral_km(self, local: Floats, points: slice) -> Floats:
        """Chords (sites, points), or to the nearest of `judged_from` (1, points)."""
        height_km = local[:, 0]
        if self.judged_from:
            height_km = (cartesian_km(*np.array(self.judged_from).T) @ self.epicentres.frames[0, :, points]).max(
                axis=0
            )[None]
        return np.sqrt(2 * EARTH_RADIUS_KM * np.maximum(EARTH_RADIUS_KM - height_km, 0))


@lru_cache(maxsize=64)
def _layout(source: PointRuptures, magnitudes: tuple[float, ...]) -> dict[str, Floats]:
    """Each rupture as it would lie under longitude and latitude 0. Arrays are (magnitudes, kinds, ...)."""
    kinds = np.array([(s, d, r, z, w * wz) for s, d, r, w in source.planes for z, wz in source.depths])
    strike, dip, rake, depth_km, weight = np.vstack([kinds, [*kinds[:, 4] @ kinds[:, :4], 1.0]]).T
    area_km2 = np.column_stack([source.sizing.area_km2(np.array(magnitudes), angle) for angle in rake])
    sine, cosine = np.sin(np.radians(dip)), np.cos(np.radians(dip))
    width_km = np.minimum(np.sqrt(area_km2 / source.sizing.aspect_ratio), (source.bottom_km - source.top_km) / sine)
    half_length, half_across, half_height = area_km2 / width_km / 2, width_km * cosine / 2, width_km * sine / 2
    centre_km = np.clip(depth_km, source.top_km + half_height, source.bottom_km - half_height)
    lon, lat = step(0.0, 0.0, strike + 90, (centre_km - depth_km) * cosine / sine)
    turn, half_diagonal_km = np.degrees(np.arctan2(half_across, half_length)), np.hypot(half_length, half_across)
    bearings = strike[:, None] + np.dstack([180 + turn, -turn, turn, 180 - turn])
    corner_km = centre_km[..., None] + half_height[..., None] * np.array([-1, -1, 1, 1])
    corners = np.stack([*step(lon[..., None], lat[..., None], bearings, half_diagonal_km[..., None]), corner_km], -1)
    hypocentre = (lon, lat, centre_km) if source.centre_is_hypocentre else (0 * lon, 0 * lat, 0 * lon + depth_km)
    flat, shape = corners.reshape(-1, 4, 3), (*lon.shape, 3, 5)
    each = {"rake": rake, "dip": dip, "ztor_km": corner_km[..., 0], "hypo_depth_km": hypocentre[2], "weight": weight}
    return {name: np.broadcast_to(values, lon.shape) for name, values in each.items()} | {
        "width_km": width_km,
        "half_diagonal_km": half_diagonal_km,
        "corners": corners,
        "box": rectangles.boxes(flat).reshape(shape),
        "footprint": rectangles.footprints(flat).reshape(shape),
        "hypocentre": rectangles.point_boxes(cartesian_km(*hypocentre).reshape(-1, 3)).reshape(shape),
    }
