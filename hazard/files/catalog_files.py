"""Earthquake catalogs: JMA records, QuakeML, and tables such as ComCat's. The content shows which."""

import math
import re
from contextlib import suppress

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place
from hazard.files.catalog_jma import RECORD, read_jma
from hazard.files.catalog_values import Placer, calendar_seconds, checked, kind_name, named, refuse_first, type_name
from hazard.files.dates import seconds_of
from hazard.files.tables import BLANKS, Table, read_table
from hazard.files.text import InputFile, number_at, plain
from hazard.files.xml_documents import Element, stream_xml
from hazard.provenance import Provenance
from hazard.seismicity.events import EARTHQUAKE, Events, seconds_at

SPELLINGS = {
    "lon": "longitude long lng lon_deg longitude_deg 経度 東経 経度_度 震央経度",
    "lat": "latitude lat_deg latitude_deg 緯度 北緯 緯度_度 震央緯度",
    "depth_km": "depth dep 深さ 深さ_km 深度 深度_km 震源深さ 震源深さ_km 震源の深さ 震源の深さ_km",
    "magnitude": "mag m マグニチュード マグニチュード_m 規模 地震規模 地震の規模",
    "mj": "mjma m_jma 気象庁マグニチュード",
    "mw": "モーメントマグニチュード",
    "magnitude_type": "magtype mag_type magnitudetype magnitude_scale マグニチュード種別 m種別",
    "kind": "type event_type eventtype 種別 地震種別",
    "time": "time_utc time_jst origin_time origintime 時刻 発生時刻 発震時刻 発震時 震源時 地震の発生時刻",
    "date": "datetime date_time timestamp origin_date 日付 年月日 日時 発生日 "
    "発生日時 発生年月日 地震の発生日 地震発生日時",
    "year": "yr decimal_year 年",
    "month": "mo mon 月",
    "day": "dy 日",
    "hour": "hr 時",
    "minute": "min 分",
    "second": "sec 秒",
}
ALIASES = {spelling: name for name, spellings in SPELLINGS.items() for spelling in spellings.split()}
CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_ANGLE = re.compile(
    r"(?P<lead>北緯|南緯|東経|西経|[nsew-])? ?(?P<d>\d{1,3}(?:\.\d+)?) ?[°度]? ?"
    r"(?:(?<=[°度 ])(?P<m>[0-5]?\d(?:\.\d+)?) ?[′'分] ?"
    r"(?:(?P<s>[0-5]?\d(?:\.\d+)?) ?(?:′′|''|[\"秒]))?)? ?(?P<side>[nsew])?"
)


def read_catalog(file: InputFile, scale: str | None = None) -> tuple[Events, Provenance, list[str]]:
    """The events, their provenance, and warnings. `scale` chooses between columns Mj and Mw."""
    head = "" if file.data.startswith((b"PK\3\4", b"PAR1")) else _head(file)
    provenance = Provenance("earthquake catalog", file=str(file.path), sha256=file.sha256)
    if head.lstrip().startswith("<"):
        events, place = _quakeml(file)
    elif RECORD.search(plain(head)):
        events, place = read_jma(file, file.text())
    else:
        table = read_table(file, ("lon", "lat"), ALIASES)
        events, place, provenance = _tabled(table, scale), table.place, table.provenance(provenance.name)
    events, notes = checked(events, place)
    return events, provenance, notes


def _head(file: InputFile) -> str:
    try:
        return file.text()[:2000]
    except InputError:
        if file.data.startswith(b"<?xml"):  # which may declare a Western encoding
            return "<"
        raise


def _tabled(table: Table, scale: str | None) -> Events:
    columns, count = table.columns, len(table.lines)
    sizes = [name for name in ("magnitude", "mj", "mw", "ml", "mb") if name in columns]
    size = next((name for name in (str(scale).lower(), "magnitude") if name in sizes), sizes[0] if sizes else None)
    if size is None:
        remedy = f"Head it magnitude, mag, M, Mj or Mw. Found: {', '.join(columns)[:200]}."
        raise InputError("no column magnitude", remedy, table.header)
    if len(sizes) > 1 and size not in (str(scale).lower(), "magnitude"):
        raise InputError(
            f"there are magnitudes in {' and '.join(sizes)}", "Choose with --magnitude-scale.", table.header
        )
    if size == "magnitude" and "magnitude_type" in columns:
        types = named(columns["magnitude_type"], type_name)
    else:
        types = np.full(count, "" if size == "magnitude" else type_name(size), object)
    kinds = named(columns["kind"], kind_name) if "kind" in columns else np.full(count, EARTHQUAKE, object)
    depth_km = _measured(table, "depth_km") if "depth_km" in columns else np.full(count, np.nan)
    if "depth_km" not in columns and (metres := next((n for n in ("depth_m", "depth_(m)") if n in columns), None)):
        depth_km = table.numbers(metres, blank=True) / 1000
    lon, lat = _measured(table, "lon"), _measured(table, "lat")
    return Events(_times(table), lon, lat, depth_km, table.numbers(size, blank=True), types, kinds)


