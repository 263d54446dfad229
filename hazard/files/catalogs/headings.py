"""Which column of a catalog's table holds what."""

import re
from collections.abc import Iterable

from hazard.files.parsing.tables import Table, without_marks

EPICENTRE = {
    "lon": "longitude long lng lon_deg longitude_deg lon_e long_e longitude_e longitude_oe evlo ev_longitude "
    "event_longitude longitud boylam 経度 東経 経度_度 震央経度 经度",
    "lat": "latitude lat_deg latitude_deg lat_n latitude_n latitude_on evla ev_latitude "
    "event_latitude latitud enlem 緯度 北緯 緯度_度 震央緯度 纬度",
}
# The first spelling that a table has is the one that is read.
SPELLINGS = {
    "lon_minutes": "lon_min long_min longitude_min lon_minutes longitude_minutes 経度_分",
    "lat_minutes": "lat_min latitude_min lat_minutes latitude_minutes 緯度_分",
    "depth_km": "depth_km depth dep dep_km depthkm focal_depth focal_depth_km evdp ev_depth_km profundidad derinlik "
    "prof_km profondeur 深さ 深さ_km 深度 深度_km 震源深さ 震源深さ_km 震源の深さ 震源の深さ_km",
    "depth_m": "depth_m dep_m depth_metres depth_meters 深さ_m 深度_m 震源深さ_m",
    "magnitude": "magnitude mag magnitud マグニチュード マグニチュード_m 規模 地震規模 地震の規模 震级 m",
    "Mj": "mj mjma m_jma mag_mj magnitude_mj マグニチュード_mj 気象庁マグニチュード",
    "Mw": "mw m_w mag_mw magnitude_mw moment_magnitude マグニチュード_mw モーメントマグニチュード",
    "ML": "ml mag_ml magnitude_ml",
    "mb": "mb mag_mb magnitude_mb",
    "Ms": "ms mag_ms magnitude_ms",
    "md": "md mag_md magnitude_md",
    "mlv": "mlv",
    "magnitude_type": "magnitude_type magtype mag_type magnitudetype magnitude_scale マグニチュード種別 m種別",
    "kind": "kind event_type eventtype etype evtype et 種別 地震種別",
    "type": "type",  # of the event, or of its magnitude
    "date": "date datetime date_time timestamp origin_date event_date yyyymmdd yyyy_mm_dd yyy_mm_dd ymd fecha tarih "
    "datum 日付 日期 年月日 日時 発生日 発生日時 発生年月日 地震の発生日 地震発生日時",
    "time": "time origin_time origintime event_time time_string ot hh_mm_ss hh_mm_ss_ss hhmmss hhmm hrmn "
    "時刻 時分 時分秒 発生時刻 発震時刻 発震時 震源時 地震の発生時刻 发震时刻",
    "year": "year yr yyyy years yy iyr decimal_year decimalyear dec_year decyear "
    "año ano anno année jahr yil yıl 年 西暦",
    "month": "month mon mth mnth months imo mes mese mois monat ay 月",
    "day": "day dy da dd days idy día dia giorno jour tag gün gun 日",
    "month_day": "mmdd mody monthday month_day 月日",
    "day_of_year": "day_of_year dayofyear doy jday julday julian_day julianday yday 通日",
    "hour": "hour hr hh ho hours hrs ihr hora ora heure stunde saat 時 时",
    "minute": "minute min mi minutes mins imn minuto dakika 分",
    "second": "second sec se ss ss_s ss_ss sc seconds secs segundo sekunde saniye 秒",
}
CALENDAR = ("year", "month", "day", "hour", "minute", "second")
TIMES = ("date", "time", "month_day", "day_of_year", *CALENDAR)
MAGNITUDE_TYPES = ("Mj", "Mw", "ML", "mb", "Ms", "md", "mlv")
# Headings with other meanings (m for magnitude, mo for moment, h for depth), which count beside their neighbour alone.
BY_NEIGHBOUR = (
    ("month", ("year", "day"), ("mo", "mm", "m", "mn")),
    ("day", ("month",), ("d",)),
    ("hour", ("day", "day_of_year", "date", "year"), ("h",)),
    ("minute", ("hour",), ("mm", "m", "mn")),
    ("second", ("minute",), ("s",)),
)
ALIASES = {spelling: spelling for spellings in SPELLINGS.values() for spelling in spellings.split()}
ALIASES |= {spelling: name for name, spellings in EPICENTRE.items() for spelling in spellings.split()}

