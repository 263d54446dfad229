"""Tables that a model takes as options, so that users can put their own in place of the shipped ones."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place
from hazard.ground_motion.base import Measure
from hazard.provenance import Provenance


@dataclass(frozen=True)
class TableOption:
    """Field metadata, under the key "table": the option's value is a file with these columns."""

    numbers: tuple[str, ...]
    texts: tuple[str, ...] = ()
    shipped: Path | None = None
    optional: tuple[str, ...] | None = None  # further columns of numbers; None takes all that the file has


@dataclass(frozen=True)
class NumberTable:
    provenance: Provenance
    numbers: Mapping[str, Floats] = field(compare=False)
    texts: Mapping[str, list[str]] = field(compare=False)
    header: Place = field(compare=False)
    places: Sequence[Place] = field(compare=False)

    def positive(self, column: str) -> Floats:
        values = self.numbers[column]
        if (values <= 0).any():
            row = int(np.argmax(values <= 0))
            raise InputError(f"{column} is {values[row]:g}", "It must be above 0.", self.places[row])
        return values

    def warnings(self, columns: Iterable[str], low: float, high: float, meaning: str) -> list[str]:
        """A warning for the first value of these columns that lies outside the bounds."""
        for column in columns:
            values = self.numbers[column]
            if (outside := (values < low) | (values > high)).any():
                found = f"{values[outside][0]:g} in column '{column}' is outside {low:g} to {high:g}"
                return [f"{self.places[int(outside.argmax())]}: {found}. It is taken as {meaning}; check the value."]
        return []

    def periods_s(self) -> Floats:
        periods = self.positive("period_s")
        if (np.diff(periods) <= 0).any():
            place = self.places[int(np.argmax(np.diff(periods) <= 0)) + 1]
            raise InputError("period_s does not increase", "List each period once, shortest first.", place)
        return periods

    def check_covers(self, measure: Measure, periods_s: Floats) -> None:
        if not measure.kind.has_period or not periods_s[0] <= measure.period_s <= periods_s[-1]:
            raise InputError(
                f"{measure} is outside this table, which covers {periods_s[0]:g} to {periods_s[-1]:g} s",
                "Extend the table, or ask for periods within it.",
                self.header,
            )


RATIOS = TableOption(("period_s",), optional=("horizontal", "vertical"))


def ratio_warnings(table: NumberTable) -> list[str]:
    components = [column for column in table.numbers if column != "period_s"]
    return table.warnings(components, 0.1, 10, "a plain factor, not a percentage or a logarithm")


def check_ratios(table: NumberTable, measure: Measure) -> None:
    """A table of ratios has period_s and a column for each component."""
    if measure.component not in table.numbers:
        cause = f"the table has no '{measure.component}' column"
        raise InputError(cause, "Add one: the ratio at each period.", table.header)
    table.positive(measure.component)
    table.check_covers(measure, table.periods_s())


def ln_ratios(table: NumberTable, measures: Sequence[Measure]) -> Floats:
    """Log ratios as a (measures, 1) column, linear in log period."""
    ln_periods = np.log(table.numbers["period_s"])
    return np.array([[np.interp(np.log(m.period_s), ln_periods, np.log(table.numbers[m.component]))] for m in measures])
