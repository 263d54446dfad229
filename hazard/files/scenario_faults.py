"""Catalogs of scenario faults: a table with a row for each segment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hazard.errors import InputError, Place, unknown
from hazard.files.shipped import CATALOGS
from hazard.files.tables import BLANKS, Table, read_table
from hazard.files.text import InputFile, number_at, plain
from hazard.geometry.mesh_codes import from_tokyo
from hazard.geometry.plane import Plane
from hazard.provenance import Provenance
from hazard.scenario.cases import MAX_ASPERITIES, Placed, Point
from hazard.scenario.fault import KINDS, Fault, Segment

SHIPPED = CATALOGS / "scenario_faults.csv"
PLANE = ("lon", "lat", "strike", "dip", "top_km", "length_km", "width_km")
WHOLE = ("m0_nm", "mj", "short_period_level", "beta_km_s", "rho_g_cm3", "fmax_hz")  # the same on every segment
RANGES = {  # wide, but a value in the wrong unit falls outside
    "lon": (-180, 360),
    "lat": (-90, 90),
    "strike": (-360, 360),
    "dip": (0, 180),
    "rake": (-360, 360),
    "top_km": (0, 700),
    "length_km": (0.5, 1500),
    "width_km": (0.5, 300),
    "m0_nm": (1e14, 1e24),
    "mj": (3, 10),
    "short_period_level": (1e16, 1e22),
    "asperity_area_km2": (0.01, 1e6),
    "overlap_km2": (0, 1e6),
    "beta_km_s": (1, 7),
    "rho_g_cm3": (1.5, 5),
    "fmax_hz": (1, 50),
}
DATUMS = ("", "tokyo", "jgd2000", "jgd2011", "wgs84")
OTHERS = ("scenario", "study", "name_ja", "segment", "kind", "asperities", "datum")
ONE_ASPERITY_UP_TO_KM = 25.0

Position = str | Sequence[float]  # "[SEGMENT:]ALONG,DOWN", or the numbers alone for the first segment


@dataclass(frozen=True)
class FaultInput:
    fault: Fault
    place: Place
    used: tuple[Provenance, ...]
    notes: tuple[str, ...] = ()


def read_catalog(catalog: str | Path | None = None) -> Table:
    file = InputFile.read(SHIPPED if catalog is None else Path(catalog).expanduser(), Place("--catalog"))
    return read_table(file, ("scenario", *PLANE), {name: name for name in (*RANGES, *OTHERS)})


def scenario_titles(table: Table) -> dict[str, str]:
    return {plain(name): _cell(table, "name_ja", row) for row, name in enumerate(table.columns["scenario"])}


def read_fault(name: str, catalog: str | Path | None = None) -> FaultInput:
    """`name` is a scenario's name, or its Japanese one."""
    table = read_catalog(catalog)
    names, titles = [plain(cell) for cell in table.columns["scenario"]], scenario_titles(table)
    if "" in names:
        raise InputError("scenario is blank", "Name the scenario on each of its rows.", table.place(names.index("")))
    wanted = plain(str(name))
    found = [key for key, title in titles.items() if wanted.casefold() in (key.casefold(), title.casefold() or None)]
    if wanted not in titles and len(found) != 1:
        raise unknown("scenario", name, titles, None if catalog is None else table.file.place())
    name = wanted if wanted in titles else found[0]
    if twin := next((own for own in names if own != name and _bare(own) == _bare(name)), None):
        cause = f"scenarios '{name}' and '{twin}' differ only in letter case or a stray mark"
        raise InputError(cause, "Spell a scenario's segments alike, or rename one.", table.place(names.index(twin)))
    rows = _in_order(table, [row for row, own in enumerate(names) if own == name])
    assumed: list[str] = []
    segments = tuple(_segment(table, row, assumed) for row in rows)
    whole = {key: _agreed(table, key, {row: _number(table, key, row) for row in rows}) for key in WHOLE}
    kind = _agreed(table, "kind", {row: _cell(table, "kind", row).lower() or None for row in rows}) or "crustal"
    if kind not in KINDS:
        raise unknown("kind", kind, KINDS, table.place(rows[0]))
    fault = Fault(name, segments, kind, titles[name], **{key: value for key, value in whole.items() if value})
    assumed += [f"{key} {getattr(fault, key):g}" for key in WHOLE[3:] if whole[key] is None]
    used = (table.provenance(table.file.path.name), *(Provenance(what, "assumed") for what in assumed))
    unread = [column for column in table.columns if column not in (*RANGES, *OTHERS)]
    notes = (f"{table.file.path.name}: these columns are not used: {', '.join(unread)}.",) if unread else ()
    return FaultInput(fault, table.place(rows[0]), used, notes)


