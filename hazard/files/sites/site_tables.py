"""Many sites: from a table, or on a grid."""

import difflib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from hazard.arrays import Floats
from hazard.cautions import warn
from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.entries import Entry, validated
from hazard.files.parsing.tables import Table, read_table
from hazard.files.parsing.text import InputFile, plain
from hazard.files.sites.site_files import UNKNOWN, SiteInput, SiteSpec
from hazard.geometry.sites import Sites
from hazard.geometry.sphere import wrap
from hazard.ground_motion.inputs import INPUTS, SITE_INPUTS, SITE_PARAMETERS, ModelInput

MAX_SITES = 20_000_000
ALIASES = dict.fromkeys(("site", "site_id", "custom_site_id", "地点"), "id") | {
    alias: name for name in SITE_INPUTS for alias in (INPUTS[name].openquake, *INPUTS[name].aliases) if alias
}
LABELS = ("name", "name_ja", "site_name", "address", "名称", "地点名", "住所")  # passed over beside an id
TRUTH = {"1": 1.0, "true": 1.0, "0": 0.0, "false": 0.0}


def read_site_table(path: str | Path, named_at: Place | None = None) -> SiteInput:
    """Ids and order are kept. Without an id column, sites are numbered from 0."""
    return sites_of(read_table(InputFile.read(Path(path), named_at), ("lon", "lat"), ALIASES))


def sites_of(table: Table) -> SiteInput:
    known = ("id", "lon", "lat", *SITE_PARAMETERS)
    others = [name for name in table.columns if name not in (*known, "column")]
    for name in others:
        if difflib.get_close_matches(name, SITE_PARAMETERS, cutoff=0.8):
            raise unknown("column", name, known, table.header)
    values = {name: _column(table, name) for name in known[1:] if name in table.columns}
    ids = np.array(table.columns["id"], object) if "id" in table.columns else numbered(len(table.lines))
    seen: set[str] = set()
    for row, site in enumerate(table.columns.get("id", ())):
        if not site or site in seen:
            cause = f"site id '{site}' is repeated" if site else "the site has no id"
            raise InputError(cause, "Give every site an id of its own.", table.place(row))
        seen.add(site)
    if "id" in table.columns:
        table.pass_over(*LABELS)
    if (nowhere := np.flatnonzero((values["lon"] == 0) & (values["lat"] == 0))).size:
        warn(
            f"the site is at 0, 0, as if its position were missing. Such sites: {nowhere.size:,}.",
            table.place(nowhere[0]),
        )
    soils = tuple(Entry(n, table.place(row)) if n else None for row, n in enumerate(table.columns.get("column", ())))
    sites = Sites(ids, values.pop("lon"), values.pop("lat"), values)
    return SiteInput(sites, (table.provenance("sites"),), columns=soils, tabulated=tuple(values))


def yes_or_no(parameter: ModelInput, cell: str, place: Place) -> float:
    meanings = TRUTH | dict(parameter.words)
    if parameter.may_be_unknown:
        meanings |= {f"{mark:g}": np.nan for mark in UNKNOWN}
    if (word := plain(cell).lower().removesuffix(".0")) not in meanings:
        raise unknown(f"value of {parameter.name}", word, filter(None, meanings), place)
    return float(meanings[word])


def _column(table: Table, name: str) -> Floats:
    if INPUTS[name].words:
        meanings: dict[str, float] = {}
        for row, cell in enumerate(table.columns[name]):
            if cell not in meanings:
                meanings[cell] = yes_or_no(INPUTS[name], cell, table.place(row))
        return np.array([meanings[cell] for cell in table.columns[name]])
    values = table.numbers(name)
    if INPUTS[name].may_be_unknown:
        values = np.where(np.isin(values, UNKNOWN), np.nan, values)
    if not np.isnan(values).all():
        for row in sorted({int(np.nanargmin(values)), int(np.nanargmax(values))}):
            place = table.place(row)
            entries = {key: Entry(value, place) for key, value in {"lon": 0, "lat": 0, name: values[row]}.items()}
            validated(SiteSpec, entries, place)
    return values


def numbered(count: int) -> np.ndarray:
    return np.arange(count).astype(f"U{len(str(count))}")


def grid_sites(bounds: Sequence[float], place: Place) -> Sites:
    """West, south, east, north and step in degrees, both ends included; row by row from the south-west."""
    if len(bounds) != 5:
        raise InputError(
            f"the grid has {len(bounds)} numbers, not 5", "Write WEST,SOUTH,EAST,NORTH,STEP in degrees.", place
        )
    west, south, east, north, step = bounds
    if east < 0 < west:  # across the antimeridian
        east += 360
    if not (-90 <= south <= north <= 90 and -180 <= west <= east <= west + 360 and step > 0):
        remedy = "Write WEST,SOUTH,EAST,NORTH,STEP, with latitudes within ±90 and a step above 0."
        raise InputError("the grid's bounds are out of order or off the Earth", remedy, place)
    columns, rows = (np.floor(span / step + 1e-6) + 1 for span in (east - west, north - south))
    if columns * rows > MAX_SITES:
        raise InputError(
            f"the grid has {columns * rows:,.0f} sites; the most is {MAX_SITES:,}", "Widen the step.", place
        )
    lon, lat = np.meshgrid(west + step * np.arange(columns), south + step * np.arange(rows))
    lon = np.where(lon > 180, wrap(lon), lon)
    return Sites(numbered(lon.size), lon.ravel().round(9), lat.ravel().round(9))


def with_parameters(sites: Sites, beneath: Mapping[str, Floats], over: Mapping[str, Floats]) -> Sites:
    """Single values for every site: `beneath` where the sites have none of their own, and `over` in any case."""

    def spread(values: Mapping[str, Floats]) -> dict[str, Floats]:
        return {name: np.broadcast_to(value, len(sites)) for name, value in values.items()}

    return Sites(sites.ids, sites.lon, sites.lat, {**spread(beneath), **sites.parameters, **spread(over)})
