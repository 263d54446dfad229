"""Records as plain columns: accelerations, with or without a header and a column of times."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place
from hazard.files.tables import HEADER_WITHIN, MAX_SHEET_CELLS, MAX_UNPACKED_BYTES, standing_of
from hazard.files.text import InputFile, number, number_at, plain
from hazard.files.traces import GAL_PER_UNIT, Trace, direction_of, settle_unit, time_step, unit_name

TIME_NAMES = ("time", "t", "s", "sec", "seconds", "時間", "時刻", "経過時間")
SECONDS_PER_UNIT = {"s": 1.0, "秒": 1.0, "ms": 1e-3}
UNITS = (*GAL_PER_UNIT, *SECONDS_PER_UNIT)
JITTER = 0.02  # of a step, allowed for the rounding of printed times
_INTEGRAL = re.compile("vel|dis|速度|変位")
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[](.*)[)\]]")
_SUFFIXED = re.compile(r"(?:(.*?)[_ ])?((?:[a-z]+[_/]s(?:ec)?[_/^]?[2s]?)|[a-z]+)")
_NOT_FINITE = ("nan", "inf", "-inf", "+inf", "-nan", "infinity", "-infinity", "#n/a", "na", "null")


@dataclass(frozen=True)
class NumericRows:
    header: list[str]  # empty if no line names every column
    columns: Floats
    lines: list[int]


def numeric_rows(file: InputFile, lines: list[str]) -> NumericRows:
    """The block of numbers that follows any titles. Semicolons, tabs, commas or blanks part the columns."""
    texts = ((line, plain(text.replace("\t", ";")).replace('"', "")) for line, text in enumerate(lines, 1))
    filled = [(line, text) for line, text in texts if text.strip(",;| ")]
    content = [(line, text) for line, text in filled if not _is_comment(text)]
    sample = "\n".join(text for _, text in content[len(content) // 2 :][:20])
    delimiter = next((mark for mark in ";|" if mark in sample), None)
    if not delimiter and "," in sample and not re.search(r"\d,\d+ +[+-]?\d", sample):
        delimiter = ","

    def split(text: str) -> list[str]:
        return text.rstrip(f"{delimiter} ").split(delimiter) if delimiter else text.split()

    def cells(text: str) -> list[str]:
        return split(text if delimiter == "," else text.replace(",", "."))

    usual = len(cells(content[len(content) // 2][1])) if content else 0
    first = next((i for i, (_, text) in enumerate(content[:HEADER_WITHIN]) if _is_data(cells(text), usual)), None)
    if first is None:
        remedy = "Give K-NET, KiK-net, JMA CSV, PEER AT2, or columns of numbers."
        raise InputError("no accelerations were found", remedy, file.place())
    numbers, rows = [line for line, _ in content[first:]], [cells(text) for _, text in content[first:]]
    above = [text.lstrip("# ") for line, text in (content[:first] or filled) if line < numbers[0]][-2:]
    width = len(rows[0])
    headings = [split(re.sub(r" +(?=[(\[])", "", text)) if width > 1 or delimiter else [text] for text in above]
    header, named = _header(headings, width), [name_and_unit(cell)[0] for cells in headings[-1:] for cell in cells]
    if len(named) > width and all(name in TIME_NAMES or _direction(name) for name in named):
        cause = f"the row has {width} values for {len(named)} columns"
        raise InputError(cause, "Give every column its values, or remove its name.", file.place(numbers[0]))
    if delimiter == "," and width == 2 and not header and not re.search(r"\.|, |,-", sample):
        cause = "the commas may mark decimals or part two columns"
        raise InputError(cause, "Write decimal points, or name both columns.", file.place(numbers[0]))
    for line, row in zip(numbers, rows, strict=True):
        if len(row) != width:
            remedy = "The record is truncated, or its components differ in length: give every row every column."
            raise InputError(f"the row has {len(row)} values for {width} columns", remedy, file.place(line))
    kept = _wanted(header) or list(range(width))
    return NumericRows([header[i] for i in kept if header], _values(file, rows, numbers, kept).T, numbers)


def _header(above: list[list[str]], width: int) -> list[str]:
    """The line above the numbers, if it names every column; the line before that too, if the last gives units."""
    above = [[cell.strip() for cell in cells] for cells in above]
    if not above or len(above[-1]) != width:
        return []
    units = [cell.strip("()[]") for cell in above[-1]]
    if len(above) == 2 and len(above[0]) == width and any(unit_name(unit) in UNITS for unit in units):
        return [
            name if name_and_unit(name)[1] and unit_name(unit) not in UNITS else f"{name_and_unit(name)[0]}({unit})"
            for name, unit in zip(above[0], units, strict=True)
        ]
    return above[-1]


def _wanted(header: list[str]) -> list[int]:
    """Columns of velocity and displacement are passed over; so is every other, where NS, EW and UD are all named."""
    names = [name_and_unit(heading)[0] for heading in header]
    complete = {"ns", "ew", "ud"} <= set(map(_direction, names))
    wanted = [
        i
        for i, name in enumerate(names)
        if (i == 0 or name in TIME_NAMES or _direction(name) if complete else not _INTEGRAL.match(name))
    ]
    return wanted if any(names[i] not in TIME_NAMES for i in wanted) else []


def text_lines(file: InputFile) -> list[str]:
    """Of a text file, or of a workbook's longest sheet."""
    if not file.data.startswith(b"PK\3\4"):
        return file.text().rstrip().split("\n")
    from hazard.files.workbooks import read_sheets

    rows = dict(sorted([[], *read_sheets(file, MAX_SHEET_CELLS, MAX_UNPACKED_BYTES)], key=len)[-1])
    return [";".join(rows.get(line, [])) for line in range(1, max(rows, default=0) + 1)]


