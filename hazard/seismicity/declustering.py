"""Gardner and Knopoff (1974) declustering."""

import numpy as np

from hazard.arrays import Bools, Floats, Ints
from hazard.geometry.sphere import EARTH_RADIUS_KM, cartesian_km
from hazard.jit import kernel
from hazard.seismicity.events import DAY_S, Events

CELL_KM = 80.0


def windows(magnitude: Floats) -> tuple[Floats, Floats]:
    """Distance in km and time in days: the usual fit to the paper's table."""
    log_days = np.where(magnitude < 6.5, 0.5409 * magnitude - 0.547, 0.032 * magnitude + 2.7389)
    return 10 ** (0.1238 * magnitude + 0.983), 10**log_days


def mainshocks(events: Events) -> Bools:
    """Largest first, and of equals the earliest, each free event claims the free ones in its window, before and after.

    Events are filed by cube of space and then by time, so that each looks at its neighbours alone.
    """
    if not len(events):
        return np.zeros(0, bool)
    xyz_km = cartesian_km(events.lon, events.lat)
    xyz_km -= xyz_km.min(axis=0)
    cubes = (xyz_km / CELL_KM).astype(np.int64)
    shape = cubes.max(axis=0) + 1
    cell = np.ravel_multi_index(tuple(cubes.T), tuple(shape))
    by_time = np.argsort(events.seconds, kind="stable")
    filed = by_time[np.argsort(cell[by_time], kind="stable")]
    position = np.empty_like(filed)
    position[filed] = np.arange(len(filed))
    turns = position[by_time[np.argsort(-events.magnitude[by_time], kind="stable")]]
    starts = np.r_[0, np.bincount(cell, minlength=shape.prod()).cumsum()]
    arc_km, days = windows(events.magnitude[filed])
    chord_km = 2 * EARTH_RADIUS_KM * np.sin(arc_km / (2 * EARTH_RADIUS_KM))
    main = np.zeros(len(events), bool)
    _claim(turns, xyz_km[filed], events.seconds[filed], chord_km, days * DAY_S, starts, shape, main)
    return main[position]


@kernel
def _claim(
    turns: Ints, xyz: Floats, time: Floats, reach: Floats, span: Floats, starts: Ints, shape: Ints, main: Bools
) -> None:
    claimed = np.zeros(len(time), np.bool_)
    for event in turns:
        if claimed[event]:
            continue
        main[event] = True
        x, y, z, r = xyz[event, 0], xyz[event, 1], xyz[event, 2], reach[event]
        for i in range(max(int((x - r) / CELL_KM), 0), min(int((x + r) / CELL_KM) + 1, shape[0])):
            for j in range(max(int((y - r) / CELL_KM), 0), min(int((y + r) / CELL_KM) + 1, shape[1])):
                for k in range(max(int((z - r) / CELL_KM), 0), min(int((z + r) / CELL_KM) + 1, shape[2])):
                    cell = (i * shape[1] + j) * shape[2] + k
                    other, high, end = starts[cell], starts[cell + 1], starts[cell + 1]
                    while other < high:
                        middle = (other + high) // 2
                        if time[middle] < time[event] - span[event]:
                            other = middle + 1
                        else:
                            high = middle
                    while other < end and time[other] <= time[event] + span[event]:
                        if (xyz[other, 0] - x) ** 2 + (xyz[other, 1] - y) ** 2 + (xyz[other, 2] - z) ** 2 <= r * r:
                            claimed[other] = True
                        other += 1
