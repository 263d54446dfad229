"""Soil columns, by name or path: a table, or a boring-exchange XML file."""

import difflib
from dataclasses import replace
from pathlib import Path

from hazard.errors import InputError, Place
from hazard.files.borings import read_boring
from hazard.files.shipped import find
from hazard.files.soil_layers import RANGES, check_range, layer_of
from hazard.files.tables import Table, read_table
from hazard.files.text import InputFile, number_at, plain
from hazard.soil.column import MAX_LAYERS, Column, Layer

FORMAT_VERSION = 1
MAX_BYTES = 20_000_000
KNOWN = (*RANGES, "soil", "curves", "format_version")
BLANKS = ("", "-", "–", "—", "nan", "na", "n/a")
ENDLESS = (*BLANKS, "inf", "infinity", "∞", "half-space", "halfspace", "half space")


def read_column(name: str | Path, named_at: Place | None = None, water_table_m: float | None = None) -> Column:
    """`water_table_m` replaces the file's own."""
    file = InputFile.read(find("column", name, named_at), named_at, MAX_BYTES)
    column = read_boring(file) if is_xml(file) else column_of(read_table(file, ["thickness_m"]))
    return with_water_table(column, water_table_m)


def is_xml(file: InputFile) -> bool:
    return not file.data.startswith((b"PK\3\4", b"PAR1")) and file.text().lstrip().startswith("<")


def with_water_table(column: Column, water_table_m: float | None) -> Column:
    if water_table_m is None:
        return column
    place = Place("--water-table")
    return replace(column, water_table_m=check_range("water_table_m", number_at(water_table_m, "depth", place), place))


def column_of(table: Table) -> Column:
    notes, rows = _other_columns(table), len(table.lines)
    if rows > MAX_LAYERS + 1:
        raise InputError(f"the column has more than {MAX_LAYERS:,} layers", "Merge some.", table.place(MAX_LAYERS + 1))
    layers: list[Layer] = []
    water_table_m, top_m = None, 0.0
    for row in range(rows):
        place, cells = table.place(row), {name: own[row] for name, own in table.columns.items() if name in KNOWN}
        cells = {name: cell for name, cell in cells.items() if plain(cell).lower() not in BLANKS}
        if number_at(cells.get("format_version", FORMAT_VERSION), "format_version", place) != FORMAT_VERSION:
            raise InputError(f"this release reads format_version {FORMAT_VERSION}", "Upgrade hazard.", place)
        if plain(cells.get("thickness_m", "")).lower() in ENDLESS:
            cells["thickness_m"] = "0"
        if plain(cells.get("plasticity_index", "")).upper() == "NP":
            cells["plasticity_index"] = "0"
        given = {name: number_at(cell, name, place) for name, cell in cells.items() if name in RANGES}
        _check_position(given["thickness_m"], row, rows, place)
        for name in ("thickness_m", "reference_strain"):  # 0 is how a spreadsheet says that there is none
            if given.get(name) == 0 and (row == rows - 1 or not given.get("max_damping")):
                del given[name]
        if "water_table_m" in given and water_table_m not in (None, given["water_table_m"]):
            raise InputError("water_table_m differs from that above", "Give it once.", place)
        water_table_m = given.get("water_table_m", water_table_m)
        layers.append(layer_of(given, plain(cells.get("soil", "")), cells.get("curves", ""), top_m, place))
        top_m += layers[-1].thickness_m
    name = table.file.path.stem
    return Column(name, tuple(layers[:-1]), layers[-1], water_table_m, (table.provenance(f"column {name}"),), notes)


def _check_position(thickness_m: float, row: int, rows: int, place: Place) -> None:
    if thickness_m < 0:
        raise InputError(f"thickness_m is negative ({thickness_m:g})", "Give a thickness above 0.", place)
    if row == rows - 1 and thickness_m:
        remedy = "Add a last row for the half-space, with thickness_m blank or 0."
        raise InputError("the column has no half-space: its last row has a thickness", remedy, place)
    if row < rows - 1 and not thickness_m:
        raise InputError("thickness_m is blank or 0", "Only the last row, the half-space, has none.", place)
    if rows == 1:
        raise InputError("the column has only a half-space", "Add at least one layer above it.", place)


def _other_columns(table: Table) -> tuple[str, ...]:
    """Other columns are the user's own. But a misspelt one would silently turn into a default."""
    others = [name for name in table.columns if name not in KNOWN]
    absent = [name for name in KNOWN if name not in table.columns]
    for name in others:
        if near := difflib.get_close_matches(name, absent, n=1, cutoff=0.8):
            raise InputError(f"unknown column '{name}'", f"Did you mean '{near[0]}'? If not, rename it.", table.header)
    return (f"Columns of {table.file.path.name} that are not read: {', '.join(others)[:200]}.",) if others else ()
