"""The spectrum to expect, given the level at one period: Baker (2011), summed over ruptures as in Lin et al. (2013)."""

import math
from collections.abc import Sequence

import numpy as np

from hazard.arrays import Floats
from hazard.ground_motion.measures import Measure
from hazard.provenance import Provenance

PERIOD_RANGE_S = (0.01, 10.0)
CORRELATION = Provenance("correlation between periods", "published", "Baker and Jayaram (2008), equations 5 and 6")


def covered(measure: Measure) -> bool:
    return measure.kind.on_spectrum and measure.component == "horizontal" and measure.period_s <= PERIOD_RANGE_S[1]


def correlation(first_s: float, second_s: float) -> float:
    """Of the epsilons of two horizontal spectral accelerations. PGA is taken as 0.01 s."""
    short, long = sorted(max(period, PERIOD_RANGE_S[0]) for period in (first_s, second_s))
    if short == long:
        return 1.0
    c1 = 1 - math.cos(math.pi / 2 - 0.366 * math.log(long / max(short, 0.109)))
    if short > 0.109:
        return c1
    c2 = 1 - 0.105 * (1 - 1 / (1 + math.exp(100 * min(long, 0.2) - 5))) * (long - short) / (long - 0.0099)
    if long < 0.109:
        return c2
    c4 = c1 + 0.5 * (math.sqrt(c1) - c1) * (1 + math.cos(math.pi * short / 0.109))
    return min(c2, c4) if long < 0.2 else c4


def correlations(measure: Measure, others: Sequence[Measure]) -> Floats:
    return np.array([correlation(measure.period_s, other.period_s) for other in others])


def moments(rho: Floats, ln_median: Floats, sigma: Floats, epsilon: Floats, weights: Floats) -> Floats:
    """(2, periods): weighted sums of ln Sa and of its square, over ruptures that each reach the level at `epsilon`."""
    mean = ln_median + rho[:, None] * epsilon * sigma
    square = mean**2 + (1 - rho[:, None] ** 2) * sigma**2
    return np.array([(mean * weights).sum(axis=1), (square * weights).sum(axis=1)])


def periods_among(measures: Sequence[Measure]) -> list[Measure]:
    """Those for which the correlation holds, in order; none if that leaves no spectrum."""
    periods = sorted(set(filter(covered, measures)), key=lambda measure: measure.period_s)
    return periods if len(periods) > 1 else []