_CLOCK_OR_PATTERN = re.compile(r"^(?:utc|jst|gmt|local)_|_(?:utc|ut|jst|gmt|local|iso|y{4}\w*|dd_mm\w*|hh\w*)$")
# Names, agencies, errors, quality and mechanisms, as ComCat, FDSN, ISC, ISC-GEM, JMA, GeoNet and OpenQuake head them.
_HARMLESS = re.compile(
    r"(?:\w*_|event|public|contributor|origin|loc|mag|ev)?id|identifier|no|index|番号|通し番号"
    r"|place|region\w*|country|\w*location(?:_?name)?|name|geometry|震央地名|震源地|震央|地名|地震名|最大震度|震度"
    r"|\w*(?:author|agency|source|_auth)|catalog|contributor|net|updated|modificationtime|status|evaluation\w+"
    r"|\w*(?:error|uncertainty)\w*|\w*_(?:err|unc)|unc(?:_\w+)?|sig(?:ma)?_?m\w*|smajax|sminax|semim(?:aj|in)or90"
    r"|depfix|depth_?type|earthmodel|nst|magnst|nph|ngrm|gt|gap|azimuthalgap|dmin|minimumdistance|rms|q|s|\w+count"
    r"|(?:str|strike|dip|rake)\d?|mo|fac|m(?:rr|tt|pp|rt|rp|tp|pr)"
)


def _key(heading: str) -> str:
    """Without its marks, the number of a repeat, a time zone or a pattern such as (yyyy/mm/dd)."""
    key = without_marks(re.sub(r"(?<=.)[#.]\d+$", "", heading))
    return key if key in ALIASES else _CLOCK_OR_PATTERN.sub("", key)


def find_columns(table: Table) -> dict[str, str]:
    """The heading of each thing that the table holds, by its name in SPELLINGS."""
    headings = list(table.columns)
    keys = [_key(heading) for heading in headings]
    found = {}
    for name, spellings in SPELLINGS.items():
        if present := [keys.index(spelling) for spelling in spellings.split() if spelling in keys]:
            found[name] = present[0]
    if "year" not in found and "y" in keys and not {"date", "time"} & set(found):
        found["year"] = keys.index("y")
    for name, neighbours, short_forms in BY_NEIGHBOUR:
        taken = {at for other, at in found.items() if other in CALENDAR}
        beside = [found[other] + side for other in neighbours if other in found for side in (1, -1)]
        beside = [at for at in beside if 0 <= at < len(keys) and at not in taken and keys[at] in short_forms]
        if name == "hour":  # h is a depth too, unless minutes follow it
            beside = [at for at in beside if keys[at + 1 : at + 2] in (["m"], ["mm"], ["mn"], ["mi"], ["min"])]
            beside = [at for at in beside if not _holds_magnitudes(table, headings[at + 1])]
        if name == "month" and {"year", "day"} <= set(found) and "mo" in keys:
            beside.append(keys.index("mo"))
        if (
            name not in found
            and beside
            and not (keys[beside[0]] == "m" and _holds_magnitudes(table, headings[beside[0]]))
        ):
            found[name] = beside[0]
    calendar = {at for name, at in found.items() if name in CALENDAR}
    if found.get("magnitude") in calendar:
        del found["magnitude"]
        if others := [at for at, key in enumerate(keys) if key == "m" and at not in calendar]:
            found["magnitude"] = others[0]
    return {name: headings[at] for name, at in found.items()}


def _holds_magnitudes(table: Table, heading: str) -> bool:
    """Of a column m, which may hold months or minutes instead."""
    return any(re.fullmatch(r"\d\.(?:\d|\d*[1-9]\d*)", str(cell)) for cell in table.columns.stored[heading][:200])


def headings_of(table: Table, names: Iterable[str]) -> list[str]:
    """Every column that is spelt as one of these things."""
    spellings = {spelling for name in names for spelling in SPELLINGS[name].split()}
    return [heading for heading in table.columns if _key(heading) in spellings]


def pass_over_harmless(table: Table) -> None:
    table.pass_over(*(heading for heading in table.columns if _HARMLESS.fullmatch(_key(heading))))
    if "mainshock" in table.columns and "counted" in table.columns:  # our own table of events
        table.pass_over("mainshock", "counted")
