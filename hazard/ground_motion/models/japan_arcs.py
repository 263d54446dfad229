"""The trench and the volcanic front that NIED's anomalous-intensity corrections measure from."""

from itertools import pairwise

import numpy as np

from hazard.arrays import Floats
from hazard.geometry.sphere import EARTH_RADIUS_KM, cartesian_km

# Longitude and latitude, from south-west to north-east, so that the ocean lies to the right.
PACIFIC_TRENCH = (
    (143.50, 24.00), (143.00, 29.00), (141.90, 33.80), (142.40, 35.80), (143.25, 36.55), (143.80, 37.70),
    (144.20, 39.20), (144.30, 40.10), (144.65, 41.00), (146.80, 42.00), (153.00, 45.50),
)  # fmt: skip
SOUTHWEST_VOLCANIC_FRONT = (
    (122.0, 24.5), (124.0, 24.5), (128.3, 27.9), (129.7, 29.5), (130.8, 31.5),
    (131.6, 33.4), (132.0, 34.9), (133.7, 35.3), (134.9, 35.3), (136.9, 36.2),
)  # fmt: skip


def oceanward_km(line: tuple[tuple[float, float], ...], lon: Floats, lat: Floats) -> Floats:
    """Distance from a line, positive on its ocean side. Its end segments run on.

    A segment is measured along a great circle and, as in OpenQuake, a corner along the chord.
    """
    sites = cartesian_km(lon, lat) / EARTH_RADIUS_KM
    corners = cartesian_km(*np.transpose(line)) / EARTH_RADIUS_KM
    nearest = np.full(np.shape(lon), np.inf)

    def along(direction: Floats) -> Floats:
        return np.einsum("...i,i", sites, direction)

    for i, (start, end) in enumerate(pairwise(corners)):
        right = np.cross(end, start)
        right /= np.linalg.norm(right)
        across = np.arcsin(np.clip(along(right), -1, 1))
        before = (along(np.cross(start, right)) < 0) & (i > 0)
        after = (along(np.cross(end, right)) > 0) & (i < len(line) - 2)
        to_corner = np.sqrt(np.maximum(2 - 2 * np.maximum(along(start), along(end)), 0))
        angle = np.where(before | after, np.copysign(to_corner, across), across)
        nearest = np.where(np.abs(angle) < np.abs(nearest), angle, nearest)
    return EARTH_RADIUS_KM * nearest