def _is_comment(text: str) -> bool:
    return text.startswith("#") and not text.upper().startswith(("#N/A", "#DIV/0", "#VALUE", "#REF", "#NUM"))


def _is_data(cells: list[str], usual: int) -> bool:
    """Mostly numbers; or half numbers and of the usual width, so that a damaged first row is not taken for a title."""

    def numeric(cell: str) -> bool:
        try:
            number(cell)
        except ValueError:
            return cell.strip().lower() in _NOT_FINITE
        return True

    surplus = 2 * sum(map(numeric, cells[:20])) - len(cells[:20])
    return bool(cells) and (surplus >= 0 if len(cells) == usual else surplus > 0 and numeric(cells[0]))


def _values(file: InputFile, rows: list[list[str]], lines: list[int], kept: list[int]) -> Floats:
    chosen = rows if len(kept) == len(rows[0]) else [[row[i] for i in kept] for row in rows]
    try:
        if np.isfinite(values := np.array(chosen, float)).all():
            return values
    except ValueError:
        pass
    return np.array([
        [number_at(row[i].strip(), f"column {i + 1}", file.place(line)) for i in kept]
        for line, row in zip(lines, rows, strict=True)
    ])  # fmt: skip


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """From ns_gal, 'NS (m/s2)' or plain NS."""
    heading = plain(heading[:100]).lower()
    if found := _BRACKETED.fullmatch(heading):
        return found[1], found[2]
    found = _SUFFIXED.fullmatch(heading)
    if found and (unit_name(found[2]) in UNITS or "/" in unit_name(found[2])):
        return found[1] or heading, found[2]
    return heading, None


def even_step(time_s: Floats, place_of: Callable[[int], Place]) -> float:
    if len(time_s) < 2:
        raise InputError("the record has one sample", "Give the whole record.", place_of(0))
    steps, index = np.diff(time_s), np.arange(len(time_s)) - (len(time_s) - 1) / 2
    usual = time_step(float(np.median(steps)), place_of(1))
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


def read_columns(file: InputFile, lines: list[str], unit: str | None, dt_s: float | None) -> list[Trace]:
    rows = numeric_rows(file, lines)
    columns, top = list(rows.columns), file.place(max(rows.lines[0] - 1, 1))
    headings = [name_and_unit(heading) for heading in rows.header] or [("", None)] * len(columns)
    timed = [i for i, (name, _) in enumerate(headings) if name in TIME_NAMES]
    if not timed and len(columns) > 1 and len(rows.lines) > 2 and np.mean(np.diff(columns[0]) > 0) > 0.9:
        timed = [0]
    if timed:
        time_unit = unit_name(headings.pop(timed[0])[1] or "s")
        if time_unit not in SECONDS_PER_UNIT:
            raise InputError(f"unknown unit of time '{time_unit}'", "Give times in s or ms.", top)
        dt_s = even_step(columns.pop(timed[0]) * SECONDS_PER_UNIT[time_unit], lambda i: file.place(rows.lines[i]))
    if dt_s is None:
        raise InputError("the time step is not stated", "Give --dt SECONDS, or add a first column time_s.", top)
    if not 1 <= len(columns) <= 3:
        remedy = "Give one to three, a sample a row, after an optional column of times."
        raise InputError(f"there are {len(columns)} columns of acceleration", remedy, top)
    standing = ""
    for line, text in enumerate(lines[: rows.lines[0]], 1):
        if note := re.match(r"#\s*standing\s*:\s*(\w+)", text, re.IGNORECASE):
            standing = standing_of(note[1], file.place(line))
    return [
        Trace(_direction(name), values * settle_unit(stated, unit, top), dt_s, file.place(), standing=standing)
        for (name, stated), values in zip(headings, columns, strict=True)
    ]


def _direction(name: str) -> str:
    return direction_of(re.sub(r"acc(?:el(?:eration)?)?|加速度", "", name))
