"""One earthquake listed more than once, by different agencies or with different magnitudes."""

import numpy as np

from hazard.arrays import Bools, Floats, Ints
from hazard.geometry.sphere import cartesian_km
from hazard.seismicity.events import Events

# Two solutions as close as this are taken for one earthquake.
SAME_S, SAME_KM, SAME_MAGNITUDE = 20.0, 100.0, 1.0


def distinct_events(events: Events, file_numbers: Ints) -> tuple[Ints, int, list[tuple[int, int, int]]]:
    """Their rows in order of time; how many exact repeats there were; and each overlap of files.

    Where files list the same earthquake, the first gives it. An overlap is the later file's number, how many of its
    events were dropped, and by how many hours its clock is ahead.
    """
    rows, overlaps = events.distinct_rows(), []
    kept = np.bincount(rows, minlength=len(events)) > 0
    by_time = np.argsort(events.seconds, kind="stable") if file_numbers.any() else rows
    for number in np.flatnonzero(np.bincount(file_numbers))[1:]:
        # Exact repeats are matched too, so that their counterparts cannot stand for a second event.
        later = by_time[file_numbers[by_time] == number]
        earlier = rows[(file_numbers[rows] < number) & kept[rows]]
        times, (start, end) = events.seconds[earlier], events.seconds[later[[0, -1]]]
        if ((times >= start) & (times <= end)).any():
            repeated, hours = listed_before(events[later], events[earlier])
            overlaps.append((int(number), int((repeated & kept[later]).sum()), hours))
            kept[later[repeated]] = False
    return rows[kept[rows]], len(events) - len(rows), overlaps


def listed_before(events: Events, earlier: Events) -> tuple[Bools, int]:
    """Which events `earlier` has too, and by how many hours their clock is ahead of its. Both are in order of time."""
    large = events[np.argsort(-events.magnitude, kind="stable")[:300]]
    matches = {hours: len(_matched(large, earlier, hours)) for hours in sorted(range(-14, 15), key=abs)}
    hours = max(matches, key=matches.__getitem__)
    if matches[hours] < max(3, 0.05 * len(large)):
        hours = 0
    return np.isin(np.arange(len(events)), _matched(events, earlier, hours)), hours


def _matched(events: Events, earlier: Events, hours: int) -> Ints:
    """Each is compared with the nearest in time, and each of `earlier` stands for one at most."""
    seconds = events.seconds - 3600 * hours
    after = np.searchsorted(earlier.seconds, seconds).clip(max=len(earlier) - 1)
    before = (after - 1).clip(min=0)
    nearest = np.where(seconds - earlier.seconds[before] < earlier.seconds[after] - seconds, before, after)
    rows = np.flatnonzero(np.abs(earlier.seconds[nearest] - seconds) <= SAME_S)
    rows = rows[_alike(events[rows], earlier[nearest[rows]])]
    return rows[np.unique(nearest[rows], return_index=True)[1]]


def likely_repeats(events: Events) -> int:
    """How many follow a like event within seconds, of events in order of time. Dates with no time show nothing."""
    rows = np.flatnonzero((np.diff(events.seconds) <= SAME_S / 4) & (events.seconds[1:] % 3600 != 0))
    return int(_alike(events[rows], events[rows + 1]).sum())


def _alike(one: Events, other: Events) -> Bools:
    apart_km: Floats = np.linalg.norm(cartesian_km(one.lon, one.lat) - cartesian_km(other.lon, other.lat), axis=-1)
    return (apart_km <= SAME_KM) & (np.abs(one.magnitude - other.magnitude) <= SAME_MAGNITUDE)
