"""What the readers of earthquake catalogs share: calendars, names, and the screening of rows that cannot be used."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hazard.arrays import Bools, Floats
from hazard.errors import InputError, Place
from hazard.files.parsing.tables import folded
from hazard.files.parsing.text import NINES, plain
from hazard.seismicity.events import EARTHQUAKE, Events

Placer = Callable[[int], Place]
Cause = Callable[[int], str]  # what is wrong with a row

NATURAL = (
    "",
    "eq",
    "not_reported",
    "null",
    "natural",
    "natural_earthquake",
    "tectonic",
    "地震",
    "自然地震",
    "通常地震",
)
ISC_NATURAL = ("ke", "se", "fe", "de", "uk")  # known, suspected, felt and damaging earthquakes, and events of no type
KINDS = dict.fromkeys(NATURAL + ISC_NATURAL, EARTHQUAKE) | {"人工地震": "artificial", "低周波地震": "low_frequency"}
TYPES = {"mj": "Mj", "mjma": "Mj", "jma": "Mj", "ms": "Ms", "ms_20": "Ms", "ml": "ML", "l": "ML", "m": ""}
JMA_TYPES = {**dict.fromkeys("JDdVv", "Mj"), "W": "Mw", "B": "mb", "S": "Ms"}

MAGNITUDE_NINES = (9.9, 9.99, 99, 99.9, 99.99, *NINES)
WRONG_COLUMN_SHARE = 0.25  # where so many values cannot be right, nor can the rest: the unit or the heading is wrong


class Screening:
    """The rows of one file that are left out or mended, and a warning for each cause."""

    def __init__(self, count: int, place: Placer) -> None:
        self.place = place
        self.left_out = np.zeros(count, bool)
        self.notes: list[str] = []
        self._faults: list[tuple[Bools, InputError]] = []
        self._mended: list[tuple[Bools, Cause, str]] = []

    def refuse_if_common(self, bad: Bools, cause: Cause, remedy: str) -> None:
        if bad.any() and bad.mean() >= WRONG_COLUMN_SHARE:
            row = int(bad.argmax())
            raise InputError(cause(row) + _like_it(bad), remedy, self.place(row))

    def leave_out(self, bad: Bools, cause: Cause, remedy: str) -> None:
        """Each row is put down to its first fault. A file that loses half of its rows is refused."""
        if not (bad := bad & ~self.left_out).any():
            return
        row = int(bad.argmax())
        self._faults.append((bad, InputError(cause(row) + _like_it(bad), remedy, self.place(row))))
        self.left_out |= bad
        if self.left_out.mean() >= 0.5:
            commonest = max(self._faults, key=lambda fault: fault[0].sum())[1]
            share = f"Of {len(bad):,} rows, {self.left_out.sum():,} cannot be used."
            raise InputError(commonest.cause, f"{share} {commonest.remedy}", commonest.place)

    def mend(self, rows: Bools, cause: Cause, outcome: str) -> None:
        """For rows that are kept, though not as they were written."""
        if rows.any():
            self._mended.append((rows, cause, outcome))

    def warnings(self, magnitude: Floats, blank: Bools) -> list[str]:
        """Each names the largest event that is lost, since a zone's Mmax may rest on it.

        Rows that are `blank`, having no epicentre or no magnitude, are of no use however they were mended.
        """
        found = []
        for rows, fault in self._faults:
            sizes = magnitude[rows & (np.abs(magnitude) < 9.85)]
            largest = f", up to magnitude {sizes.max():g}" if len(sizes) else ""
            count = f"{rows.sum():,} row{'s' if rows.sum() > 1 else ''}"
            found.append(f"{fault.place}: {fault.cause}. Left out: {count}{largest}. {fault.remedy}")
        for rows, cause, outcome in self._mended:
            if (rows := rows & ~self.left_out & ~blank).any():
                row = int(rows.argmax())
                found.append(f"{self.place(row)}: {cause(row)}{_like_it(rows)}. {outcome}")
        return found + self.notes


def _like_it(rows: Bools) -> str:
    return f" (and {rows.sum() - 1:,} more like it)" if rows.sum() > 1 else ""


def kind_name(text: str) -> str:
    name = folded(plain(text).replace("-", " "))
    return KINDS.get(name, name)


def type_name(text: str) -> str:
    """mww, mwc and the like are all Mw; JMA's letters J, D and V are all Mj."""
    name = plain(text).lower()
    return "Mw" if name.startswith("mw") else JMA_TYPES.get(name.upper()) or TYPES.get(name, name)


def named(cells: Sequence[str], name: Callable[[str], str]) -> np.ndarray:
    names = {cell: name(cell) for cell in set(cells)}
    return np.array([names[cell] for cell in cells], object)


def first_wanted(types: Sequence[str], wanted: Sequence[str]) -> int:
    """Which of an event's magnitudes to take: that of the first wanted type that it has, or else its first."""
    names = [type_name(text) for text in types]
    return next((names.index(name) for name in wanted if name in names), 0)


