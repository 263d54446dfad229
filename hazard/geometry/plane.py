"""A rectangular fault plane."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazard.arrays import Floats
from hazard.geometry.sphere import azimuth, step


@dataclass(frozen=True)
class Plane:
    """`lon` and `lat` are of the top corner from which the strike runs. It dips to the right; past 90°, to the left."""

    lon: float
    lat: float
    strike: float
    dip: float
    top_km: float
    length_km: float
    width_km: float

    def point(self, along_km: ArrayLike, down_dip_km: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """Longitude, latitude and depth. The arguments broadcast."""
        along_km, down_dip_km = np.broadcast_arrays(np.asarray(along_km, float), np.asarray(down_dip_km, float))
        lon, lat = step(self.lon, self.lat, self.strike, along_km)
        ahead = step(self.lon, self.lat, self.strike, along_km + 10.0)  # the strike turns along a great circle
        dip = math.radians(self.dip)
        lon, lat = step(lon, lat, azimuth(lon, lat, *ahead) + 90, down_dip_km * math.cos(dip))
        return lon, lat, self.top_km + down_dip_km * math.sin(dip)

    def corners(self) -> Floats:
        """(4, 3) of lon, lat and depth: top start, top end, bottom end, bottom start."""
        return np.stack(self.point([0, self.length_km, self.length_km, 0], [0, 0, self.width_km, self.width_km]), -1)
