"""Choose a catalog's events, keeping count of what is left out and why."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from hazard.api.arguments import items, within
from hazard.arrays import Bools, Floats
from hazard.errors import InputError, Place, unknown
from hazard.files.catalog_files import read_catalog
from hazard.files.catalog_values import kind_name, type_name
from hazard.files.dates import seconds_of
from hazard.files.text import InputFile, plain
from hazard.provenance import Provenance
from hazard.seismicity.completeness import Periods
from hazard.seismicity.events import DAY_S, Events, covered_years, decimal_years
from hazard.seismicity.recurrence import binned, magnitude_step

SCALES = ("Mj", "Mw")


@dataclass
class Selection:
    events: Events
    inputs: list[Provenance]
    warnings: list[str]
    counts: dict[str, int] = field(default_factory=dict)  # events left after each step

    @classmethod
    def read(cls, paths: list[Path], scale: str | None) -> "Selection":
        if not paths:
            raise InputError("no catalog is named", "Give at least one file.")
        parts, inputs, notes = zip(*(read_catalog(InputFile.read(path), scale) for path in paths), strict=True)
        self = cls(Events.joined(parts), list(inputs), [note for own in notes for note in own])
        self.counts["read"] = len(self.events)
        spans = sorted((part.seconds.min(), part.seconds.max()) for part in parts)
        if any(later[0] < own[1] for own, later in pairwise(spans)):
            self.warnings.append(
                "The files overlap in time. An event in two of them counts twice unless they agree on it exactly, "
                "and their clocks (JST, UTC) are not reconciled."
            )
        whole = ~np.isnan(self.events.lon + self.events.lat + self.events.magnitude)
        self.keep(whole, "with an epicentre and a magnitude", "Check the columns.")
        if not whole.all():
            self.warnings.append(f"Left out for want of an epicentre or a magnitude: {(~whole).sum():,} events.")
        self.events = self.events.distinct()
        if repeats := int(whole.sum()) - len(self.events):
            self.counts["distinct"] = len(self.events)
            self.warnings.append(f"Left out as repeats of the same time, place and magnitude: {repeats:,} events.")
        return self

    def keep(self, rows: Bools, step: str, remedy: str) -> None:
        if not rows.any():
            cause = f"of {len(rows):,} events, none is left {step}"
            raise InputError(cause, remedy, Place(self.inputs[0].file))
        self.events = self.events if rows.all() else self.events[rows]
        self.counts[step] = len(self.events)

    def by_name(self, kinds: Any, magnitude_types: Any) -> None:
        for attribute, wanted, name, option in (
            ("kind", kinds, kind_name, "--kinds"),
            ("magnitude_type", magnitude_types, type_name, "--magnitude-types"),
        ):
            names = [name(str(item)) for item in items("all" if wanted is None else wanted)]
            if "all" in names:
                continue
            values, label = getattr(self.events, attribute), attribute.replace("_", " ")
            present = Counter(values.tolist())
            rows = np.any([values == own for own in names] or [np.zeros(len(values), bool)], axis=0)
            self.keep(rows, f"of {label} {', '.join(names)}", f"Choose with {option} among: {tally(present)}.")
            if absent := [own for own in names if own not in present]:
                self.warnings.append(f"No event has the {label} {', '.join(absent)}.")
            if others := Counter({own: count for own, count in present.items() if own not in names}):
                self.warnings.append(f"Left out by {label} (see {option}): {tally(others)}.")

    def by_depth(self, low: float | None, high: float | None) -> None:
        if low is None and high is None:
            return
        low = -10.0 if low is None else within(low, "--min-depth", -11, 801)
        high = 800.0 if high is None else within(high, "--max-depth", -11, 801)
        depth = self.events.depth_km
        unknown_depths = int(np.isnan(depth).sum())
        remedy = "The catalog has no depths: drop the limit." if unknown_depths == len(depth) else "Widen the limits."
        self.keep((depth >= low) & (depth <= high), f"at depths of {low:g} to {high:g} km", remedy)
        if unknown_depths:
            self.warnings.append(f"Left out for want of a depth: {unknown_depths:,} events.")

    def rounded(self, min_magnitude: float) -> tuple[float, float]:
        """Put magnitudes on their grid. Gives its step, and its first value from `min_magnitude` up."""
        sizes = self.events.magnitude
        step = magnitude_step(sizes[sizes >= min_magnitude] if (sizes >= min_magnitude).sum() >= 50 else sizes)
        self.events = replace(self.events, magnitude=binned(sizes, step))
        return step, round(float(np.ceil(min_magnitude / step - 1e-6)) * step, 6)

    def period(self, start: Any, end: Any) -> tuple[float, float]:
        years = decimal_years(self.events.seconds)
        first, last = covered_years(years)
        low = first if start is None else year_of(start, "--start")
        high = last if end is None else year_of(end, "--end", through=True)
        if high - low < 1 / 366:
            remedy = f"The catalog runs from {first:.2f} to {last:.2f}. Set --start and --end."
            raise InputError(f"the period from {low:.2f} to {high:.2f} is empty", remedy, Place("--start"))
        if max(first - low, high - last) > max(10 * (last - first) / len(years), 0.01 * (high - low)):
            self.warnings.append(
                f"The catalog runs only from {first:.2f} to {last:.2f}, but rates are taken over {low:.2f} to "
                f"{high:.2f}: they are too low unless the rest was watched and quiet."
            )
        return low, high

    def scale_of(self, types: Iterable[str], stated: str | None) -> str:
        """Mj, Mw, or blank where neither is known to hold."""
        present = Counter(types)
        if len(present) > 1 or (stated and set(present) - {stated, ""}):
            taken = f"as {stated}" if stated else "as one scale"
            self.inputs.append(Provenance(f"magnitude types taken {taken}", "assumed", tally(present)))
            self.warnings.append(
                f"Magnitude types {'are mixed and ' * (len(present) > 1)}were taken {taken}, unconverted: "
                f"{tally(present)}. Convert them first, or choose with --magnitude-types."
            )
        scale = stated or (next(iter(present)) if len(present) == 1 and set(present) <= set(SCALES) else "")
        if not scale:
            self.warnings.append(
                "The magnitudes are not known to be Mj or Mw, so magnitude_scale is blank. "
                "State it with --magnitude-scale, "
                "or in the tree."
            )
        return scale


def tally(counts: Counter) -> str:
    return ", ".join(f"{name[:30] or 'unstated'} {count:,}" for name, count in counts.most_common(12))


def scale_named(scale: str | None) -> str | None:
    if scale is not None and type_name(str(scale)) not in SCALES:
        raise unknown("magnitude scale", scale, SCALES, Place("--magnitude-scale"))
    return scale and type_name(scale)


def year_of(value: Any, option: str, through: bool = False) -> float:
    """A year, a decimal year or a date. With `through`, the end of a whole year or day."""
    text = plain(str(value))
    if re.fullmatch(r"-?\d{1,7}(?:\.\d*)?", text):
        year = within(text, option, 0, 10_000)
        return year + (through and year.is_integer())
    seconds: Floats = seconds_of([text], "the value", lambda _: Place(option))
    return float(decimal_years(seconds + DAY_S * (through and ":" not in text))[0])


def stated_periods(value: Any, lowest: float, start: float, end: float) -> Periods:
    """From YEAR:MAGNITUDE pairs, or a mapping of years to magnitudes."""
    place, pairs = Place("--completeness"), []
    for item in [f"{year}:{size}" for year, size in value.items()] if hasattr(value, "items") else items(value):
        year, colon, size = plain(str(item)).replace("=", ":").rpartition(":")
        if not colon:
            raise InputError(f"'{item}' is not YEAR:MAGNITUDE", "Write auto, or such as 1926:6,1965:5.", place)
        pairs.append((within(size, place.file, -5, 10), year_of(year, place.file)))
    pairs.sort()
    if any(later[1] >= own[1] or later[0] == own[0] for own, later in pairwise(pairs)):
        raise InputError("each larger magnitude must be complete from an earlier year", "Check the pairs.", place)
    periods = {max(size, lowest): max(year, start) for size, year in pairs if year < end}
    if not periods:
        raise InputError(f"no magnitude is complete before {end:g}", "Give an earlier year.", place)
    return list(periods.items())
