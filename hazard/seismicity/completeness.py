"""From which magnitude, and from which year, a catalog misses nothing."""

import math

import numpy as np

from hazard.arrays import Floats
from hazard.seismicity.recurrence import binned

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
    width = max(step, 0.1)
    lowest = float(magnitudes.min())
    counts = np.bincount(((magnitudes - lowest) / width + 1e-6).astype(int))
    if counts.max() - counts[0] <= 2 * math.sqrt(counts.max() + counts[0]):
        return lowest
    return float(binned(lowest + width * counts.argmax() + CURVATURE_CORRECTION, width))


def complete_periods(magnitudes: Floats, years: Floats, lowest: float, start: float, end: float) -> Periods:
    """For classes of half a unit, the year since which the rate of independent events shows no rise."""
    periods: Periods = []
    for low in np.arange(lowest, magnitudes.max(initial=lowest) + 1e-6, CLASS_WIDTH).round(6):
        own = np.sort(years[(magnitudes >= low) & (magnitudes < round(low + CLASS_WIDTH, 6))])
        since = start
        while (rise := _rise(own[own >= since], since, end)) is not None:
            since = rise
        if not periods or since < periods[-1][1]:
            periods.append((float(low), since))
    return periods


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
