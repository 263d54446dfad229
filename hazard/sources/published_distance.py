"""A fault known only by its equivalent hypocentral distance from one site."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hazard.errors import InputError
from hazard.geometry.sites import Sites
from hazard.geometry.sphere import distance_km
from hazard.sources.ruptures import Batch, Request, Ruptures

SAME_SITE_KM = 0.5  # such distances are printed to the kilometre


@dataclass(frozen=True)
class PublishedDistance(Ruptures):
    xeq_km: float
    site_lon: float
    site_lat: float

    @property
    def provides(self) -> frozenset[str]:
        return frozenset({"xeq_km"})

    def batches(self, request: Request, sites: Sites) -> Iterator[Batch]:
        weights = (self.xeq_km <= request.max_km)[None].astype(float)
        yield Batch(np.arange(weights.size), weights, {"xeq_km": np.full(weights.shape, self.xeq_km)}, True)

    def check_sites(self, sites: Sites) -> None:
        away_km = distance_km(self.site_lon, self.site_lat, sites.lon, sites.lat)
        if away_km.max() > SAME_SITE_KM:
            raise InputError(
                f"its Xeq holds only at {self.site_lon:g} E, {self.site_lat:g} N, and site "
                f"'{sites.ids[away_km.argmax()]}' is {away_km.max():.1f} km from there",
                "Give the fault a geometry, or that site's own xeq_km and xeq_site.",
            )
