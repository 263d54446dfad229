"""One zone's recurrence and depths, from its independent events."""

import math
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Bools, Floats
from hazard.seismicity.completeness import Periods, complete_since
from hazard.seismicity.recurrence import aki_utsu, annual_rate, bin_shares, rate_above, weichert


@dataclass(frozen=True)
class Observation:
    """Which magnitudes were watched for, and when."""

    lowest: float  # the centre of the lowest bin
    step: float
    periods: Periods
    end: float

    def counted(self, magnitudes: Floats, years: Floats) -> Bools:
        return (years >= complete_since(magnitudes, self.periods)) & (years < self.end)


@dataclass(frozen=True)
class ZoneFit:
    centres: Floats
    counts: Floats
    years: Floats  # of observation, for each bin
    b: float
    b_sigma: float
    b_aki_utsu: float
    b_aki_utsu_sigma: float
    rate: float
    rate_sigma: float
    depth_km: float
    depth_sigma_km: float
    b_is_fitted: bool
    depth_is_fitted: bool

    def rate_from(self, magnitude: float | None, step: float) -> tuple[float, float]:
        if magnitude is None or not self.counts.any():
            return self.rate, self.rate_sigma
        return rate_above(magnitude, self.centres, step, self.counts.sum(), self.years, self.b, self.b_sigma)

    def cumulative_rates(self) -> tuple[Floats, Floats]:
        """Observed and fitted, of each bin's magnitude or more. NaN where nothing was observed."""
        observed = self.counts / np.where(self.years > 0, self.years, np.nan)
        return observed[::-1].cumsum()[::-1], self.rate * bin_shares(self.centres, self.b)[::-1].cumsum()[::-1]


def fit_zone(
    magnitudes: Floats,
    years: Floats,
    depths_km: Floats,
    watch: Observation,
    m_max: float,
    least: int,
    region: ZoneFit | None = None,
) -> ZoneFit:
    """From the counted events. With fewer than `least`, b and the depths are the region's."""
    top = max(m_max, watch.periods[0][0])
    bins = np.arange(round((top - watch.lowest) / watch.step) + 1, dtype=np.float64)
    centres: Floats = (watch.lowest + watch.step * bins).round(6)
    counts = np.bincount(np.round((magnitudes - watch.lowest) / watch.step).astype(int), minlength=len(centres))
    spans = np.maximum(watch.end - complete_since(centres, watch.periods), 0.0)
    b, b_sigma = weichert(centres, counts.astype(float), spans) if len(magnitudes) >= least else (math.nan, math.nan)
    b_is_fitted, simple = not math.isnan(b), (math.nan, math.nan)
    if b_is_fitted:
        first = int((spans > 0).argmax())
        simple = aki_utsu(magnitudes[years >= watch.end - spans[first] - 1e-9], centres[first], watch.step)
    elif region:
        b, b_sigma = region.b, region.b_sigma
    rate = annual_rate(centres, len(magnitudes), spans, b, b_sigma) if len(magnitudes) else (0.0, math.nan)
    known = depths_km[~np.isnan(depths_km)]
    depth = (max(float(known.mean()), 0.0), float(known.std(ddof=int(len(known) > 1)))) if len(known) else None
    depth_is_fitted = len(known) >= least or region is None
    if region and not depth_is_fitted:
        depth = region.depth_km, region.depth_sigma_km
    depth = depth or (math.nan, math.nan)
    return ZoneFit(
        centres, counts.astype(float), spans, b, b_sigma, *simple, *rate, *depth, b_is_fitted, depth_is_fitted
    )
