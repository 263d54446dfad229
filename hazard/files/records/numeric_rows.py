"""The block of numbers in a record's text file, with the titles and headings above it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hazard.arrays import Floats
from hazard.cautions import warn
from hazard.errors import InputError, Place
from hazard.files.parsing.tables import HEADER_WITHIN, MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from hazard.files.parsing.text import InputFile, number, number_at, plain
from hazard.files.records.channels import direction_of
from hazard.files.records.headings import TIME_NAMES, header_in, is_comment, name_and_unit, names_columns, split_cells
from hazard.files.records.titles import Titles, stated_count, states_something
from hazard.files.records.traces import DT_RANGE_S, MAX_SAMPLES, check_count, check_length

MOST_COLUMNS = 4  # without headings: a time and three components
LEAST_COUNT = 10  # a smaller whole number on the first line is a sample
USUAL_STEPS_S = (0.001, 0.002, 0.0025, 0.004, 0.005, 0.008, 0.01, 0.02)
_NOT_FINITE = ("nan", "inf", "-inf", "+inf", "-nan", "infinity", "-infinity", "#n/a", "na", "null")
_CLOCK = re.compile(r"^(?:\d{1,4}[-/]\d\d?[-/]\d{1,4}[ T])?(\d\d?):(\d\d):(\d\d(?:\.\d+)?)(?:Z|[+-]\d\d:\d\d)?")
_DOUBLE_EXPONENT = re.compile(r"(?<=\d)D(?=[+-]\d)")
_LOOSE_CELL = re.compile(r"[^\s,;|]+")
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.\d)")  # Fortran's fixed widths leave no blank before a minus sign

Row = tuple[int, str]  # a line's number and text


@dataclass(frozen=True)
class NumericRows:
    header: list[str]  # empty if no line names every column
    titles: Titles
    lines: Sequence[int]  # of each sample
    cells: Floats | list[list[str]]  # a row for each sample; as text where some cell is no number
    file: InputFile

    @property
    def width(self) -> int:
        return len(self.cells[0])

    def columns(self, wanted: Sequence[int]) -> list[Floats]:
        if not isinstance(self.cells, np.ndarray):
            return list(_numbers(self.file, self.cells, self.lines, wanted).T)
        for row, i in np.argwhere(~np.isfinite(self.cells[:, wanted]))[:1]:  # only in an array that was given
            name = self.header[wanted[i]] if self.header else f"column {wanted[i] + 1}"
            cause = f"{name if self.width > 1 else 'the sample'} is not a finite number"
            raise InputError(cause, "Fill the gap, or cut the record before it.", self.file.place(self.lines[row]))
        return [self.cells[:, i] for i in wanted]


def text_lines(file: InputFile) -> list[str]:
    """Of a text file, or of a workbook's longest sheet."""
    if file.data.startswith(b"PK\3\4"):
        from hazard.files.parsing.workbooks import read_sheets

        if b"xl/" not in file.data:
            raise InputError("this is a zip archive", "Unpack it, and name the record's files.", file.place())
        rows = dict(sorted([[], *read_sheets(file, MAX_SHEET_CELLS, MAX_UNPACKED_BYTES)], key=len)[-1])
        return [";".join(rows.get(line, [])) for line in range(1, max(rows, default=0) + 1)]
    try:
        text = file.text()
    except InputError:  # a station's name in a Western code page does not bear on the numbers
        if b"\0" in file.data or not file.data[len(file.data) // 2 :].isascii():
            raise
        text = file.western_text()
    return text.rstrip().split("\n")


def numeric_rows(file: InputFile, lines: list[str]) -> NumericRows:
    """Semicolons, tabs, commas or blanks part the columns. One series at several values a line becomes one column."""
    if len(lines) > MAX_SAMPLES:
        check_length(sum(text.lstrip(' \t"')[:1] in "0123456789+-." for text in lines if text), file.place())
    head = list(islice(_filled(lines, 0), HEADER_WITHIN))
    content = [row for row in head if not is_comment(row[1])]
    middle = [text for _, text in islice(_content(lines, len(lines) // 2), 20)] if len(head) == HEADER_WITHIN else []
    sample = middle or [text for _, text in content[len(content) // 2 :][:20]]
    delimiter = _delimiter("\n".join(sample))
    usual = len(_cells(sample[0], delimiter)) if sample else 0
    first = next((i for i, (_, text) in enumerate(content) if _is_data(text, delimiter, usual)), None)
    if first is None:
        remedy = "Give K-NET, KiK-net, JMA CSV, PEER AT2, ESM, or columns of numbers."
        raise InputError("no accelerations were found", remedy, file.place())
    count, said = _count_lines(content[first:], delimiter, len(lines))
    first += len(said)
    top = content[first][0]
    above = [row for row in head if row[0] < top]
    titles = [(said.get(line, text), file.place(line)) for line, text in above]
    width = len(_cells(content[first][1], delimiter))
    unsaid = [text for text, _ in titles if not states_something(text)]
    header = header_in(file.place(top), unsaid, delimiter, width)
    if delimiter == "," and width == 2 and not header and not re.search(r"\.|, |,-", "\n".join(sample)):
        cause = "the commas may mark decimals or part two columns"
        raise InputError(cause, "Write decimal points, or name both columns.", file.place(top))
    if not header and width > MOST_COLUMNS and len(lines) * width > MAX_SAMPLES:
        last = len(_cells(plain(lines[-1]), delimiter))
        check_length((sum(map(bool, lines[top - 1 :])) - 1) * width + last, file.place())
    numbers, cells, rest = _body(file, lines, top, delimiter, width)
    promised = (stated_count(titles) or (0,))[0]
    rows = NumericRows(header, titles, numbers, cells, file)
    if not any(name_and_unit(name)[0] in TIME_NAMES or direction_of(name_and_unit(name)[0]) for name in header):
        if width > MOST_COLUMNS and all(map(_is_whole, _cells(content[first][1], delimiter))) and "." in sample[0]:
            _refuse_numeric_header(_cells(content[first][1], delimiter), file.place(top))
        if width > 1 and (series := _one_series(rows, rest, promised)):
            rows, rest = series, None
    if rest:
        raise _ragged(len(rest[1]), width, file.place(rest[0]))
    if count and count != len(rows.lines) * rows.width:
        check_count(len(rows.lines), count, file, lines)
    return rows


def _filled(lines: list[str], start: int) -> Iterator[Row]:
    for line, text in enumerate(islice(lines, start, None), start + 1):
        if (text := plain(text.replace("\t", ";")).replace('"', "")).strip(",;| "):
            yield line, text


def _content(lines: list[str], start: int) -> Iterator[Row]:
    return (row for row in _filled(lines, start) if not is_comment(row[1]))


def _delimiter(sample: str) -> str | None:
    delimiter = next((mark for mark in ";|" if mark in sample), None)
    return delimiter or ("," if "," in sample and not re.search(r"\d,\d+ +[+-]?\d", sample) else None)


def _cells(text: str, delimiter: str | None) -> list[str]:
    """A time of day at the start of the line becomes seconds."""
    text = text if delimiter == "," else text.replace(",", ".")
    if ":" in text and (clock := _CLOCK.match(text)):
        text = f"{3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3]):.6f}{text[clock.end() :]}"
    text = _DOUBLE_EXPONENT.sub("E", text) if "D" in text else text
    return split_cells(text if delimiter else _RUN_TOGETHER.sub(" ", text), delimiter)


def _is_finite(cell: str) -> bool:
    try:
        number(cell)
    except ValueError:
        return False
    return True


def _is_number(cell: str) -> bool:
    return _is_finite(cell) or cell.strip().lower() in _NOT_FINITE


def _is_whole(cell: str) -> bool:
    return cell.strip().lstrip("-").isdecimal()


def _is_data(text: str, delimiter: str | None, usual: int) -> bool:
    """Mostly numbers; or half numbers and of the usual width, so that a damaged first row is not taken for a title."""
    cells = _cells(text, delimiter)
    if len(parts := _LOOSE_CELL.findall(text)) <= 3 and all(map(_is_number, parts)):
        return True  # a count and a step may be parted otherwise than the columns
    words = [cell for cell in cells[:20] if not _is_number(cell)]
    if words and (states_something(text) or names_columns(cells) or name_and_unit(cells[0])[0] in TIME_NAMES):
        return False  # 'dt 0.01', or headings that are azimuths
    surplus = len(cells[:20]) - 2 * len(words)
    return bool(cells) and (surplus >= 0 if len(cells) == usual else surplus > 0 and _is_number(cells[0]))


def _count_lines(rows: list[Row], delimiter: str | None, line_count: int) -> tuple[int, dict[int, str]]:
    """A bare count of samples, with or without a step, on the first line or two; and those lines reworded as titles.

    It is told from data by its width, by its agreeing with the number of rows, or by its dwarfing the next values.
    """
    texts = [text if delimiter == "," or "." in text else text.replace(",", ".") for _, text in rows[:2]]
    parts = [_LOOSE_CELL.findall(text) for text in texts]
    lone = [number(cells[0]) for cells in parts if len(cells) == 1 and _is_finite(cells[0])]
    taken = 2 if len(lone) == 2 and min(lone) in USUAL_STEPS_S and max(lone) >= LEAST_COUNT else 1
    cells = [cell for line in parts[:taken] for cell in line]
    values = [number(cell) for cell in cells if _is_finite(cell)]
    counts = [int(value) for value in values if LEAST_COUNT <= value < 1e12 and value.is_integer()]
    below = [cell for _, text in rows[taken : taken + 10] for cell in _cells(text, delimiter) if _is_finite(cell)]
    if not counts or len(values) > 3 or len(below) < 3:
        return 0, {}
    row_count = line_count - rows[taken][0] + 1
    count = row_count if row_count in counts else counts[0]
    steps = [value for value in values if DT_RANGE_S[0] <= value <= 0.1 and round(1 / value, 2).is_integer()]
    signs = (
        count == row_count,
        count > 5 * max(abs(number(cell)) for cell in below),
        str(count) in cells and not any(_is_whole(cell) and number(cell) for cell in below),
        len(cells) != len(_cells(rows[taken][1], delimiter)),
    )
    if sum(signs) < 2 and not count == row_count > 10 * LEAST_COUNT:
        return 0, {}
    words = [f"npts {count}", *(f"dt {step}" for step in steps if len(steps) == 1)]
    title = " ".join([*words, *(cell for cell in cells if not _is_finite(cell))])
    return count, {line: title for line, _ in rows[:taken]}


def _body(
    file: InputFile, lines: list[str], top: int, delimiter: str | None, width: int
) -> tuple[Sequence[int], Floats | list[list[str]], tuple[int, list[str]] | None]:
    """The lines and cells of the full rows, and the last row if it is short."""
    with suppress(ValueError):  # plain numbers throughout, which is quick
        values = np.loadtxt(lines[top - 1 :], delimiter=delimiter, comments=None, ndmin=2)
        if values.shape == (len(lines) - top + 1, width) and np.isfinite(values).all():
            return range(top, len(lines) + 1), values, None
    rows = [(line, _cells(text, delimiter)) for line, text in _content(lines, top - 1)]
    rest = rows.pop() if len(rows[-1][1]) < width else None
    for line, cells in rows:
        if len(cells) != width:
            raise _ragged(len(cells), width, file.place(line))
    return [line for line, _ in rows], [cells for _, cells in rows], rest


def _ragged(found: int, width: int, place: Place) -> InputError:
    remedy = "The record is truncated, or its components differ in length: give every row every column."
    return InputError(f"the row has {found} values for {width} columns", remedy, place)


def _refuse_numeric_header(cells: list[str], place: Place) -> None:
    if any(map(int, cells)) and max(abs(int(cell)) for cell in cells) >= LEAST_COUNT:
        cause = "this row of whole numbers seems to be the header of a format that is not read"
        raise InputError(cause, "Remove the header, and give --unit and --dt.", place)


def _numbers(file: InputFile, rows: list[list[str]], lines: Sequence[int], wanted: Sequence[int]) -> Floats:
    with suppress(ValueError):
        if np.isfinite(values := np.array([[row[i] for i in wanted] for row in rows], float)).all():
            return values
    return np.array([
        [number_at(row[i].strip(), f"column {i + 1}", file.place(line)) for i in wanted]
        for line, row in zip(lines, rows, strict=True)
    ])  # fmt: skip


def _one_series(rows: NumericRows, rest: tuple[int, list[str]] | None, promised: int) -> NumericRows | None:
    """The rows as one series, or one of times and values, if they are that. None if they are columns."""
    if rows.header and rows.width <= MOST_COLUMNS and not isinstance(rows.cells, np.ndarray):
        return None  # some column may be text
    block = np.array(rows.columns(range(rows.width))).T
    values, lines = block.ravel(), np.repeat(rows.lines, rows.width)
    if rest:
        values = np.append(values, _numbers(rows.file, [rest[1]], [rest[0]], range(len(rest[1]))))
        lines = np.append(lines, [rest[0]] * len(rest[1]))
    if (
        rows.width > 2
        and rows.width % 2 == 0 == len(values) % 2
        and len(block) > 4
        and (np.diff(values[::2]) > 0).all()
    ):
        return NumericRows([], rows.titles, lines[::2].tolist(), values.reshape(-1, 2), rows.file)
    if len(block) > 2 and np.mean(np.diff(block[:, 0]) > 0) > 0.9:
        return None  # a column of times
    if promised != len(values) and not _runs_along_rows(block):
        if rows.width <= MOST_COLUMNS or rows.header or _are_channels(block):
            return None
        if not rest:
            text = f"The {rows.width} values on each line are taken as successive samples of one component."
            warn(
                f"{text} To be sure, state their count in a line above, as '# npts: {len(values)}'.", rows.file.place()
            )
    return NumericRows([], rows.titles, lines.tolist(), values[:, None], rows.file)


def _steps(block: Floats) -> tuple[Floats, float]:
    """The size of the steps from each column to the next, the last wrapping to the next row; and of those downwards."""
    along = np.diff(block.ravel())[: block.size - block.shape[1]].reshape(-1, block.shape[1])
    return np.sqrt((along**2).mean(axis=0)), float(np.sqrt((np.diff(block, axis=0) ** 2).mean()))


def _runs_along_rows(block: Floats) -> bool:
    """In one series every step along a row is alike, and smaller than the step to the row below."""
    if len(block) < 20:
        return False
    along, down = _steps(block)
    return bool(
        along.max() < (0.9 if block.shape[1] > MOST_COLUMNS else 0.7) * down and along.min() > 0.5 * along.max()
    )


def _are_channels(block: Floats) -> bool:
    """Columns that are smooth downwards, or unlike in size."""
    if len(block) < 20:
        return False
    (along, down), sizes = _steps(block), block.std(axis=0)
    return bool(down < 0.7 * along.mean() or sizes.min() < 0.5 * sizes.max())
