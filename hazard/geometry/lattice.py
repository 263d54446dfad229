"""Recognise points that lie on a regular grid of longitude and latitude."""

from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.geometry.sphere import wrap

TOLERANCE = 0.06  # of a step: coordinates in files are rounded
LEAST_FILLED = 0.02  # of the grid's nodes


def continuous(lon: Floats) -> Floats:
    """Longitudes with no jump among them: east of the antimeridian they go on from 180, if that is the shorter way."""
    lon = np.where((lon < -180) | (lon > 180), wrap(lon), lon)
    eastward = np.where(lon < 0, lon + 360, lon)
    return eastward if np.ptp(eastward) < np.ptp(lon) - 1e-6 else lon


@dataclass(frozen=True)
class Lattice:
    step_lon: float
    step_lat: float

    @staticmethod
    def of(lon: Floats, lat: Floats) -> "Lattice | None":
        """None for scattered points. A grid may have gaps, such as the sea."""
        lon = continuous(lon)
        step_lon, step_lat = _step(lon), _step(lat)
        if len(lon) < 4 or step_lon is None or step_lat is None or not (step_lon or step_lat):
            return None
        step_lon, step_lat = step_lon or step_lat, step_lat or step_lon  # a single row or column
        nodes = (np.ptp(lon) / step_lon + 1) * (np.ptp(lat) / step_lat + 1)
        filled = len(lon) / nodes >= (LEAST_FILLED if len(lon) > 200 else 0.5)
        return Lattice(step_lon, step_lat) if filled and 0.2 < step_lon / step_lat < 5 else None


def _step(values: Floats) -> float | None:
    """0 if all are alike, None if they are not evenly spaced."""
    distinct = np.unique(values.round(7))
    if len(distinct) == 1:
        return 0.0
    gaps = np.diff(distinct)
    usual = gaps[gaps < 1.5 * gaps.min()].mean()
    step = (distinct[-1] - distinct[0]) / np.rint(gaps / usual).sum()
    index = (distinct - distinct[0]) / step
    return float(step) if np.abs(index - np.rint(index)).max() < TOLERANCE else None
