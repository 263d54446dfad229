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
from hazard.arrays import Bools, Floats, Ints
from hazard.errors import InputError, Place, unknown
from hazard.files.catalogs.catalog_files import read_catalog
from hazard.files.catalogs.values import kind_name, type_name
from hazard.files.parsing.dates import seconds_of
from hazard.files.parsing.text import InputFile, plain
from hazard.files.results.own_results import inherited
from hazard.provenance import Provenance
from hazard.seismicity.completeness import Periods
from hazard.seismicity.events import DAY_S, Events, catalog_span, coarse_dating, decimal_years
from hazard.seismicity.magnitude_grid import LEAST_EVENTS, found_grid, is_half_filled, is_uneven, stated_grid
from hazard.seismicity.repeats import SAME_KM, SAME_MAGNITUDE, SAME_S, distinct_events

SCALES = ("Mj", "Mw")


@dataclass
class Selection:
    events: Events
    file_numbers: Ints  # for each event, its file's place among the inputs
    inputs: list[Provenance]
    warnings: list[str]
    counts: dict[str, int] = field(default_factory=dict)  # events left after each step

    @classmethod
    def read(cls, paths: list[Path], scale: str | None, magnitude_types: Any) -> "Selection":
        if not paths:
            raise InputError("no catalog is named", "Give at least one file.")
        types = [type_name(str(item)) for item in items(magnitude_types or ())]
        parts, inputs, notes = zip(*(read_catalog(InputFile.read(path), scale, types) for path in paths), strict=True)
        file_numbers = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        self = cls(Events.joined(parts), file_numbers, list(inputs), [note for of_file in notes for note in of_file])
        self.inputs += [item for path in paths for item in inherited(path)]
        self.counts["read"] = len(self.events)
        if not (usable := ~np.isnan(self.events.seconds)).all():
            self.keep(usable, "in rows that can be used", "See the warnings.")
        whole = ~np.isnan(self.events.lon + self.events.lat + self.events.magnitude)
        self.keep(whole, "with an epicentre and a magnitude", "Check the columns.")
        if not whole.all():
            self.warnings.append(f"Left out for want of an epicentre or a magnitude: {(~whole).sum():,} events.")
        return self

    def keep(self, rows: Bools, step: str, remedy: str) -> None:
        if not rows.any():
            cause = f"of {len(rows):,} events, none is left {step}"
            raise InputError(cause, remedy, Place(self.inputs[0].file))
        if not rows.all():
            self.events, self.file_numbers = self.events[rows], self.file_numbers[rows]
        self.counts[step] = len(self.events)

    def without_repeats(self) -> None:
        """Puts the events in order of time. Where files list the same earthquake, the one named first gives it."""
        rows, exact, overlaps = distinct_events(self.events, self.file_numbers)
        if exact:
            self.warnings.append(f"Left out as repeats of the same time, place and magnitude: {exact:,} events.")
        for file_number, repeats, hours in overlaps:
            clock = f", on a clock {abs(hours)} hours {'ahead' if hours > 0 else 'behind'}" if hours else ""
            self.warnings.append(
                f"{self.inputs[file_number].file}: this overlaps in time with a file named before it{clock}. Left out "
                f"as the same earthquakes, within {SAME_S:g} s, {SAME_KM:g} km and {SAME_MAGNITUDE:g} in magnitude: "
                f"{repeats:,} events. Any on which the files differ by more count twice."
            )
        if len(rows) < len(self.events):
            self.counts["distinct"] = len(rows)
        self.events, self.file_numbers = self.events[rows], self.file_numbers[rows]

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
            rows = np.any([values == chosen for chosen in names] or [np.zeros(len(values), bool)], axis=0)
            self.keep(rows, f"of {label} {', '.join(names)}", f"Choose with {option} among: {tally(present)}.")
            if absent := [chosen for chosen in names if chosen not in present]:
                self.warnings.append(f"No event has the {label} {', '.join(absent)}.")
            if others := Counter({other: count for other, count in present.items() if other not in names}):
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

    def rounded(self, min_magnitude: float, stated_step: float | None) -> tuple[float, float]:
        """Put magnitudes on their grid. Gives its step, and its first full bin from `min_magnitude` up."""
        sizes = self.events.magnitude
        telling = sizes[sizes >= min_magnitude] if (sizes >= min_magnitude).sum() >= LEAST_EVENTS else sizes
        grid = found = found_grid(telling)
        if stated_step is not None:
            grid = stated_grid(telling, within(stated_step, "--magnitude-step", 0.0009, 1.001))
        self.events = replace(self.events, magnitude=grid.nearest(sizes))
        lowest = grid.first_from(min_magnitude)
        if is_half_filled(sizes, lowest, grid.step):
            self.warnings.append(
                f"Magnitudes are taken in steps of {grid.step:g}, and the catalog is cut inside the bin of {lowest:g}. "
                f"The fit starts at the next, {lowest + grid.step:g}. For rates from lower down, use --rate-from."
            )
            lowest = grid.first_from(lowest + grid.step / 2)
        ratio = grid.step / found.step
        # Only an odd number of the catalog's own bins makes a wider one with the same centre.
        misfit = found.step > 0.04 and abs(ratio % 2 - 1) > 0.02
        if misfit and not is_uneven(found.nearest(sizes), found.first_from(min_magnitude), found.step):
            self.warnings.append(
                f"The magnitudes are in steps of {found.step:g}, which do not fill those of --magnitude-step "
                f"{grid.step:g} evenly, so b and the rates may be wrong."
            )
        elif is_uneven(self.events.magnitude, lowest, grid.step):
            self.warnings.append(
                f"Magnitudes are taken in steps of {grid.step:g}, but heap on some values, as if converted or partly "
                "rounded more coarsely, so b and the rates may be wrong. Give the coarsest step with --magnitude-step."
            )
        return grid.step, lowest

    def by_size_and_time(self, lowest: float, first: float, last: float, decluster: bool) -> None:
        self.keep(self.events.magnitude >= lowest, f"of magnitude {lowest:g} or more", "Lower --min-magnitude.")
        if decluster and (dating := coarse_dating(self.events.seconds)):  # its windows are of days to months
            self.inputs.append(Provenance(f"declustering of events dated to the {dating[0]}", "assumed"))
            self.warnings.append(
                f"Many events are dated only to the {dating[0]}, so declustering takes them as simultaneous and "
                "removes the wrong ones. Give the month and day, in columns so headed, or use --no-decluster."
            )
        years = decimal_years(self.events.seconds)
        self.keep((years >= first) & (years < last), f"from {first:.6g} to {last:.6g}", "Widen --start and --end.")

    def period(self, start: Any, end: Any) -> tuple[float, float]:
        first, last = catalog_span(self.events.seconds)
        low = first if start is None else year_of(start, "--start")
        high = last if end is None else year_of(end, "--end", through=True)
        if high - low < 1 / 366:
            remedy = f"The catalog runs from {first:.2f} to {last:.2f}. Set --start and --end."
            raise InputError(f"the period from {low:.2f} to {high:.2f} is empty", remedy, Place("--start"))
        if max(first - low, high - last) > max(10 * (last - first) / len(self.events), 0.01 * (high - low)):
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
            mixed = "are mixed and " if len(present) > 1 else ""
            self.warnings.append(
                f"Magnitude types {mixed}were taken {taken}, unconverted: "
                f"{tally(present)}. Convert them first, or choose with --magnitude-types."
            )
        scale = stated or (next(iter(present)) if len(present) == 1 and set(present) <= set(SCALES) else "")
        if not scale:
            self.warnings.append(
                "The magnitudes are not known to be Mj or Mw, so magnitude_scale is blank. "
                "State it with --magnitude-scale, or in the tree."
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
        return year + 1 if through and year.is_integer() else year
    seconds: Floats = seconds_of([text], "the value", lambda _: Place(option))
    return float(decimal_years(seconds + DAY_S if through and ":" not in text else seconds)[0])


def stated_periods(value: Any, lowest: float, start: float, end: float, warnings: list[str]) -> Periods:
    """From YEAR:MAGNITUDE pairs, or a mapping of years to magnitudes."""
    place, pairs = Place("--completeness"), []
    for item in [f"{year}:{size}" for year, size in value.items()] if hasattr(value, "items") else items(value):
        year, colon, size = plain(str(item)).replace("=", ":").rpartition(":")
        if not colon:
            raise InputError(f"'{item}' is not YEAR:MAGNITUDE", "Write auto, or such as 1926:6,1965:5.", place)
        pairs.append((within(size, place.file, -5, 10), year_of(year, place.file)))
    pairs.sort()
    if any(larger[1] >= smaller[1] or larger[0] == smaller[0] for smaller, larger in pairwise(pairs)):
        raise InputError("each larger magnitude must be complete from an earlier year", "Check the pairs.", place)
    periods = {max(size, lowest): max(year, start) for size, year in pairs if year < end}
    if not periods:
        raise InputError(f"no magnitude is complete before {end:g}", "Give an earlier year.", place)
    if late := [f"{year:g}:{size:g}" for size, year in pairs if year >= end]:
        warnings.append(f"--completeness {','.join(late)} is not used, since the period ends at {end:.6g}.")
    if pairs[0][0] < lowest - 0.1:
        warnings.append(
            f"--completeness starts at magnitude {pairs[0][0]:g}, but --min-magnitude counts from {lowest:g}."
        )
    if start - pairs[-1][1] > 0.02 * (end - start):
        warnings.append(
            f"--completeness reaches back to {pairs[-1][1]:g}, but rates are taken from {start:.6g}. "
            f"If the catalog covers the years between, give --start {pairs[-1][1]:g}."
        )
    return list(periods.items())
