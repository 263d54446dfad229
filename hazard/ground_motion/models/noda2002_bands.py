"""Interpolation in Noda's table of control points. End segments are extended beyond the table."""

import numpy as np

from hazard.arrays import Floats, Ints
from hazard.errors import InputError
from hazard.ground_motion.option_tables import NumberTable

LEAST_XEQ_KM = 1e-3


class Bands:
    def __init__(self, table: NumberTable) -> None:
        periods = _period_columns(table)
        self.periods_s = np.array(sorted(periods))
        self.magnitudes = np.unique(table.numbers["magnitude"])
        rows = []
        for band in dict.fromkeys(table.texts["band"]):
            in_band = np.flatnonzero(np.array(table.texts["band"]) == band)
            in_band = in_band[np.argsort(table.numbers["magnitude"][in_band])]
            if not np.array_equal(table.numbers["magnitude"][in_band], self.magnitudes):
                remedy = f"Give every band one row for each of {', '.join(f'{m:g}' for m in self.magnitudes)}."
                raise InputError(f"band '{band}' lacks or repeats a magnitude", remedy, table.places[in_band[0]])
            rows.append(in_band)
        if min(len(rows), len(self.magnitudes), len(periods)) < 2:
            remedy = "Give at least two bands, two magnitudes and two periods."
            raise InputError("the table is too small to interpolate", remedy, table.header)
        ln_xeq = np.log(table.positive("xeq_km"))
        index = np.array(sorted(rows, key=lambda in_band: ln_xeq[in_band].sum()))
        self._ln_xeq = ln_xeq[index]  # (bands, magnitudes)
        self._ln_psv = np.log([table.positive(periods[p]) for p in self.periods_s])[:, index]
        if (disordered := np.diff(self._ln_xeq, axis=0) <= 0).any():
            place = table.places[index[1:][disordered][0]]
            raise InputError("xeq_km does not grow from band to band", "Check this row's distance.", place)
        self.warnings = [
            *table.warnings(periods.values(), 0.01, 200, "pseudo-velocity in cm/s"),
            *table.warnings(["xeq_km"], 1, 1000, "a distance in km"),
            *table.warnings(["magnitude"], 4, 9.5, "a JMA magnitude"),
        ]
        for period, band, magnitude in np.argwhere(np.diff(self._ln_psv, axis=1) > 0)[:1]:
            nearer, farther = (table.places[row] for row in index[band : band + 2, magnitude])
            self.warnings.append(
                f"{farther}: at {self.periods_s[period]:g} s the spectrum is higher than the nearer band's, "
                f"on line {nearer.line}. Check both values."
            )

    def ln_xeq(self, magnitude: Floats) -> Floats:
        """The distance of each band at each magnitude: (bands, magnitudes)."""
        return _between(self._ln_xeq, *_segment(self.magnitudes, magnitude))

    def ln_psv(self, periods_s: Floats, magnitude: Floats, xeq_km: Floats, clamp_near: bool) -> Floats:
        """Linear in magnitude within each band, then in log Xeq between bands, and in log period."""
        table = _between(self._ln_psv.T, *_segment(np.log(self.periods_s), np.log(periods_s))).T
        distinct, which = np.unique(magnitude, return_inverse=True)
        ln_band_xeq = self.ln_xeq(distinct)
        ln_band_psv = _between(table, *_segment(self.magnitudes, distinct))  # (periods, bands, magnitudes)
        slope = np.diff(ln_band_psv, axis=1) / np.diff(ln_band_xeq, axis=0)
        ln_xeq = np.log(np.maximum(xeq_km, LEAST_XEQ_KM))
        if clamp_near:
            ln_xeq = np.maximum(ln_xeq, ln_band_xeq[0, which])
        at = (ln_xeq > ln_band_xeq[1:-1, which]).sum(axis=0) * len(distinct) + which
        result = slope.reshape(len(periods_s), -1).take(at, axis=1)
        result *= ln_xeq - ln_band_xeq.take(at)
        result += ln_band_psv.reshape(len(periods_s), -1).take(at, axis=1)
        return result


def _period_columns(table: NumberTable) -> dict[float, str]:
    periods: dict[float, str] = {}
    for column in table.numbers:
        if column not in ("magnitude", "xeq_km"):
            try:
                period = float(column.replace(",", "."))
            except ValueError:
                period = 0.0
            if not 0 < period < np.inf or period in periods:
                remedy = "Head each spectrum column with its own period in seconds, such as 0.3."
                raise InputError(f"column '{column}' is not a new period", remedy, table.header)
            periods[period] = column
    return periods


def _segment(knots: Floats, x: Floats) -> tuple[Ints, Floats]:
    left = np.searchsorted(knots[1:-1], x)
    return left, (x - knots[left]) / (knots[left + 1] - knots[left])


def _between(values: Floats, left: Ints, part: Floats) -> Floats:
    return values[..., left] * (1 - part) + values[..., left + 1] * part