def _times(table: Table) -> Floats:
    columns = table.columns
    if "date" not in columns and all(name in columns for name in CALENDAR[:3]):
        zeros = np.zeros(len(table.lines))
        clock = [np.nan_to_num(table.numbers(name, True)) if name in columns else zeros for name in CALENDAR[3:]]
        parts = [*map(table.numbers, CALENDAR[:3]), *clock]
        if "time" not in columns or "hour" in columns:
            return calendar_seconds(parts, table.place)
        if re.match(r"\d\d?[:時]", columns["time"][0]):
            of_day = seconds_of([f"1970-01-01 {cell}" for cell in columns["time"]], "time", table.place)
            return calendar_seconds(parts, table.place) + of_day
    names = [name for name in ("date", "time") if name in columns]
    if len(names) == 2 and not re.match(r"(?:午[前後])?\d\d?[:時]|\d{6}(?:\.|$)|$", plain(columns["time"][0])):
        names = ["time"]  # which holds the date too
    if names and not re.fullmatch(r"\d{3,4}(?:\.\d+)?", columns[names[0]][0]):
        return table.seconds(*names)
    if not names and "year" not in columns:
        remedy = f"Add 'time', or 'date' and 'time', or 'year', 'month' and 'day'. Found: {', '.join(columns)[:200]}."
        raise InputError("no column time", remedy, table.header)
    years = table.numbers(names[0] if names else "year")
    remedy = "Give dates such as 2024-01-31, or decimal years."
    refuse_first((years < 1) | (years > 3000), lambda row: f"{years[row]:g} is not a year", remedy, table.place)
    return seconds_at(years)


def _measured(table: Table, name: str) -> Floats:
    """Plain numbers, or as JMA's database prints them: 37°29.7′N, 16 km."""
    with suppress(InputError):
        return table.numbers(name, blank=True)
    values = np.empty(len(table.lines))
    for row, cell in enumerate(table.columns[name]):
        text = plain(cell).lower()
        if text in BLANKS or text == "不明データ":
            values[row] = math.nan
        elif name == "depth_km":
            values[row] = 0.0 if text == "ごく浅い" else number_at(text.removesuffix("km"), "depth", table.place(row))
        elif found := _ANGLE.fullmatch(text):
            sign = -1 if {found["lead"], found["side"]} & {"s", "w", "-", "南緯", "西経"} else 1
            values[row] = sign * (float(found["d"]) + float(found["m"] or 0) / 60 + float(found["s"] or 0) / 3600)
        else:
            values[row] = number_at(cell, name, table.place(row))
    return values


def _quakeml(file: InputFile) -> tuple[Events, Placer]:
    """Each event's preferred origin and magnitude, or else its first."""
    lines: list[int] = []
    times, numbers, types, kinds = [], [], [], []
    for event in stream_xml(file, "event"):
        origin, size = _preferred(event, "origin"), _preferred(event, "magnitude")
        numbers.append([*(_number(origin, tag) for tag in ("longitude", "latitude", "depth")), _number(size, "mag")])
        lines.append((origin or event).line)
        times.append(_text(origin, "time", "value") if origin else "1970-01-01")  # left out later, having no place
        types.append(_text(size, "type"))
        kinds.append(_text(event, "type"))
    if not lines:
        raise InputError("the XML has no <event>", "Check that it is a QuakeML catalog.", file.place(1))

    def place(row: int) -> Place:
        return file.place(lines[row])

    lon, lat, depth_m, magnitude = np.array(numbers).T
    seconds = seconds_of(times, "time", place)
    return Events(seconds, lon, lat, depth_m / 1000, magnitude, named(types, type_name), named(kinds, kind_name)), place


def _preferred(event: Element, tag: str) -> Element | None:
    found, wanted = event.findall(tag), _text(event, f"preferred{tag.capitalize()}ID")
    chosen = next((item for item in found if item.attrib.get("publicID", "").strip() == wanted), None)
    if wanted and not chosen and len(found) > 1:
        raise InputError(f"the event has no {tag} '{wanted}'", "Correct its preferred id.", event.place)
    return chosen or next(iter(found), None)


def _text(element: Element | None, *path: str) -> str:
    for tag in path:
        element = element.find(tag) if element else None
    return element.text if element else ""


def _number(element: Element | None, tag: str) -> float:
    text = _text(element, tag, "value")
    return number_at(text, tag, element.place) if element and text.lower() not in BLANKS else math.nan
