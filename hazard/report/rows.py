"""Just enough of a table to draw and print from, and the wording that plots and terminal share."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

SHOWN_PERIODS_S = (0.0, 0.3, 1.0)


@dataclass(frozen=True)
class Rows:
    columns: dict[str, np.ndarray]

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def where(self, **values: Any) -> "Rows":
        """NaN matches NaN."""
        keep = np.ones(len(self), bool)
        for name, value in values.items():
            keep &= self[name] == value if value == value else np.isnan(self[name])
        return Rows({name: column[keep] for name, column in self.columns.items()})

    def distinct(self, *names: str) -> list[Any]:
        """In order of first appearance: values for one column, tuples for several."""
        columns = [[value if value == value else np.nan for value in self[name].tolist()] for name in names]
        return list(dict.fromkeys(zip(*columns, strict=True) if len(names) > 1 else columns[0]))

    def groups(self, *names: str) -> Iterator[tuple[Any, "Rows"]]:
        for key in self.distinct(*names):
            yield key, self.where(**dict(zip(names, key if len(names) > 1 else [key], strict=True)))


def shown_measures(rows: Rows) -> list[tuple[str, float]]:
    """Up to three, to stand for all in a plot."""
    measures = rows.distinct("imt", "period_s")
    if len(measures) <= len(SHOWN_PERIODS_S):
        return measures
    spectral = [measure for measure in measures if measure[0] != "PGV"]
    return list(dict.fromkeys(min(spectral, key=lambda m: abs(m[1] - s)) for s in SHOWN_PERIODS_S))


def measure_label(imt: str, period_s: float) -> str:
    return f"{period_s:g} s" if imt == "SA" else imt


def window_label(years: float) -> str:
    return "in a year" if years == 1 else f"in {years:g} years"


def count_label(count: int) -> str:
    return f"{count:,}" if count < 10**9 else f"{Decimal(count):.4e}".replace("e+", "e")


def target_label(rows: Rows, level: str) -> str:
    """The first row's level, measure and probability."""
    value, measure = rows[level][0], measure_label(rows["imt"][0], rows["period_s"][0])
    amount = f"{value:.0f}" if value >= 100 else f"{value:.3g}"
    where = measure + " vertical" * (rows["component"][0] == "vertical")
    return f"{amount} {rows['unit'][0]} at {where}, probability {rows['poe'][0]:.3g} {window_label(rows['years'][0])}"
