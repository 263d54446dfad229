"""A site's recorded events, and the file of ratios that is made from them."""

import copy
import glob
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hazard.arrays import Floats
from hazard.cautions import warn
from hazard.errors import InputError, Place
from hazard.files.parsing.in_memory import EarlierResult, Input, Name, is_in_memory
from hazard.files.parsing.tables import Table, folded, read_table, table_name
from hazard.files.parsing.text import InputFile, number_at, plain
from hazard.files.records.records_in_memory import record_names
from hazard.files.results.own_results import stored_record, warn_if_superseded
from hazard.geometry.sites import Sites
from hazard.geometry.sphere import distance_km
from hazard.provenance import Provenance

MAX_BYTES, MAX_EVENTS = 10_000_000, 5000
RATIOS_FORMAT_VERSION = 1
RANGES = {"magnitude": (3, 9.5), "xeq_km": (0.1, 2000), "lon": (-180, 360), "lat": (-90, 90), "depth_km": (0, 700)}
RANGES |= {"dt_s": (1e-5, 0.5)}
HYPOCENTRE = ("lon", "lat", "depth_km")
ALIASES = {"file": "files", "mj": "magnitude", "event": "id", "longitude": "lon", "latitude": "lat"}
ALIASES |= {"units": "unit", "dt": "dt_s", "xeq": "xeq_km"}
ALIASES |= dict.fromkeys(("magnitude_type", "mag_type", "magtype"), "magnitude_scale")
COLUMNS = ("id", "files", "unit", "magnitude_scale", *RANGES)
LABELS = ("name", "date", "time", "origin_time", "region")
JMA_SCALES = ("mj", "mjma", "m_jma", "jma", "j", "d", "v")  # the last three as in JMA's catalog
DEEPEST_KM = 60.0  # of the events behind Noda's spectra, as recalled


@dataclass(frozen=True)
class RecordedEvent:
    id: str
    mj: float
    xeq_km: float
    point_source: bool  # xeq_km is the hypocentral distance
    files: list[Path]
    unit: str | None
    dt_s: float | None
    place: Place


def events_name(events: Input) -> Name:
    """Of a table in memory, each record that is in memory too is given a name, which takes its place."""
    if hasattr(events, "keys") and not isinstance(events, EarlierResult):
        table: Any = dict(events) if isinstance(events, Mapping) else copy.copy(events)
        for heading in [key for key in table if folded(str(key)) in ("files", "file")]:
            if isinstance(cells := table[heading], Iterable) and not isinstance(cells, str):
                table[heading] = [_names_in(cell, row) for row, cell in enumerate(cells)]
        events = table
    return table_name(events, "events")


def _names_in(cell: Any, row: int) -> str:
    is_blank = cell is None or isinstance(cell, float)
    return "" if is_blank else ";".join(map(str, record_names(cell, f"events.files[{row}]")))


def read_events(path: Path, site: Sites) -> tuple[list[RecordedEvent], Provenance]:
    table = read_table(InputFile.read(path, max_bytes=MAX_BYTES), ("magnitude", "files"), ALIASES)
    if len(table.lines) > MAX_EVENTS:
        raise InputError(f"there are {len(table.lines)} events", f"Give up to {MAX_EVENTS}.", table.header)
    table.pass_over(*LABELS)
    events = [_event(table, row, site) for row in range(len(table.lines))]
    seen: set[object] = set()
    for event in events:
        for key in (event.id, *event.files):
            if key in seen:
                remedy = "Give each event one row, with all its files and an id of its own."
                raise InputError(f"'{key}' is repeated", remedy, event.place)
            seen.add(key)
    return events, table.provenance(path.name)


