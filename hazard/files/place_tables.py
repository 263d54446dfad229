"""Tables with a row for each place, given by a JIS mesh code or by lon and lat: AVS30, and population."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hazard.arrays import Bools, Ints
from hazard.errors import InputError, Place
from hazard.files import site_tables
from hazard.files.tables import Table, read_table
from hazard.files.text import InputFile, plain
from hazard.geometry import mesh_codes
from hazard.geometry.lattice import Lattice
from hazard.geometry.places import Places
from hazard.provenance import Provenance

_CODE_NAMES = ("code", "mesh", "meshcode", "mesh_id", "key_code", "メッシュ", "メッシュコード", "地域メッシュコード")
ALIASES = {
    **{name: own for name, own in site_tables.ALIASES.items() if own in ("lon", "lat", "id")},
    **dict.fromkeys(_CODE_NAMES, "mesh_code"),
}
AVS30 = dict.fromkeys(("avs", "avs30", "vs30", "vs30_m_s"), "avs30_m_s")
POPULATION = {
    **dict.fromkeys(("pop", "people", "persons", "人口", "人口総数", "人口_総数", "総人口"), "population"),
    **dict.fromkeys(
        ("area_name", "city", "municipality", "ward", "district", "region", "市区町村", "市町村", "区"), "area"
    ),
}
AVS30_RANGE_M_S = (30, 5000)
CODE_FORM = "A code has 4, 6, 8, 9, 10 or 11 digits, the 5th and 6th from 0 to 7, and any after the 8th from 1 to 4."


@dataclass(frozen=True, eq=False)
class Located:
    """A value at each place."""

    places: Places
    values: np.ndarray
    used: tuple[Provenance, ...]

    def at(self, places: Places) -> np.ndarray:
        if places is self.places:
            return self.values.copy()
        index = self.places.locate(*places.lon_lat)[0]
        return np.where(index >= 0, self.values[index], np.nan)


def has_places(table: Table) -> bool:
    return "mesh_code" in table.columns or ("lon" in table.columns and "lat" in table.columns)


def places_of(table: Table, tokyo: bool) -> Places:
    """One for each row. J-SHIS marks codes of the Tokyo datum with a last N."""
    if not has_places(table):
        remedy = f"Name a column mesh_code, or two lon and lat. Found: {', '.join(table.columns)[:200]}."
        raise InputError("the rows have no position", remedy, table.header)
    if "mesh_code" in table.columns:
        codes, marked = _codes(table)
        lengths = np.searchsorted(10 ** np.arange(12), codes, "right")
        digits = int(np.bincount(lengths).argmax())
        lon, lat, valid = mesh_codes.centres(codes, digits if digits in mesh_codes.DIVISIONS else 8)
        if not (valid := valid & (lengths == digits) & (digits in mesh_codes.DIVISIONS)).all():
            row = int(valid.argmin())
            mixed = lengths[row] != digits and lengths[row] in mesh_codes.DIVISIONS
            raise _bad_code(table, row, f"The others have {digits} digits: use one size." if mixed else CODE_FORM)
        return Places(codes, lon, lat, mesh_codes.cell_of(digits), tokyo or marked)
    lon, lat = table.numbers("lon"), table.numbers("lat")
    refuse(table, np.abs(lat) > 90, "lat is not within ±90", "Are lon and lat swapped?")
    refuse(table, (lon < -180) | (lon > 360), "lon is not within -180 to 360", "Give degrees.")
    ids = np.array(table.columns["id"], object) if "id" in table.columns else np.arange(len(lon))
    return Places(ids, lon, lat, Lattice.of(lon, lat), tokyo)


def _codes(table: Table) -> tuple[Ints, bool]:
    try:
        values = table.numbers("mesh_code")
        if ((values == values.round()) & (values >= 0) & (values < 1e11)).all():
            return values.astype(np.int64), False
    except InputError:
        pass
    cells = [re.sub(r"(?<=\d)[- ](?=\d)|\.0*$", "", plain(cell).upper()) for cell in table.columns["mesh_code"]]
    form = re.compile(r"[0-9]{1,11}" + "N" * (marked := cells[0].endswith("N")))
    for row, cell in enumerate(cells):
        if not form.fullmatch(cell):
            raise _bad_code(table, row, "Either all end in N, or none." if cell.rstrip("N").isdigit() else CODE_FORM)
    return np.array([int(cell.rstrip("N")) for cell in cells]), marked


def _bad_code(table: Table, row: int, remedy: str) -> InputError:
    return InputError(f"bad mesh code '{table.columns['mesh_code'][row][:40]}'", remedy, table.place(row))


def refuse(table: Table, faulty: Bools, cause: str, remedy: str) -> None:
    if faulty.any():
        raise InputError(cause, remedy, table.place(int(faulty.argmax())))


def refuse_repeats(table: Table, places: Places, rows: Ints | None = None) -> None:
    """`rows` are those of the table from which the places come, if not all."""
    order = np.lexsort((places.x, places.y))
    if (same := (np.diff(places.x[order]) == 0) & (np.diff(places.y[order]) == 0)).any():
        pair = order[same.argmax() :][:2]
        first, second = map(int, pair if rows is None else rows[pair])
        raise InputError(f"this cell is already on line {table.lines[first]}", "Keep one.", table.place(second))


def read_avs30(path: str | Path, tokyo: bool = False) -> Located:
    """A J-SHIS surface-ground file, or any table of positions and AVS30. Sea, 0 and blank become NaN."""
    table = read_table(InputFile.read(Path(path), Place("--avs30")), ["avs30_m_s"], ALIASES | AVS30)
    places, values = places_of(table, tokyo), table.numbers("avs30_m_s", blank=True)
    sea = table.numbers("jcode", blank=True) == 0 if "jcode" in table.columns else False
    values, (low, high) = np.where((values == 0) | sea, np.nan, values), AVS30_RANGE_M_S
    refuse(table, (values < low) | (values > high), f"AVS30 is not within {low} to {high}", "Give m/s, or 0 for none.")
    refuse_repeats(table, places)
    return Located(places, values, (table.provenance("AVS30"),))


def read_population(path: str | Path, tokyo: bool = False) -> tuple[Located, list[str], Ints]:
    """People, the names of the areas, and each row's area. A cell that areas share has a row for each."""
    table = read_table(InputFile.read(Path(path), Place("--population")), ["population"], ALIASES | POPULATION)
    places, people = places_of(table, tokyo), table.numbers("population", blank=True)
    refuse(table, people < 0, "population is negative", "Give a count, or leave it blank.")
    if len(parts := np.flatnonzero(people % 1 > 0)) and np.nanmax(people) < 1000:
        written = table.columns["population"]
        if all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", written[row]) for row in parts) and not all(
            "." in c for c in written
        ):
            cause = f"population '{written[parts[0]]}' is ambiguous: the point may mark decimals or thousands"
            raise InputError(cause, "Write it with no grouping.", table.place(parts[0]))
    names: dict[str, int] = {}
    cells = table.columns["area"] if "area" in table.columns else ["all"] * len(people)
    areas = np.array([names.setdefault(cell or "unnamed", len(names)) for cell in cells])
    return Located(places, people, (table.provenance("population"),)), list(names), areas