def calendar_seconds(parts: Sequence[Floats], screening: Screening) -> Floats:
    """From year, month, day, hour, minute and second."""

    def cause(row: int) -> str:
        return "there is no such time as {:g}-{:02g}-{:02g} {:02g}:{:02g}:{:02g}".format(*(p[row] for p in parts))

    bad = ~((parts[5] >= 0) & (parts[5] < 61))
    for part, (low, high) in zip(parts, ((1, 9999), (1, 12), (1, 31), (0, 24), (0, 60)), strict=False):
        bad |= ~((part >= low) & (part <= high) & (part == np.floor(part)))
    year, month, day, hour, minute, second = [np.where(bad, 1, part) for part in parts] if bad.any() else parts
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    first, following = (m.astype("datetime64[D]").astype(float) for m in (months, months + 1))
    screening.leave_out(bad | (day > following - first), cause, "Correct it.")
    return ((first + day - 1) * 24 + hour) * 3600 + minute * 60 + second


def checked(events: Events, screening: Screening) -> tuple[Events, list[str]]:
    """Values within the Earth's, NaN for those marked as unknown, and warnings. A row left out has no time."""
    lon, lat = _epicentres(events.lon, events.lat, screening)
    depth_km, magnitude = _depths(events.depth_km, screening), _magnitudes(events.magnitude, screening)
    seconds = np.where(screening.left_out, np.nan, events.seconds)
    warnings = screening.warnings(magnitude, np.isnan(events.lon + events.lat + events.magnitude))
    return replace(events, seconds=seconds, lon=lon, lat=lat, depth_km=depth_km, magnitude=magnitude), warnings


def _epicentres(lon: Floats, lat: Floats, screening: Screening) -> tuple[Floats, Floats]:
    def where(row: int) -> str:
        return f"longitude {lon[row]:g}, latitude {lat[row]:g}"

    unknown = np.isin(np.abs(lon), NINES) | np.isin(np.abs(lat), NINES)
    zero = (lon == 0) & (lat == 0)
    if zero.any() and not zero.all() and not (~zero & (np.abs(lon) < 5) & (np.abs(lat) < 5)).any():
        unknown |= zero
    screening.mend(unknown, lambda row: f"the epicentre is {where(row)}", "That was read as unknown.")
    outside = ~unknown & ((np.abs(lat) > 90) | (lon < -180) | (lon > 360))
    for act in (screening.refuse_if_common, screening.leave_out):
        act(outside, lambda row: f"{where(row)} is not on the Earth", "Give degrees; are the two swapped?")
    if _decimals_are_minutes(lon[~unknown]) and _decimals_are_minutes(lat[~unknown]):
        note = "no epicentre's decimals pass .60, as if 35.30 stood for 35°30′, but they were read as degrees."
        screening.notes.append(f"{screening.place(0).file}: {note} If they are minutes, write 35°30′ or 35.5.")
    return np.where(unknown, np.nan, lon), np.where(unknown, np.nan, lat)


def _decimals_are_minutes(angles: Floats) -> bool:
    angles = np.abs(angles[~np.isnan(angles)])
    fractions = angles % 1
    return bool(len(np.unique(fractions.round(2))) > 15 and fractions.max() < 0.6001 and np.ptp(angles) > 1)


def _depths(written: Floats, screening: Screening) -> Floats:
    """Positive down. An event is kept without its depth where that cannot be right."""

    def cause(row: int) -> str:
        return f"depth is {written[row]:g} km"

    unknown = np.isin(np.abs(written), NINES) | _heaped(written, (-1, -9, -9.9, -99, -99.9, 99, 99.9), 5.0, least=3)
    depth = np.where(unknown, np.nan, written)
    if (depth < 0).sum() > (depth > 0).sum() and (not (depth > 0).any() or np.nanmin(depth) < -10):
        depth = 0.0 - depth
        note = "the depths are negative, and were read as distances below the surface."
        screening.notes.append(f"{screening.place(0).file}: {note}")
    if (depth > 0).sum() > 1 and np.nanmax(depth) < 0.8:
        note = f"no event is deeper than {np.nanmax(depth):g} km. If the depths are in km, head their column depth_km."
        screening.notes.append(f"{screening.place(0).file}: {note}")
    impossible = (depth < -10) | (depth > 800)
    remedy = "Give depths in km, from -10 to 800, and leave an unknown one blank. Head a column of metres depth_m."
    screening.refuse_if_common(impossible, cause, remedy)
    screening.mend(unknown, cause, "That was read as unknown.")
    screening.mend(impossible, cause, f"That cannot be, and was read as unknown. {remedy}")
    return np.where(impossible, np.nan, depth)


def _magnitudes(magnitude: Floats, screening: Screening) -> Floats:
    def cause(row: int) -> str:
        return f"magnitude is {magnitude[row]:g}"

    unknown = np.isin(np.abs(magnitude), MAGNITUDE_NINES) | (magnitude == -9) | _heaped(magnitude, (0,), 0.5)
    unknown |= _heaped(magnitude, (-1,), 0.5, least=3)
    screening.mend(unknown, cause, "That was read as unknown.")
    impossible = ~unknown & ((magnitude < -5) | (magnitude > 9.8))
    for act in (screening.refuse_if_common, screening.leave_out):
        act(impossible, cause, "Give magnitudes from -5 to 9.8, and leave an unknown one blank.")
    return np.where(unknown, np.nan, magnitude)


def _heaped(values: Floats, marks: Sequence[float], reach: float, least: int = 1) -> Bools:
    """A possible value stands for "unknown" where it is far commoner than all within `reach` on its side of zero."""
    found = np.zeros(len(values), bool)
    for mark in marks:
        if (count := (marked := values == mark).sum()) >= least:
            near = (np.abs(values - mark) <= reach) & ~marked & ((values * mark > 0) | (mark == 0))
            if count > 3 * near.sum():
                found |= marked
    return found
