"""Point ruptures with epicentres uniform in an outline."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Bools, Floats
from hazard.geometry.outline import Outline
from hazard.geometry.sites import Sites
from hazard.geometry.sphere import EARTH_RADIUS_KM, cartesian_km
from hazard.provenance import Provenance
from hazard.sources.ruptures import Batch, Request, Ruptures, near_points

DEPTH_POINTS = 16
CIRCULAR_FAULT = Provenance("circular-fault distance", "recalled", "log r = 0.5 M - 2.28")

Depths = tuple[tuple[float, float], ...]  # depth in km, and weight
POINT_INPUTS = frozenset({"rhypo_km", "rrup_km", "rjb_km", "repi_km", "xeq_km", "hypo_depth_km", "ztor_km"})


def normal_depths(mean_km: float, sigma_km: float, points: int = DEPTH_POINTS) -> Depths:
    """Gauss-Legendre points of a normal distribution cut at the surface and at ±3σ."""
    if sigma_km == 0:
        return ((mean_km, 1.0),)
    top_km, bottom_km = max(0.0, mean_km - 3 * sigma_km), mean_km + 3 * sigma_km
    x, weights = np.polynomial.legendre.leggauss(points)
    depth_km = top_km + (x + 1) / 2 * (bottom_km - top_km)
    weights *= np.exp(-0.5 * ((depth_km - mean_km) / sigma_km) ** 2)
    return tuple(zip(depth_km.tolist(), (weights / weights.sum()).tolist(), strict=True))


def circular_xeq_km(magnitude_jma: Floats | float, rhypo_km: Floats) -> Floats:
    """Of a circular fault that faces the site: Xeq = r/√ln(1 + (r/X)²), log r = 0.5 M - 2.28."""
    radius_km = 10 ** (0.5 * magnitude_jma - 2.28)
    return radius_km / np.sqrt(np.log1p((radius_km / np.maximum(rhypo_km, 1e-3)) ** 2))


def hypocentral_km(epicentral_km: Floats, depth_km: Floats | float) -> Floats:
    """Both distances are chords."""
    return np.sqrt(depth_km**2 + epicentral_km**2 * (1 - depth_km / EARTH_RADIUS_KM))


def point_inputs(epicentral_km: Floats, depth_km: Floats) -> dict[str, Floats]:
    """A rupture with no size has no width or strike, and so no Rx or Ry0."""
    slant = dict.fromkeys(("rhypo_km", "rrup_km"), hypocentral_km(epicentral_km, depth_km))
    return slant | {"rjb_km": epicentral_km, "repi_km": epicentral_km, "hypo_depth_km": depth_km, "ztor_km": depth_km}


@dataclass(frozen=True)
class Zone(Ruptures):
    """The distance limit applies to the epicentre."""

    outline: Outline
    depths: Depths
    mechanism: tuple[tuple[str, float], ...] = ()  # rake and dip, where given
    to_jma: tuple[float, float] = (1.0, 0.0)  # slope and offset from the source's magnitude scale

    @property
    def provides(self) -> frozenset[str]:
        return POINT_INPUTS.union(dict(self.mechanism))

    def size(self, request: Request) -> int:
        per_ring = 1 if self._only_slant(request) else len(self.depths)
        return len(request.magnitudes) * len(request.grid.nodes_km(request.max_km.max())) * per_ring

    def within_reach(self, request: Request, sites: Sites) -> Bools:
        return near_points(*self.outline.corners(), request.max_km.max(), sites)

    def provenance(self, wanted: frozenset[str]) -> list[Provenance]:
        return [CIRCULAR_FAULT] if "xeq_km" in wanted else []

    def batches(self, request: Request, sites: Sites) -> Iterator[Batch]:
        """Rings about the site stand for the epicentres in them."""
        depth_km, depth_weights = np.array(self.depths).T
        for max_km in np.unique(request.max_km[request.max_km > 0]):
            radii = request.grid.nodes_km(max_km)
            radii = np.append(radii[radii < max_km], max_km)
            ring_km = 2 / 3 * np.diff(radii**3) / np.diff(radii**2)
            shares = self.outline.ring_shares(sites.lon, sites.lat, radii)
            weights = (shares[:, None] * depth_weights[:, None]).reshape(len(sites), -1)
            place = point_inputs(np.tile(ring_km, len(depth_km)), np.repeat(depth_km, len(ring_km)))
            if len(depth_km) > 1 and self._only_slant(request):
                nodes_km = request.grid.nodes_km(place["rhypo_km"].max())
                spread = np.zeros((len(sites), 1, len(nodes_km)))
                request.grid.spread(place["rhypo_km"][None], weights, np.zeros(weights.shape[1], int), spread)
                weights, place = spread[:, 0], {"rhypo_km": nodes_km, "rrup_km": nodes_km}
            yield self._batch(request, np.flatnonzero(request.max_km == max_km), weights, place)

    def one_by_one(self, request: Request, site: Sites) -> Iterator[Batch]:
        lon, lat, shares = self._epicentres(site, request.max_km.max())
        epicentral_km = np.linalg.norm(cartesian_km(lon, lat) - site.xyz_km, axis=1)
        for magnitude, max_km in enumerate(request.max_km):
            for depth_km, weight in self.depths:
                place = point_inputs(epicentral_km, np.full(len(lon), depth_km))
                weights = (weight * shares * (epicentral_km <= max_km))[None]
                yield self._batch(request, np.array([magnitude]), weights, place)

    def _only_slant(self, request: Request) -> bool:
        return not request.wanted & {"rjb_km", "repi_km", "hypo_depth_km", "ztor_km"}

    def _batch(self, request: Request, which: np.ndarray, weights: Floats, place: dict[str, Floats]) -> Batch:
        count = weights.shape[1]
        place = place | {name: np.full(count, value) for name, value in self.mechanism}
        inputs = {name: np.tile(place[name], (1, len(which))) for name in request.wanted & place.keys()}
        if "xeq_km" in request.wanted:
            magnitudes = self.to_jma[0] * request.magnitudes[which, None] + self.to_jma[1]
            inputs["xeq_km"] = circular_xeq_km(magnitudes, place["rhypo_km"]).reshape(1, -1)
        return Batch(np.repeat(which, count), np.tile(weights, len(which)), inputs, tabulated=True)

    def _epicentres(self, site: Sites, max_km: float) -> tuple[Floats, Floats, Floats]:
        """Map cells clipped to the outline, halved until each is a twelfth of its distance from the site."""
        import shapely

        zone = shapely.union_all(self.outline.shapes)
        bounds, done = np.array([zone.bounds]), []
        least_km = max(min(depth for depth, _ in self.depths), 8.0)
        while len(bounds):
            west, south, east, north = bounds.T
            widest = np.cos(np.radians(np.clip(0, south, north)))
            sides_km = np.radians([(east - west) * widest, north - south]) * EARTH_RADIUS_KM
            boxes, side_km = shapely.box(west, south, east, north), sides_km.max(axis=0)
            away_km = np.linalg.norm(cartesian_km((west + east) / 2, (south + north) / 2) - site.xyz_km, axis=1)
            keep = shapely.intersects(zone, boxes) & (away_km - side_km < max_km)
            fine = side_km <= np.hypot(away_km, least_km) / 12
            done.append(shapely.intersection(boxes[keep & fine], zone))
            first, second, axis = bounds[keep & ~fine], bounds[keep & ~fine], sides_km.argmax(axis=0)[keep & ~fine]
            row = np.arange(len(axis))
            first[row, axis + 2] = second[row, axis] = (first[row, axis] + first[row, axis + 2]) / 2
            bounds = np.concatenate([first, second])
        cells = np.concatenate(done)
        cells = cells[shapely.area(cells) > 0]
        lon, lat = shapely.get_coordinates(shapely.centroid(cells)).T
        area_km2 = shapely.area(cells) * np.cos(np.radians(lat)) * np.radians(EARTH_RADIUS_KM) ** 2
        return lon, lat, area_km2 / self.outline.area_km2