def _event(table: Table, row: int, site: Sites) -> RecordedEvent:
    cells = {name: table.columns[name][row] for name in COLUMNS if name in table.columns and table.columns[name][row]}
    place = table.place(row)

    def value(name: str) -> float:
        (low, high), found = RANGES[name], number_at(cells.get(name), name, place)
        if not low <= found <= high:
            raise InputError(f"{name} is {found:g}", f"It must be from {low:g} to {high:g}.", place)
        return found

    def hypocentral_km() -> float:
        lon, lat, depth_km = map(value, HYPOCENTRE)
        return float(np.hypot(distance_km(site.lon[0], site.lat[0], lon, lat), depth_km))

    located = all(name in cells for name in HYPOCENTRE)
    if "xeq_km" in cells:
        xeq_km = value("xeq_km")
        with suppress(InputError):  # beside xeq_km a hypocentre is only a check
            if located and np.isfinite(site.lon[0]) and not xeq_km / 3 < hypocentral_km() < xeq_km * 3:
                text = (
                    f"xeq_km is {xeq_km:g}, and is used, but the hypocentre is {hypocentral_km():.0f} km from the site."
                )
                warn(f"{text} Check both.", place)
    elif not located:
        raise InputError("the event has no distance", "Give xeq_km, or lon, lat and depth_km.", place)
    elif np.isnan(site.lon[0]):
        raise InputError("a hypocentre gives no distance without a site", "Give --site, or xeq_km.", place)
    elif not RANGES["xeq_km"][0] <= (xeq_km := hypocentral_km()) <= RANGES["xeq_km"][1]:
        raise InputError(f"the event is {xeq_km:.0f} km from the site", "Check lon and lat.", place)
    with suppress(InputError):
        if value("depth_km") > DEEPEST_KM:
            warn(
                f"The event is {value('depth_km'):g} km deep. Noda's spectra rest on events to {DEEPEST_KM:g} km.",
                place,
            )
    if plain(scale := cells.get("magnitude_scale", "mj")).lower() not in JMA_SCALES:
        warn(f"The magnitude is {scale}, but is taken as JMA's, which Noda's spectra need. Convert it.", place)
    files, dt_s = _files(cells.get("files", ""), place), value("dt_s") if "dt_s" in cells else None
    name = cells.get("id", str(row + 1))
    return RecordedEvent(name, value("magnitude"), xeq_km, "xeq_km" not in cells, files, cells.get("unit"), dt_s, place)


def _files(cell: str, place: Place) -> list[Path]:
    """Names or patterns, parted by ; or |, relative to the table."""
    folder, paths = Path(place.file).parent, []
    for name in filter(None, (part.strip().replace("\\", "/") for part in re.split(r"[;|\n]", cell))):
        name = os.path.expanduser(name)
        found = (
            [name] if is_in_memory(name) or os.path.exists(folder / name) else sorted(glob.glob(name, root_dir=folder))
        )
        if not found:
            raise InputError(f"no record file {folder / name}", "Names are relative to this table's folder.", place)
        paths += [folder / one for one in found]
    if not 1 <= len(paths) <= 3:
        remedy = "Name one to three, parted by ';': one sensor's components."
        raise InputError(f"the event has {len(paths)} record files", remedy, place)
    return paths


def warn_if_old_ratios(path: Path, source: str) -> None:
    """Away from the record of their run, those of the first release are known by the wording of their source."""
    if stored_record(path):
        warn_if_superseded(path)
    elif "to noda2002. Events table" in source:
        text = "These ratios were made with Noda's horizontal site term as hazard first shipped it, since corrected."
        warn(f"{text} Unless the site's Vs is 2.2 km/s or more, run 'hazard correction' again.", Place(str(path)))


def ratios_notes(standing: str, source: str) -> dict[str, str]:
    notes = {"format_version": str(RATIOS_FORMAT_VERSION), "name": "observed correction"}
    return notes | {"standing": standing, "source": source}


def as_written(values: Floats) -> Floats:
    """So that a tree has the same ratios from a result as from its file."""
    return np.array([float(f"{value:.10g}") for value in values])


def write_ratios(path: Path, columns: dict[str, Floats], notes: dict[str, str]) -> None:
    """What a tree's `observed_ratios` reads."""
    lines = [*(f"# {key}: {text}" for key, text in notes.items()), ",".join(columns)]
    lines += [",".join(f"{value:.10g}" for value in row) for row in zip(*columns.values(), strict=True)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