def read_position(given: Position, place: Place, sized: bool = False) -> Placed:
    segment, _, rest = plain(given).rpartition(":") if isinstance(given, str) else ("", "", ",".join(map(str, given)))
    values = [number_at(item, "distance", place) for item in rest.split(",")]
    if (
        len(values) not in (2, 2 + 2 * sized)
        or min(values[2:], default=1) <= 0
        or not re.fullmatch(r"\d{0,4}", segment)
    ):
        form = "[SEGMENT:]ALONG,DOWN" + "[,LENGTH,WIDTH]" * sized
        raise InputError(f"'{given}' is not a position", f"Write {form}, in km from the top corner.", place)
    return Placed(Point(int(segment or 1) - 1, values[0], values[1]), (values[2], values[3]) if values[2:] else None)


def usual_asperities(length_km: float) -> int:
    return 1 if length_km <= ONE_ASPERITY_UP_TO_KM else 2


def _bare(name: str) -> str:
    return name.casefold().strip(" .,;:。、")


def _cell(table: Table, column: str, row: int) -> str:
    cell = plain(table.columns[column][row] or "") if column in table.columns else ""
    return "" if cell.lower() in BLANKS else cell


def _number(table: Table, column: str, row: int) -> float | None:
    if not (cell := _cell(table, column, row)) and column not in PLANE:
        return None
    value, (low, high) = number_at(cell, column, table.place(row)), RANGES[column]
    if not low <= value <= high:
        hint = "Are lon and lat swapped?" if column == "lat" else "Check its unit."
        remedy = f"Give a value from {low:g} to {high:g}. {hint}"
        raise InputError(f"{column} {value:g} is out of range", remedy, table.place(row))
    return value


def _in_order(table: Table, rows: list[int]) -> list[int]:
    if not any(_cell(table, "segment", row) for row in rows):
        return rows
    numbered: dict[float, int] = {}
    for row in rows:
        number = number_at(_cell(table, "segment", row), "segment", table.place(row))
        if numbered.setdefault(number, row) != row:
            raise InputError(f"segment {number:g} is repeated", "Give each row its own number.", table.place(row))
    return [numbered[number] for number in sorted(numbered)]


def _agreed(table: Table, column: str, by_row: dict[int, Any]) -> Any:
    given = {row: value for row, value in by_row.items() if value is not None}
    first = next(iter(given.values()), None)
    for row, value in given.items():
        if value != first:
            remedy = "It is the whole scenario's: repeat it on each segment."
            raise InputError(f"{column} differs between segments: {first} and {value}", remedy, table.place(row))
    return first


def _segment(table: Table, row: int, assumed: list[str]) -> Segment:
    plane = Plane(*(_number(table, key, row) or 0.0 for key in PLANE))
    if (datum := _cell(table, "datum", row).lower()) not in DATUMS:
        raise unknown("datum", datum, filter(None, DATUMS), table.place(row))
    if datum == "tokyo":
        lon, lat = from_tokyo(np.array(plane.lon), np.array(plane.lat))
        plane = replace(plane, lon=float(lon), lat=float(lat))
    rake, area_km2, overlap_km2 = (_number(table, key, row) for key in ("rake", "asperity_area_km2", "overlap_km2"))
    if rake is None:
        assumed.append("rake 90")
    if cell := _cell(table, "asperities", row):
        parts = [re.fullmatch(r"(\d{1,3})(?:\.0*)?", part) for part in re.split(r"\s*or\s*", cell.lower())]
        counts = tuple(dict.fromkeys(int(part[1]) if part else 0 for part in parts))
        if not all(1 <= count <= MAX_ASPERITIES for count in counts):
            remedy = f"Give a whole number from 1 to {MAX_ASPERITIES}, or '1 or 2'."
            raise InputError(f"asperities is '{cell}'", remedy, table.place(row))
    else:
        counts = (usual_asperities(plane.length_km),)
        assumed.append("number of asperities")
    segment = Segment(plane, 90.0 if rake is None else rake, counts, area_km2, overlap_km2)
    if (overlap_km2 or 0) >= segment.area_km2:
        cause = f"overlap_km2 {overlap_km2:g} leaves nothing of the segment's {segment.area_km2:g} km²"
        raise InputError(cause, "Give the area to take off this segment.", table.place(row))
    return segment
