"""Point ruptures under one epicentre."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hazard.geometry.sites import Sites
from hazard.geometry.sphere import cartesian_km
from hazard.provenance import Provenance
from hazard.sources.ruptures import Batch, Request, Ruptures
from hazard.sources.zone import CIRCULAR_FAULT, POINT_INPUTS, Depths, circular_xeq_km, point_inputs


@dataclass(frozen=True)
class Hypocentres(Ruptures):
    """What a `Zone` becomes as its outline shrinks to a point."""

    lon: float
    lat: float
    depths: Depths
    mechanism: tuple[tuple[str, float], ...] = ()  # rake and dip, where given
    to_jma: tuple[float, float] = (1.0, 0.0)  # slope and offset from the source's magnitude scale

    @property
    def provides(self) -> frozenset[str]:
        return POINT_INPUTS.union(dict(self.mechanism))

    def size(self, request: Request) -> int:
        return len(request.magnitudes) * len(self.depths)

    def provenance(self, wanted: frozenset[str]) -> list[Provenance]:
        return [CIRCULAR_FAULT] if "xeq_km" in wanted else []

    def batches(self, request: Request, sites: Sites) -> Iterator[Batch]:
        magnitude = np.arange(len(request.magnitudes)).repeat(len(self.depths))
        depth_km, weights = np.tile(np.array(self.depths).T, len(request.magnitudes))[:, None]
        epicentral_km = np.linalg.norm(sites.xyz_km - cartesian_km(self.lon, self.lat), axis=1, keepdims=True)
        inputs = point_inputs(epicentral_km.repeat(len(magnitude), axis=1), depth_km)
        inputs |= {name: np.full(depth_km.shape, value) for name, value in self.mechanism}
        if "xeq_km" in request.wanted:
            jma = self.to_jma[0] * request.magnitudes[magnitude] + self.to_jma[1]
            inputs["xeq_km"] = circular_xeq_km(jma, inputs["rhypo_km"])
        yield Batch(magnitude, weights * (epicentral_km <= request.max_km[magnitude]), inputs)
