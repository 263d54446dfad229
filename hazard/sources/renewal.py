"""Renewal occurrence: the Brownian passage time (BPT) distribution."""

import math
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError

MAX_EVENTS = 2_000
SURE = 1 - 2.0**-53  # the largest probability whose rate is finite


@dataclass(frozen=True)
class Bpt:
    mean_yr: float
    aperiodicity: float
    elapsed_yr: float

    def probability(self, years: float) -> float:
        """Of at least one event in the window, given none in the elapsed time."""
        return -math.expm1(-self.window_rate(years) * years) if years else 0.0

    def window_rate(self, years: float) -> float:
        """The annual Poisson rate that gives the same probability."""
        now, then = (self._ln_survival(t, 1) for t in (self.elapsed_yr, self.elapsed_yr + years))
        return max(0.0, now - then) / years

    def at_least(self, years: float) -> Floats:
        """P(N ≥ 1), P(N ≥ 2), ... for the number N of events in the window."""
        if years / self.mean_yr > MAX_EVENTS / 2:
            cause = f"a window of {years:g} years holds too many {self.mean_yr:g}-year renewal cycles"
            raise InputError(cause, "Shorten the window, or use Poisson occurrence, which it then equals.")
        chances = [self.probability(years)]
        if self._ln_survival(years, 1) > -1e-12:  # no room for a whole interval after the first event
            return np.array(chances)
        times = np.linspace(0, years, 401)
        first = np.diff([self.probability(t) for t in times])
        left = years - (times[:-1] + times[1:]) / 2
        while chances[-1] > 1e-12 * chances[0] and len(chances) < MAX_EVENTS:
            chances.append(float(first @ [-math.expm1(self._ln_survival(t, len(chances))) for t in left]))
        return np.array(chances)

    def _ln_survival(self, time_yr: float, intervals: int) -> float:
        """Of the sum of whole intervals, which is BPT too, with mean nμ and aperiodicity α/√n.

        S = Φ(-(q - 1/q)/α) - exp(2/α²) Φ(-(q + 1/q)/α), q = √(t/μ), arranged so that nothing overflows.
        """
        if time_yr <= 0:
            return 0.0
        q, scale = (math.sqrt(time_yr / (intervals * self.mean_yr)), math.sqrt(intervals / 2) / self.aperiodicity)
        u, v = (q - 1 / q) * scale, (q + 1 / q) * scale
        if u < 0:
            return math.log1p(-math.exp(-u * u) * (_erfcx(-u) + _erfcx(v)) / 2)
        return math.log((_erfcx(u) - _erfcx(v)) / 2) - u * u


def _erfcx(x: float) -> float:
    """exp(x²) erfc(x) for x ≥ 0. Importing scipy's would add a tenth to the run time of a whole study."""
    if x < 12:
        return math.exp(x * x) * math.erfc(x)
    tail = x
    for k in range(12, 0, -1):  # Laplace's continued fraction
        tail = x + k / 2 / tail
    return 1 / (math.sqrt(math.pi) * tail)


def window_hazard(at_least: Floats, per_event: Floats) -> Floats:
    """-ln P(no exceedance in the window), from the chance that one event exceeds."""
    later = np.zeros_like(per_event)
    for chance in at_least[::-1]:  # the first exceedance comes with event 1, or 2, or ...
        later = chance + (1 - per_event) * later
    return -np.log1p(-np.minimum(per_event * later, SURE))
