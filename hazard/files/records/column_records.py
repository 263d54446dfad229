"""Records as plain columns: accelerations, with or without a header and a column of times."""

import re
from collections.abc import Callable

import numpy as np

from hazard.arrays import Floats
from hazard.cautions import warn
from hazard.errors import InputError, Place
from hazard.files.parsing.tables import REMARKS, standing_of
from hazard.files.records.channels import direction_of, directions_in_titles, warn_of_mixed_sensors
from hazard.files.records.checks import check_plain_values, least_likely_peak
from hazard.files.records.headings import SECONDS_PER_UNIT, TIME_NAMES, name_and_unit
from hazard.files.records.numeric_rows import NumericRows
from hazard.files.records.titles import stated_count, stated_step, stated_unit, warn_of_titles
from hazard.files.records.traces import (
    COUNTS,
    DT_RANGE_S,
    OTHER_QUANTITIES,
    Trace,
    not_acceleration,
    settle_unit,
    time_step,
    unit_name,
)
from hazard.motion.waveform import VERTICAL

JITTER = 0.02  # of a step, allowed for the rounding of printed times
_INTEGRAL = re.compile(r"(?<![a-z])(?:vel|dis)|(?<!加)速度|変位")
_NAMED_AS_INTEGRAL = re.compile(r"(?<![a-z])(?:vel(?:ocity)?|dis(?:p|placement)?|[vd]t2)(?![a-z])|(?<!加)速度|変位")
_SEISMOMETER = re.compile(r"(?<![a-z])[bhes]h[zne12](?![a-z])")

Heading = tuple[str, str | None]  # a name and a unit


def read_columns(rows: NumericRows, unit: str | None, dt_s: float | None) -> list[Trace]:
    file = rows.file
    top = file.place(max(rows.lines[0] - 1, 1))
    headings: list[Heading] = [name_and_unit(heading) for heading in rows.header] or [("", None)] * rows.width
    wanted = _wanted(headings, top)
    columns = dict(zip(wanted, rows.columns(wanted), strict=True))
    timed = [i for i in wanted if _is_time(headings[i][0], columns[i], i == 0 and len(wanted) > 1)]
    if any(headings[i][0] in TIME_NAMES and not _is_numbering(headings[i], columns[i]) for i in timed):
        for i in [i for i in timed if headings[i][0] not in TIME_NAMES]:  # it cannot overrule the column of times
            timed.remove(i)
            if not _is_numbering(headings[i], columns.pop(i)):
                warn(f"Passed over, since it only rises: column {i + 1}, '{headings[i][0]}'.", top)
    dt_s = _step(rows, [(headings[i], columns.pop(i)) for i in timed], dt_s, top)
    if not 1 <= len(columns) <= 3:
        remedy = "Give one to three, a sample a row, after an optional column of times."
        remedy += " If they are one series, write its count above them, as in '# npts: 3000'."
        raise InputError(f"there are {len(columns)} columns of acceleration", remedy, top)
    if (count := stated_count(rows.titles)) and count[0] not in (len(rows.lines), len(rows.lines) * len(columns)):
        warn(f"This line promises {count[0]} samples, but there are {len(rows.lines)}: it may be truncated.", count[1])
    directions = [direction_of(headings[i][0]) for i in columns]
    if not any(directions):
        directions = directions_in_titles([text for text, _ in rows.titles], len(columns))
    warn_of_mixed_sensors([headings[i][0] for i in columns], top)
    headed_units = [headings[i][1] for i in columns]
    titles = rows.titles[:-1] if rows.header and any(headed_units) else rows.titles
    in_titles = None if all(headed_units) else stated_unit(titles, unit)
    warn_of_titles(titles, all(headed_units), unit)
    if not all(headed_units) and not in_titles and _NAMED_AS_INTEGRAL.search(file.path.name.lower()):
        warn(
            "The file's name suggests velocity or displacement, but its values are taken as acceleration.", file.place()
        )
    if not all(headed_units) and not in_titles and any(_SEISMOMETER.search(headings[i][0]) for i in columns):
        warn(
            "The channel codes are a seismometer's, which records velocity, but the values are taken as acceleration.",
            top,
        )
    standing = ""
    for text, place in rows.titles:
        if note := re.match(r"#\s*standing\s*:\s*(\w+)", text, re.IGNORECASE):
            standing = standing_of(note[1], place)
    traces = []
    for direction, headed, values in zip(directions, headed_units, columns.values(), strict=True):
        stated, place = (headed, top) if headed or not in_titles else in_titles
        factor = settle_unit(stated, unit, place)
        check_plain_values(values, unit or stated, file, rows.lines)
        least_gal = least_likely_peak(factor, stated is not None)
        traces.append(
            Trace(direction, values * factor, dt_s, file.place(), None, standing, unlikely_below_gal=least_gal)
        )
    return traces


