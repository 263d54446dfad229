"""From which magnitude, and from which year, a catalog misses nothing."""

import math

import numpy as np

from hazard.arrays import Floats
from hazard.seismicity.magnitude_grid import MagnitudeGrid

Periods = list[tuple[float, float]]  # a magnitude, ascending, and the year from which it and all larger are complete

LEAST_EVENTS = 50
CURVATURE_CORRECTION = 0.2  # Woessner and Wiemer (2005)
CLASS_WIDTH = 0.5
SIGNIFICANT = 12.0  # twice the log likelihood ratio; a steady Poisson process passes it less than once in 100
SHORTFALL = 0.8  # an earlier rate above this share of the later one is not put down to missed events


def complete_magnitude(magnitudes: Floats, step: float) -> float:
    """Maximum curvature: the fullest bin, plus 0.2. NaN for too few events.

    Where the lowest bin is as full as any, within chance, the catalog was cut above its limit: that bin is the answer.
    """
    if len(magnitudes) < LEAST_EVENTS:
        return math.nan
    width = step * max(round(0.1 / step), 1)
    lowest = float(magnitudes.min())
    counts = np.bincount(((magnitudes - lowest) / width + 1e-6).astype(int))
    if counts.max() - counts[0] <= 2 * math.sqrt(counts.max() + counts[0]):
        return lowest
    grid = MagnitudeGrid(width, 0.0 if step <= 0.01 else lowest)
    return float(grid.nearest(lowest + width * counts.argmax() + CURVATURE_CORRECTION))


def complete_periods(magnitudes: Floats, years: Floats, lowest: float, start: float, end: float) -> Periods:
    """For classes of half a unit, the year since which the rate of independent events shows no rise."""
    periods: Periods = []
    for low in np.arange(lowest, magnitudes.max(initial=lowest) + 1e-6, CLASS_WIDTH).round(6):
        since = complete_from(years[(magnitudes >= low) & (magnitudes < round(low + CLASS_WIDTH, 6))], start, end)
        if not periods or since < periods[-1][1]:
            periods.append((float(low), since))
    return periods


def complete_from(years: Floats, start: float, end: float) -> float:
    """The year of the last significant rise in the rate of these events, or else `start`."""
    years = np.sort(years)
    while (rise := _rise(years[years >= start], start, end)) is not None:
        start = rise
    return start


def longest_silence(years: Floats, start: float, end: float) -> tuple[float, float] | None:
    """The longest time between events, if chance would give it less than once in 10,000 catalogs.

    The period is cut into slices, and those with events are counted, so that a swarm weighs no more than one event.
    """
    slices, years = 200, years[(years >= start) & (years < end)]
    slice_of = ((years - start) / (end - start) * slices).astype(int)
    filled = np.flatnonzero(np.bincount(slice_of, minlength=1))
    if len(filled) < 2:
        return None
    before = int(np.diff(filled).argmax())
    empty = filled[before + 1] - filled[before] - 1
    chance = len(filled) * (1 - len(filled) / slices) ** empty
    if empty > slices / 2:  # as when a mistyped year crowds all other events into a few slices: count months instead
        months = len(np.unique(np.floor(years * 12)))
        chance = min(chance, months * (1 - empty / slices) ** (months - 1))
    if empty < 4 or chance > 1e-4:
        return None
    return float(years[slice_of == filled[before]].max()), float(years[slice_of == filled[before + 1]].min())


def _rise(years: Floats, start: float, end: float) -> float | None:
    """The new year that best splits a Poisson process into a lower rate and then a higher, if there is one."""
    splits = np.arange(math.floor(start) + 1, math.floor(end))
    if not len(years) or not len(splits):
        return None
    before, share = np.searchsorted(years, splits) / len(years), (splits - start) / (end - start)
    gain = sum(p * np.log(np.maximum(p, 1e-300) / q) for p, q in ((before, share), (1 - before, 1 - share)))
    score = np.where(before / share < SHORTFALL * (1 - before) / (1 - share), 2 * len(years) * gain, 0.0)
    return float(splits[score.argmax()]) if score.max() > SIGNIFICANT else None


def complete_since(magnitudes: Floats, periods: Periods) -> Floats:
    """The first complete year for each magnitude; infinite below the lowest."""
    lows, years = np.array(periods).T
    return np.r_[np.inf, years][np.searchsorted(lows, magnitudes + 1e-7)]
