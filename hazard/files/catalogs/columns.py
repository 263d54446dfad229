"""A catalog that is a table, with an event to a row."""

import re
from collections.abc import Sequence

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError
from hazard.files.catalogs.headings import ALIASES, MAGNITUDE_TYPES, find_columns, pass_over_harmless
from hazard.files.catalogs.numbers import degrees, kilometres, numbers_of
from hazard.files.catalogs.times import event_seconds
from hazard.files.catalogs.values import Screening, kind_name, named, type_name
from hazard.files.parsing.tables import Table, read_table
from hazard.files.parsing.text import InputFile, number, plain
from hazard.seismicity.events import EARTHQUAKE, Events

RIVAL_TYPES = ("Mj", "Mw", "ML", "mb")  # between columns of these, the user must choose
STATUS_HEADINGS = ("status", "evaluationstatus", "evaluation_status")  # where an agency marks an event as withdrawn
UNITS_PER_KM = dict.fromkeys(("m", "metres", "meters", "メートル"), 1000.0)
UNITS_PER_KM |= {"ft": 1000 / 0.3048, "feet": 1000 / 0.3048, "miles": 1 / 1.609344}
_DEPTH_UNIT = re.compile(  # in a title: 'depths are in metres', 'depth (m)', 'depth unit: m'
    rf"(?:depths?|深さ|深度)(?:[\s_:=(\[のは]|units?|are|is|given|in|単位)+({'|'.join(UNITS_PER_KM)})(?![a-z\d]|\s*[<>=])"
)


def read_event_table(file: InputFile, scale: str | None, types: Sequence[str]) -> tuple[Events, Screening, Table]:
    table = read_table(file, ("lon", "lat"), ALIASES, number_repeats=True, keep_misfits=True)
    found, screening = find_columns(table), Screening(len(table.lines), table.place)
    misfit = np.isin(np.arange(len(table.lines)), list(table.misfits))
    remedy = "If it is an event, give it the header's columns, and quote any value that holds the delimiter."
    screening.leave_out(misfit, table.misfits.__getitem__, remedy)
    _settle_type(table, found)
    magnitude, magnitude_type = _magnitudes(table, found, scale, types, screening)
    lon, lat = (_angle(table, name, found.get(f"{name}_minutes"), screening) for name in ("lon", "lat"))
    seconds, depth_km = event_seconds(table, found, screening), _depths(table, found, screening)
    kinds = named(table.columns[found["kind"]], kind_name) if "kind" in found else np.full(len(lon), EARTHQUAKE, object)
    for heading in (name for name in STATUS_HEADINGS if name in table.columns):
        status = named(table.columns[heading], kind_name)
        kinds = np.where((status == "deleted") | (status == "rejected"), status, kinds)
    pass_over_harmless(table)
    return Events(seconds, lon, lat, depth_km, magnitude, magnitude_type, kinds), screening, table


def _settle_type(table: Table, found: dict[str, str]) -> None:
    """A column headed 'type' is the event's in ComCat, the magnitude's in AFAD, and the moment tensor's in ISC-GEM."""
    for heading in (name for name in ("type", "type#2") if name in table.columns):
        if {"kind", "magnitude_type"} <= set(found):
            return
        values = {cell.lower() for cell in set(table.columns[heading])} - {""}
        if "smajax" in table.columns or (values and values <= {"bdc", "dc"}):
            continue
        of_magnitudes = sum(value.startswith("m") and len(value) <= 5 for value in values) > len(values) / 2
        name = "magnitude_type" if of_magnitudes else "kind"
        if found.setdefault(name, heading) != heading:
            table.columns.used.discard(heading)


def _magnitudes(
    table: Table, found: dict[str, str], scale: str | None, wanted: Sequence[str], screening: Screening
) -> tuple[Floats, np.ndarray]:
    """With a column for each type, an event takes the first of the wanted types that it has."""

    def read(heading: str) -> Floats:
        values, unreadable, cause = numbers_of(table, heading, lambda text: number(text.removeprefix("m")))
        screening.leave_out(unreadable, cause, "Give a number, such as 5.3.")
        return values

    typed = [name for name in MAGNITUDE_TYPES if name in found]
    chosen = [scale] if scale in typed else [] if "magnitude_type" in found else [n for n in wanted if n in typed]
    if chosen:
        table.pass_over(*(found[name] for name in (*typed, "magnitude", "magnitude_type") if name in found))
    elif "magnitude" in found:
        return read(found["magnitude"]), _types(table, found.get("magnitude_type"))
    elif not typed:
        remedy = f"Head it magnitude, mag, M, Mj or Mw. Found: {', '.join(table.columns)[:200]}."
        raise InputError("no column magnitude", remedy, table.header)
    elif len(rivals := [name for name in typed if name in RIVAL_TYPES] or typed) > 1:
        chosen = [name for name in wanted if name in typed]
        if not chosen:
            remedy = "Choose with --magnitude-scale, or with --magnitude-types in order of preference."
            raise InputError(f"there are magnitudes in {' and '.join(rivals).lower()}", remedy, table.header)
    magnitude, types = np.full(len(table.lines), np.nan), np.full(len(table.lines), "", object)
    for name in chosen or rivals:
        lacking = ~((magnitude > -5) & (magnitude < 9.85) & (magnitude != 0))
        values = read(found[name])
        taken = lacking & (~np.isnan(values) | np.isnan(magnitude))
        magnitude[taken], types[taken] = values[taken], name
    return magnitude, types


def _types(table: Table, heading: str | None) -> np.ndarray:
    if heading is None:
        return np.full(len(table.lines), "", object)
    cells = table.columns[heading]
    if {"l", "L"} & set(cells):  # an American network's letters, where d is a duration magnitude and not JMA's
        return named(cells, lambda cell: type_name("md" if cell.lower() == "d" else cell))
    return named(cells, type_name)


def _angle(table: Table, heading: str, minutes_heading: str | None, screening: Screening) -> Floats:
    remedy = "Give degrees, such as 37.495 or 37°29.7′N."
    values, unreadable, cause = numbers_of(table, heading, degrees)
    screening.leave_out(unreadable, cause, remedy)
    if minutes_heading is None or (np.nan_to_num(values) % 1 != 0).any():
        return values
    minutes, unreadable, cause = numbers_of(table, minutes_heading)
    screening.leave_out(unreadable | (np.abs(minutes) > 60), cause, remedy)
    return values + np.copysign(np.nan_to_num(minutes) / 60, values)


def _depths(table: Table, found: dict[str, str], screening: Screening) -> Floats:
    if not (heading := found.get("depth_km") or found.get("depth_m")):
        return np.full(len(table.lines), np.nan)
    per_km = 1.0 if "depth_km" in found else UNITS_PER_KM["m"]
    for text, place in table.titles if "depth_km" in found else ():
        if stated := _DEPTH_UNIT.search(plain(text[:500]).lower()):
            if "km" in heading:
                screening.notes.append(f"{place}: this gives depths in {stated[1]}, but '{heading}' is followed.")
            else:
                per_km = UNITS_PER_KM[stated[1]]
    written, unreadable, cause = numbers_of(table, heading, kilometres if per_km == 1 else number)
    depth_km = np.where(np.isin(written, (-999, -9999, -99999)), written, written / per_km)  # marks of "unknown"
    screening.refuse_if_common(unreadable, cause, "Give a number, and leave an unknown depth blank.")
    screening.mend(unreadable, cause, "The event is kept, with no depth.")
    return depth_km
