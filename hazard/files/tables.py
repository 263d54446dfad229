"""The one table reader: delimited text or xlsx, however a spreadsheet or a person saved it."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place, unknown
from hazard.files.text import InputFile, number_at, plain
from hazard.provenance import STANDINGS, UNSTATED, Provenance

DELIMITERS = ",;\t|"
HEADER_WITHIN = 60  # rows
MAX_UNPACKED_BYTES = 2_000_000_000
_NOTE = re.compile(r"#\s*(name|source|standing(?: of [\w.]+)?)\s*:\s*(.*)", re.IGNORECASE | re.DOTALL)
_COMMA_NUMBER = re.compile(r"[+-]?\d*,\d+(?:[eE][+-]?\d+)?")
_POINT_NUMBER = re.compile(r"[+-]?\d*\.\d+(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.])\d{3}(?:\1\d{3})*(?:(?!\1)[,.]\d+)?")

Row = tuple[int, list[str]]  # line number and cells


@dataclass(frozen=True)
class Table:
    file: InputFile
    header: Place
    columns: dict[str, list[str]]  # names in lower case; cells trimmed, numbers with a decimal point
    lines: list[int]
    notes: dict[str, tuple[str, Place]]  # from lines such as '# standing: assumed' above the header

    def place(self, row: int) -> Place:
        return self.file.place(self.lines[row])

    def numbers(self, column: str) -> Floats:
        cells = self.columns[column]
        try:
            if "_" not in "".join(cells) and np.isfinite(values := np.array(cells, float)).all():
                return values
        except ValueError:
            pass
        return np.array([number_at(cell, column, self.place(row)) for row, cell in enumerate(cells)])

    def provenance(self, default_name: str, column: str = "") -> Provenance:
        """Of the table, or of a column that declares a standing of its own."""
        notes = {key: text for key, (text, _) in self.notes.items()}
        name, key = notes.get("name", default_name), "standing"
        if f"standing of {column}" in notes:
            name, key = f"{column} of {name}", f"standing of {column}"
        standing = standing_of(*self.notes[key]) if key in notes else UNSTATED
        return Provenance(name, standing, notes.get("source", ""), str(self.file.path), self.file.sha256)


def standing_of(text: object, place: Place) -> str:
    if (standing := plain(str(text)).lower()) not in STANDINGS:
        raise unknown("standing", text, STANDINGS, place)
    return standing


def read_table(file: InputFile, required: Sequence[str], aliases: Mapping[str, str] | None = None) -> Table:
    """The header is the first row that has the required columns; titles and notes may stand above it."""

    def names(cells: list[str]) -> list[str]:
        folded = (re.sub(r"\s+", "_", plain(cell).lower()) for cell in cells)
        return [(aliases or {}).get(name, name) for name in folded]

    nearest: Row = (1, [])
    for delimiter, rows in _readings(file):
        notes = {}
        for line, cells in islice(rows, HEADER_WITHIN):
            header = names(cells)
            if note := _NOTE.match(plain(f"{delimiter} ".join(filter(None, cells)))):
                notes[note[1].lower()] = (note[2], file.place(line))
            elif set(required) <= set(header) and (len(header) > 1 or delimiter == DELIMITERS[-1]):
                return _table(file, (line, header), rows, notes, delimiter)
            elif not header[0].startswith("#") and _likeness(header, required) > _likeness(nearest[1], required):
                nearest = (line, header)
    missing = ", ".join(name for name in required if name not in nearest[1])
    found = f" Found: {', '.join(nearest[1])[:200]}." if nearest[1] else ""
    remedy = f"The header row must name {', '.join(required)}.{found}"
    raise InputError(f"no column {missing}", remedy, file.place(nearest[0]))


def _likeness(header: list[str], required: Sequence[str]) -> tuple[int, int]:
    return len(set(header) & set(required)), len(header)


def _readings(file: InputFile) -> Iterator[tuple[str, Iterator[Row]]]:
    if file.data.startswith(b"PK\3\4"):
        for rows in _sheets(file):
            yield DELIMITERS[-1], iter(rows)
        return
    text = file.text()
    for delimiter in DELIMITERS:
        yield delimiter, _delimited(file, text, delimiter)


def _delimited(file: InputFile, text: str, delimiter: str) -> Iterator[Row]:
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if reader.line_num > line and any(cell.count(delimiter) > 1 and "\n" in cell for cell in cells):
                raise csv.Error("a quote is not closed")
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"broken row: {error}", "Check its quotes.", file.place(line)) from None


def _sheets(file: InputFile) -> list[list[Row]]:
    import zipfile

    import openpyxl

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(file.data)).infolist()) > MAX_UNPACKED_BYTES:
            raise ValueError("it unpacks to more than 2 GB")
        sheets = []
        for sheet in openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True):
            sheet.reset_dimensions()
            rows = (["" if cell is None else str(cell).strip() for cell in row] for row in sheet.values)
            sheets.append([(line, cells) for line, cells in enumerate(rows, 1) if any(cells)])
        return sheets
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"unreadable workbook: {error}", "Save it again as xlsx or CSV.", file.place()) from None


def _table(file: InputFile, head: Row, rows: Iterator[Row], notes: dict, delimiter: str) -> Table:
    header_line, header = head
    for name in header:
        if name and header.count(name) > 1:
            raise InputError(f"column '{name}' is repeated", "Remove or rename one.", file.place(header_line))
    columns: dict[str, list[str]] = {name: [] for name in header if name}
    width, lines = max(i for i, name in enumerate(header) if name) + 1, []
    for line, cells in rows:
        if cells[0].startswith("#") and sum(map(bool, cells)) < len(columns):
            continue
        if any(cells[width:]) or (len(cells) < width and not file.data.startswith(b"PK\3\4")):
            remedy = f"Give every row the header's columns, and quote any value that holds '{delimiter}'."
            raise InputError(f"the row has {len(cells)} values for {width} columns", remedy, file.place(line))
        for name, cell in zip(header[:width], cells + [""] * width, strict=False):
            if name:
                columns[name].append(cell)
        lines.append(line)
    if not lines:
        raise InputError("the table has no rows", "Add at least one below the header.", file.place(header_line))
    _settle_commas(file, header, columns, lines, delimiter)
    return Table(file, file.place(header_line), columns, lines, notes)


def _settle_commas(
    file: InputFile, header: list[str], columns: dict[str, list[str]], lines: list[int], delimiter: str
) -> None:
    """Turn decimal commas into points. 1,234 is read only where the table's other numbers show what it means."""
    numeric = {name: cells for name, cells in columns.items() if name != "id" and not name.startswith("name")}
    if not any("," in cell or "，" in cell for cells in numeric.values() for cell in cells):
        return
    clear = [c for cells in (header, *numeric.values()) for c in map(plain, cells) if not _GROUPED.fullmatch(c)]
    marks = {mark for mark, form in ((",", _COMMA_NUMBER), (".", _POINT_NUMBER)) if any(map(form.fullmatch, clear))}
    for name, cells in numeric.items():
        for row, cell in enumerate(map(plain, cells)):
            if grouped := _GROUPED.fullmatch(cell):
                if len(marks) != 1 and "," in cell:
                    cause = f"{name} '{cell}' is ambiguous: the comma may mark decimals or thousands"
                    raise InputError(cause, "Write it with a decimal point and no grouping.", file.place(lines[row]))
                if marks == {","} or grouped[1] == ",":
                    cells[row] = cell.replace("." if marks == {","} else ",", "").replace(",", ".")
            elif _COMMA_NUMBER.fullmatch(cell):
                cells[row] = cell.replace(",", ".")
