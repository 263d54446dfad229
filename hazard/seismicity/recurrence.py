"""The Gutenberg–Richter b and rate of binned magnitudes."""

import math

import numpy as np

from hazard.arrays import Floats

LN10 = math.log(10)
B_RANGE = (0.05, 5.0)  # a fit outside it is no fit


def aki_utsu(magnitudes: Floats, lowest: float, step: float) -> tuple[float, float]:
    """b by Aki (1965), from the lower edge of the lowest bin (Utsu 1966), and its error by Shi and Bolt (1982)."""
    if len(magnitudes) < 2:
        return math.nan, math.nan
    b = 1 / (LN10 * (magnitudes.mean() - (lowest - step / 2)))
    return float(b), float(LN10 * b**2 * magnitudes.std() / math.sqrt(len(magnitudes) - 1))


def weichert(centres: Floats, counts: Floats, years: Floats) -> tuple[float, float]:
    """b and its error by Weichert (1980), for bins observed for unequal times. Empty bins up to Mmax count."""
    total = counts.sum()
    mean = counts @ centres / max(total, 1)
    low, high = B_RANGE
    if not total or not _moments(centres, years, high)[0] < mean < _moments(centres, years, low)[0]:
        return math.nan, math.nan
    while high - low > 1e-11:  # the expected mean falls as b rises
        b = (low + high) / 2
        low, high = (b, high) if _moments(centres, years, b)[0] > mean else (low, b)
    return b, 1 / (LN10 * math.sqrt(total * _moments(centres, years, b)[1]))


def annual_rate(centres: Floats, total: int, years: Floats, b: float, b_sigma: float) -> tuple[float, float]:
    """Over all bins, observed or not. The error is the count's, and b's as far as the bins' times differ."""
    if years.min() == years.max():
        return total / years[0], math.sqrt(total) / years[0]
    rate = total / float(bin_shares(centres, b) @ years)
    lever = _moments(centres, years, b)[0] - float(bin_shares(centres, b) @ centres)
    return rate, rate * math.sqrt(1 / total + (LN10 * b_sigma * lever) ** 2)


def rate_above(
    magnitude: float, centres: Floats, step: float, total: float, years: Floats, b: float, b_sigma: float
) -> tuple[float, float]:
    """The fitted rate from a magnitude above the lowest bin's edge. Its error is the count's and b's."""

    def per_event(b: float) -> float:
        lowest, wanted, top = 10 ** (-b * np.array([centres[0] - step / 2, magnitude, centres[-1] + step / 2]))
        return float((wanted - top) / (lowest - top) / (bin_shares(centres, b) @ years))

    slope = math.log(per_event(b + 1e-4) / per_event(b - 1e-4)) / 2e-4
    return total * per_event(b), total * per_event(b) * math.sqrt(1 / total + (slope * b_sigma) ** 2)


def bin_shares(centres: Floats, b: float) -> Floats:
    weights = 10 ** (-b * (centres - centres[0]))
    return weights / weights.sum()


def _moments(centres: Floats, years: Floats, b: float) -> tuple[float, float]:
    weights = years * bin_shares(centres, b)
    mean = weights @ centres / weights.sum()
    return float(mean), float(weights @ (centres - mean) ** 2 / weights.sum())
