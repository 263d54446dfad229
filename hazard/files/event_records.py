"""A site's recorded events, and the file of ratios that is made from them."""

import glob
import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place
from hazard.files.tables import Table, read_table
from hazard.files.text import InputFile, number_at
from hazard.geometry.sites import Sites
from hazard.geometry.sphere import distance_km
from hazard.provenance import Provenance

MAX_BYTES, MAX_EVENTS = 10_000_000, 5000
RATIOS_FORMAT_VERSION = 1
RANGES = {"magnitude": (3, 9.5), "xeq_km": (0.1, 2000), "lon": (-180, 360), "lat": (-90, 90), "depth_km": (0, 700)}
RANGES |= {"dt_s": (1e-5, 0.5)}
HYPOCENTRE = ("lon", "lat", "depth_km")
ALIASES = {"file": "files", "mj": "magnitude", "event": "id", "longitude": "lon", "latitude": "lat"}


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


def read_events(path: Path, site: Sites) -> tuple[list[RecordedEvent], Provenance]:
    table = read_table(InputFile.read(path, max_bytes=MAX_BYTES), ("magnitude", "files"), ALIASES)
    if len(table.lines) > MAX_EVENTS:
        raise InputError(f"there are {len(table.lines)} events", f"Give up to {MAX_EVENTS}.", table.header)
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
    cells, place = {name: column[row] for name, column in table.columns.items() if column[row]}, table.place(row)

    def value(name: str) -> float:
        (low, high), found = RANGES[name], number_at(cells.get(name), name, place)
        if not low <= found <= high:
            raise InputError(f"{name} is {found:g}", f"It must be from {low:g} to {high:g}.", place)
        return found

    if "xeq_km" in cells:
        xeq_km = value("xeq_km")
    elif not all(name in cells for name in HYPOCENTRE):
        raise InputError("the event has no distance", "Give xeq_km, or lon, lat and depth_km.", place)
    elif np.isnan(site.lon[0]):
        raise InputError("a hypocentre gives no distance without a site", "Give --site, or xeq_km.", place)
    else:
        lon, lat, depth_km = map(value, HYPOCENTRE)
        xeq_km = float(np.hypot(distance_km(site.lon[0], site.lat[0], lon, lat), depth_km))
        if not RANGES["xeq_km"][0] <= xeq_km <= RANGES["xeq_km"][1]:
            raise InputError(f"the event is {xeq_km:.0f} km from the site", "Check lon and lat.", place)
    files, dt_s = _files(cells.get("files", ""), place), value("dt_s") if "dt_s" in cells else None
    name = cells.get("id", str(row + 1))
    return RecordedEvent(name, value("magnitude"), xeq_km, "xeq_km" not in cells, files, cells.get("unit"), dt_s, place)


def _files(cell: str, place: Place) -> list[Path]:
    """Names or patterns, parted by ; or |, relative to the table."""
    folder, paths = Path(place.file).parent, []
    for name in filter(None, (part.strip().replace("\\", "/") for part in re.split(r"[;|\n]", cell))):
        name = os.path.expanduser(name)
        found = [name] if os.path.exists(folder / name) else sorted(glob.glob(name, root_dir=folder))
        if not found:
            raise InputError(f"no record file {folder / name}", "Names are relative to this table's folder.", place)
        paths += [folder / one for one in found]
    if not 1 <= len(paths) <= 3:
        remedy = "Name one to three, parted by ';': one sensor's components."
        raise InputError(f"the event has {len(paths)} record files", remedy, place)
    return paths


def write_ratios(path: Path, periods_s: Floats, ratios: dict[str, Floats], standing: str, source: str) -> None:
    """What a tree's `observed_ratios` reads."""
    notes = {"format_version": RATIOS_FORMAT_VERSION, "name": "observed correction", "standing": standing}
    lines = [f"# {key}: {text}" for key, text in (notes | {"source": source}).items()]
    lines.append(",".join(["period_s", *ratios]))
    lines += [",".join(f"{value:.10g}" for value in row) for row in zip(periods_s, *ratios.values(), strict=True)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
