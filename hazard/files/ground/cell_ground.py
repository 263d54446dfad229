"""Soil columns and deep profiles that vary by cell.

A table with positions either names a file in each row, or has the layers themselves, a cell's rows together.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from hazard.arrays import Ints
from hazard.errors import InputError, Place
from hazard.files.ground.soil_columns import is_xml
from hazard.files.parsing.shipped import find
from hazard.files.parsing.table_cells import Columns
from hazard.files.parsing.tables import Table, read_table
from hazard.files.parsing.text import InputFile
from hazard.files.sites.place_tables import ALIASES, Located, has_places, places_of, refuse_repeats
from hazard.geometry.lattice import Lattice
from hazard.provenance import Provenance

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class ByCell(Generic[T]):
    items: list[T]
    index: Located | float = 0.0  # into the items; one number where every cell has the same

    @property
    def used(self) -> tuple[Provenance, ...]:
        """The table of cells, if there is one."""
        return self.index.used if isinstance(self.index, Located) else ()


def read_by_cell(
    kind: str,
    name: str | Path,
    option: Place,
    tokyo: bool,
    by_name: Callable[[str | Path, Place], T],
    by_rows: Callable[[Table], T],
) -> ByCell[T]:
    """`kind` is column or profile. A file with no positions is read as one of those, for every cell."""
    table = _table_of_cells(InputFile.read(find(kind, name, option), option), kind)
    if table is None:
        return ByCell([by_name(name, option)])
    places, used = places_of(table, tokyo), (table.provenance(f"{kind}s by cell"),)
    if "thickness_m" in table.columns:
        firsts = np.flatnonzero(np.append(True, (np.diff(places.x) != 0) | (np.diff(places.y) != 0)))
        cell = places.cell if "mesh_code" in table.columns else Lattice.of(places.x[firsts], places.y[firsts])
        places = replace(places[firsts], cell=cell)
        refuse_repeats(table, places, firsts)
        for column, cells in table.columns.stored.items():  # as lists, which are quick to cut up
            table.columns.stored[column] = cells if isinstance(cells, list) else cells.to_pylist()
        items = [by_rows(_layers(table, rows)) for rows in np.split(np.arange(len(table.lines)), firsts[1:])]
        return ByCell(items, Located(places, np.arange(len(items), dtype=float), used))
    refuse_repeats(table, places)
    items, names = [], table.columns[kind]
    first_row = {file_name: row for row, file_name in reversed(list(enumerate(names)))}

    @cache
    def number(file_name: str) -> float:
        if not file_name:
            return np.nan
        items.append(by_name(file_name, table.place(first_row[file_name])))
        return len(items) - 1.0

    return ByCell(items, Located(places, np.array([number(file_name) for file_name in names]), used))


def _table_of_cells(file: InputFile, kind: str) -> Table | None:
    if is_xml(file):
        return None
    for required in ("thickness_m", kind):
        try:
            table = read_table(file, [required], ALIASES | {"q": "qs"})
        except InputError as error:
            if not error.cause.startswith("no column"):
                raise
        else:
            return table if has_places(table) else None
    raise InputError(f"no column thickness_m or {kind}", "Give layers, or name a file for each cell.", file.place())


def _layers(table: Table, rows: Ints) -> Table:
    span = slice(rows[0], rows[-1] + 1)
    stored, of_place = table.columns.stored, (*ALIASES.values(), "datum")
    columns = Columns({name: cells[span] for name, cells in stored.items() if name not in of_place})
    columns.used = table.columns.used  # so that a column which no cell's reader asks for is reported, once
    return replace(table, columns=columns, lines=table.lines[span])
