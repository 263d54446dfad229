"""The cells of a table, and what the commas in its numbers mean."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from hazard.errors import InputError, Place
from hazard.files.parsing.text import plain

_COMMA_NUMBER = re.compile(r"[+-]?\d*,\d+(?:[eE][+-]?\d+)?")
_POINT_NUMBER = re.compile(r"[+-]?\d*\.\d+(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.])\d{3}(?:\1\d{3})*(?:(?!\1)[,.]\d+)?")
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[,.]\d+)?")
_MARKED = "^[+\\-−＋－]?[0-9０-９.．]*[,， '’\u00a0\u202f][0-9０-９][0-9０-９.,．， '’\u00a0\u202feEｅＥ+\\-－]*$"


class Columns(Mapping[str, list[str]]):
    """Cells by column. Those of a large table stay in Arrow arrays until they are asked for as text."""

    def __init__(self, stored: dict[str, Any]) -> None:
        self.stored = stored
        self.used: set[str] = set()  # those that a reader has asked for

    def __getitem__(self, name: str) -> list[str]:
        self.used.add(name)
        if not isinstance(self.stored[name], list):
            self.stored[name] = self.stored[name].to_pylist()
        return self.stored[name]

    def __contains__(self, name: object) -> bool:
        return name in self.stored

    def __iter__(self) -> Iterator[str]:
        return iter(self.stored)

    def __len__(self) -> int:
        return len(self.stored)


def settle_commas(columns: Columns, header: list[str], place: Callable[[int], Place]) -> None:
    """Turn decimal commas into points. 1,234 is read only where the table's other numbers show what it means."""
    names = [name for name in columns if name != "id" and not name.startswith("name")]
    if not all(isinstance(columns.stored[name], list) for name in names):
        if _settled_in_bulk(columns.stored, names):
            return
    elif not any(any(map(re.compile(_MARKED).match, columns[name])) for name in names):
        return
    distinct = set(header).union(*(columns[name] for name in names))
    clear = [cell for cell in map(plain, distinct) if not _GROUPED.fullmatch(cell)]
    marks = {mark for mark, form in ((",", _COMMA_NUMBER), (".", _POINT_NUMBER)) if any(map(form.fullmatch, clear))}
    for name in names:
        cells = columns[name]
        for row, cell in enumerate(map(plain, cells)):
            if _SPACED.fullmatch(cell):
                cells[row] = re.sub("[ '’]", "", cell).replace(",", ".")
            elif grouped := _GROUPED.fullmatch(cell):
                if "," in cell and "." in cell:
                    cells[row] = cell.replace(grouped[1], "").replace(",", ".")
                elif cell.count(grouped[1]) > 1:
                    cells[row] = cell.replace(grouped[1], "")
                elif len(marks) != 1 and "," in cell:
                    cause = f"{name} '{cell}' is ambiguous: the comma may mark decimals or thousands"
                    raise InputError(cause, "Write it with a decimal point and no grouping.", place(row))
                elif marks == {","} or "," in cell:
                    cells[row] = cell.replace("." if marks == {","} else ",", "").replace(",", ".")
            elif _COMMA_NUMBER.fullmatch(cell):
                cells[row] = cell.replace(",", ".")


def _settled_in_bulk(stored: dict[str, Any], names: list[str]) -> bool:
    """The two usual cases: no number has a comma, or commas are plainly decimal and there is no other mark."""
    from hazard.files.parsing.table_arrays import matches, with_points

    marked = [name for name in names if matches(stored[name], _MARKED)]
    if marked:
        other_marks = r"^[+-]?\d*(?:\.|,\d*,|[ '])[\d.,eE+ '-]*$|[^\x00-\x7f].*\d|\d.*[^\x00-\x7f]|[０-９]"
        if any(matches(stored[name], other_marks if name in marked else r"^[+-]?\d*\.[\deE+-]+$") for name in names):
            return False
        if not any(matches(stored[name], r"^[+-]?\d*,(?:\d\d?|\d{4,})$") for name in marked):
            return False
    stored.update({name: with_points(stored[name]) for name in marked})
    return True