def _wanted(headings: list[Heading], place: Place) -> list[int]:
    """Columns of velocity and displacement are passed over; so is every other, where three directions are named."""
    names = [name for name, _ in headings]
    if re.match("period|freq|周期|振動数|周波数", names[0]):
        raise InputError("this is a spectrum, not a record", "Give a time history: 'hazard match' fits one.", place)
    by_letter = {"a", "acc"} & set(names)  # beside these, v is a velocity and not the vertical
    integrals = [
        i
        for i, (name, unit) in enumerate(headings)
        if _INTEGRAL.search(name)
        or OTHER_QUANTITIES.get(unit_name(unit or ""), COUNTS) != COUNTS
        or (by_letter and name in ("v", "d", "u", "x"))
    ]
    wanted = [i for i, name in enumerate(names) if i not in integrals and name not in REMARKS]
    if integrals and all(names[i] in TIME_NAMES for i in wanted):
        if unit := headings[integrals[0]][1]:
            settle_unit(unit, None, place)
        raise not_acceleration("velocity or displacement", place)
    named = [i for i in wanted if direction_of(names[i]) and names[i] not in TIME_NAMES]
    if len(named) >= 3 and VERTICAL in (direction_of(names[i]) for i in named):
        if others := [i for i in wanted if i not in named and i > 0 and names[i] not in TIME_NAMES]:
            warn(f"Passed over, as no component of the record: {', '.join(names[i] for i in others[:12])}.", place)
        return [i for i in wanted if i not in others]
    return wanted


def _is_time(name: str, values: Floats, first_of_several: bool) -> bool:
    """Times or sample numbers. After the first column, T or S may also be a direction."""
    rising = float(np.mean(np.diff(values) > 0)) if len(values) > 2 else 0.0
    if name in TIME_NAMES:
        return first_of_several or not direction_of(name) or rising > 0.9 or len(values) <= 2
    return bool(rising > 0.9 if first_of_several else rising == 1 and len(values) > 50)


def _is_numbering(heading: Heading, values: Floats) -> bool:
    return heading[1] is None and bool((np.diff(values) == 1).all())


def _step(rows: NumericRows, times: list[tuple[Heading, Floats]], given_s: float | None, top: Place) -> float:
    """From the last column of times; else from the titles; else from --dt."""
    stated = stated_step(rows.titles)
    known_s = stated[0] if stated else given_s
    numbering = [_is_numbering(heading, values) for heading, values in times]
    if known_s is not None or not all(numbering):
        times = [column for column, is_numbering in zip(times, numbering, strict=True) if not is_numbering]
    if not times:
        if known_s is None:
            raise InputError("the time step is not stated", "Give --dt SECONDS, or add a first column time_s.", top)
        return known_s
    (_, unit), values = times[-1]
    if unit is None and known_s and len(values) > 1 and abs((values[1] - values[0]) / 1000 / known_s - 1) < JITTER:
        unit = "ms"
    if (unit := unit_name(unit or "s")) not in SECONDS_PER_UNIT:
        raise InputError(f"unknown unit of time '{unit}'", "Give times in s or ms.", top)
    time_s = values * SECONDS_PER_UNIT[unit]
    past_midnight = np.cumsum(np.diff(time_s, prepend=time_s[0]) < -86_399)
    dt_s = even_step(time_s + 86_400 * past_midnight, lambda i: rows.file.place(rows.lines[i]))
    if stated and abs(stated[0] / dt_s - 1) > JITTER:
        warn(
            f"This line gives a step of {stated[0]:g} s. The column of times, which gives {dt_s:g}, is used.", stated[1]
        )
    return dt_s


def even_step(time_s: Floats, place_of: Callable[[int], Place]) -> float:
    if len(time_s) < 2:
        raise InputError("the record has one sample", "Give the whole record.", place_of(0))
    steps, index = np.diff(time_s), np.arange(len(time_s)) - (len(time_s) - 1) / 2
    if (usual := float(np.median(steps))) > DT_RANGE_S[1]:
        remedy = "Head a column of milliseconds time_ms. With a column of sample numbers, give --dt."
        raise InputError(f"a time step of {usual:g} s is out of range", remedy, place_of(1))
    usual = time_step(usual, place_of(1))
    dt_s = float(index @ (time_s - time_s[0]) / (index @ index))
    # Times at 128 Hz printed to the millisecond are even, though their differences are not.
    places = (10.0**-d for d in range(2, 6) if np.abs(time_s - time_s.round(d)).max() < 1e-9)
    last_place = next((size for size in places if size < usual / 4), 0.0)
    off_line = np.abs(time_s - time_s.mean() - dt_s * index)
    if not (off_line <= max(JITTER * usual, 0.6 * last_place)).all():
        odd = np.abs(steps - usual) > max(JITTER * usual, 1.1 * last_place)
        row = int(odd.argmax() if odd.any() else np.abs(steps - usual).argmax())
        cause = f"uneven time steps: {time_s[row + 1]:g} s follows {time_s[row]:g} s, and the usual step is {usual:g} s"
        raise InputError(cause, "Resample the record at one step.", place_of(row + 1))
    return float(f"{dt_s:.7g}")
