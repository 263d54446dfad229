"""A catalog as arrays, and its calendar."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from hazard.arrays import Bools, Floats, Ints
from hazard.geometry.outline import Outline

DAY_S = 86_400.0
EARTHQUAKE = "earthquake"
NUDGE_DEGREES = (1e-9, 1.618e-9)  # so that an epicentre on a shared edge falls in one zone alone


@dataclass(frozen=True)
class Events:
    seconds: Floats  # from 1970, on the catalog's own clock
    lon: Floats
    lat: Floats
    depth_km: Floats  # positive down; NaN where unknown
    magnitude: Floats
    magnitude_type: np.ndarray  # text; blank where unstated
    kind: np.ndarray  # text

    def __len__(self) -> int:
        return len(self.seconds)

    def __getitem__(self, rows: Bools | Ints) -> "Events":
        return Events(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Events"]) -> "Events":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def distinct(self) -> "Events":
        """In order of time, without repeats of the same time, place and magnitude."""
        order = np.argsort(self.seconds, kind="stable")
        keys = [self.magnitude, self.lat, self.lon, self.seconds]
        if not (np.diff(self.seconds[order]) == 0).any():
            return self[order]
        order = np.lexsort(keys)
        return self[order[np.r_[True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0)]]]

    def within(self, outline: Outline) -> Ints:
        import shapely

        rows = []
        for polygon in outline.shapes:
            west, south, east, north = polygon.bounds
            near = np.flatnonzero((self.lat >= south) & (self.lat <= north))
            lon = west + (self.lon[near] + NUDGE_DEGREES[0] - west) % 360
            near, lon = near[lon <= east], lon[lon <= east]
            shapely.prepare(polygon)
            rows.append(near[shapely.contains_xy(polygon, lon, self.lat[near] + NUDGE_DEGREES[1])])
        return np.concatenate(rows)


def _new_year_s(year: ArrayLike) -> Floats:
    return (np.asarray(year, np.int64) - 1970).astype("datetime64[Y]").astype("datetime64[s]").astype(float)


def decimal_years(seconds: ArrayLike) -> Floats:
    year = np.floor(seconds).astype(np.int64).astype("datetime64[s]").astype("datetime64[Y]").astype(np.int64) + 1970
    start = _new_year_s(year)
    return year + (np.asarray(seconds) - start) / (_new_year_s(year + 1) - start)


def seconds_at(years: Floats) -> Floats:
    year = np.floor(years)
    start = _new_year_s(year)
    return start + (years - year) * (_new_year_s(year + 1) - start)


def covered_years(years: Floats) -> tuple[float, float]:
    """From the first event to the last; out to the turn of the year where so short a silence is no surprise."""
    first, last = float(years.min()), float(years.max())
    slack = max(5 * (last - first) / len(years), 1 / 365)
    start, end = float(np.floor(first)), float(np.floor(last) + 1)
    return start if first - start <= slack else first, end if end - last <= slack else last + 1e-9
