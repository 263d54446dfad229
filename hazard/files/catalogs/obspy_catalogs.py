"""Catalogs in the seismological formats that ObsPy reads. It is an optional extra, imported only for such a file."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hazard.errors import InputError
from hazard.files.catalogs.values import Screening, first_wanted, kind_name, named, type_name
from hazard.files.parsing.text import InputFile
from hazard.files.parsing.through_obspy import obspy_read
from hazard.files.parsing.xml_documents import stream_xml
from hazard.seismicity.events import Events


@dataclass(frozen=True)
class Format:
    name: str
    plugin: str  # ObsPy's name for it. ObsPy is never left to guess, so no other of its readers sees the file
    sign: str  # a pattern that the start of such a file shows
    each_event: str = ""  # a pattern that stands once in each event, so that those that ObsPy skips are counted
    tidy: Callable[[str], str] = str


def _tidy_zmap(text: str) -> str:
    """ObsPy wants ten columns between tabs, and would prefer a rounded decimal year to the month and day beside it."""
    rows = []
    for cells in filter(None, map(str.split, text.split("\n"))):
        cells += ["0"] * (10 - len(cells))
        year, month, day = map(float, cells[2:5])
        if month >= 1 and day >= 1:
            cells[2] = str(math.floor(year + 0.5 - (month - 0.5) / 12))
            cells[7:10] = ["0" if cell.lower() == "nan" else cell for cell in cells[7:10]]
        rows.append("\t".join(cells))
    return "\n".join(rows)


def _tidy_isf(text: str) -> str:
    """Events cut from a bulletin have lost its first two lines."""
    return text if re.search("(?im)^DATA_TYPE BULLETIN", text) else f"DATA_TYPE BULLETIN IMS1.0:short\nBulletin\n{text}"


_NUMBER = r"(?:[-+]?[\d.]+(?:e[-+]?\d+)?|nan)"
_ZMAP_YEAR = r"(?:[12]\d{3}(?:\.\d*)?|[12]\.\d+e\+0*3)"
_NDK_CENTROID, _CMT_NAME = r"^CENTROID: ", r"^ *event name:"
_ISF_EVENT = r"^Event +\d+"
_PHASE_EVENT = r"^# *\d{4}(?: +\d\d?){4}(?: +-?[\d.]+| +nan){9} *$"
FORMATS = (
    Format("SeisComP XML", "SC3ML", r"<seiscomp[ >]"),
    Format("NDK", "NDK", _NDK_CENTROID, _NDK_CENTROID),
    Format("CMTSOLUTION", "CMTSOLUTION", _CMT_NAME + r".*\n *time shift:", _CMT_NAME),
    Format("GSE2 bulletin", "GSE2", r"^DATA_TYPE BULLETIN GSE2|\ABEGIN GSE2"),
    Format(
        "ISF (IMS1.0)",
        "IMS10BULLETIN",
        rf"^DATA_TYPE BULLETIN IMS1|{_ISF_EVENT}.*\s+Date +Time +Err +RMS",
        _ISF_EVENT,
        _tidy_isf,
    ),
    Format("Nordic", "NORDIC", r"\A\s*^ \d{4} [ \d]{4}.[ \d]{4} [ \d.]{4}.[LRD ].{57}1 *$"),
    Format("hypoDD phase", "HYPODDPHA", rf"\A\s*{_PHASE_EVENT}", _PHASE_EVENT),
    Format("PDE (mchedr)", "MCHEDR", r"\AHY\d{8} \d{6}\.\d\d", r"^HY\d{8}"),
    Format("F-net moment tensor", "FNETMT", r"^Origin Time\((?:UT|JST)\)\tLatitude"),
    Format(
        "ZMAP", "ZMAP", rf"\A\s*(?:{_NUMBER}[ \t]+){{2}}{_ZMAP_YEAR}(?:[ \t]+{_NUMBER}){{6,10}}[ \t]*$", tidy=_tidy_zmap
    ),
)


def obspy_format(head: str) -> Format | None:
    return next((form for form in FORMATS if re.search(form.sign, head, re.MULTILINE | re.IGNORECASE)), None)


def read_with_obspy(file: InputFile, form: Format, wanted_types: Sequence[str]) -> tuple[Events, Screening]:
    """Each event's preferred origin and magnitude, or else its first. A magnitude of a wanted type goes before them."""
    text, what = _text(file, form), f"{form.name} catalog"
    try:
        data = form.tidy(text).encode()
    except (ValueError, OverflowError) as error:
        raise InputError(f"this {what} has a broken row ({error})", "Correct it.", file.place()) from None
    catalog, complaints = obspy_read("read_events", data, form.plugin, what, file.place())
    written = len(re.findall(form.each_event, text, re.MULTILINE | re.IGNORECASE)) if form.each_event else 0
    count = max(written, len(catalog))
    if not count:
        raise InputError(f"the {form.name} file has no events", "Check that it is the right one.", file.place())
    numbers, types, kinds = np.full((5, count), np.nan), [""] * count, [""] * count
    for row, event in enumerate(catalog):
        origin = _preferred_first(event.origins, event.preferred_origin_id)
        sizes = [
            size for size in _preferred_first(event.magnitudes, event.preferred_magnitude_id) if size.mag is not None
        ]
        if origin and origin[0].time is not None:
            values = (origin[0].time.timestamp, origin[0].longitude, origin[0].latitude, origin[0].depth)
            numbers[:4, row] = [math.nan if value is None else value for value in values]
        else:
            numbers[0, row] = 0.0  # left out later, having no place
        if sizes:
            size = sizes[first_wanted([size.magnitude_type or "" for size in sizes], wanted_types)]
            numbers[4, row], types[row] = size.mag, size.magnitude_type or ""
        kinds[row] = event.event_type or ""
    screening = Screening(count, lambda _: file.place())
    complaint = f" ({complaints[0]})" if complaints else ""
    screening.leave_out(np.arange(count) >= len(catalog), lambda _: f"ObsPy skipped an event{complaint}", "Correct it.")
    seconds, lon, lat, depth_m, magnitude = numbers
    events = Events(seconds, lon, lat, depth_m / 1000, magnitude, named(types, type_name), named(kinds, kind_name))
    return events, screening


def _text(file: InputFile, form: Format) -> str:
    try:
        text = file.text()
    except InputError:
        text = file.western_text()
    if form.plugin != "SC3ML":
        return text.encode("ascii", "replace").decode()  # a byte to a character, so that columns stay in place
    for _ in stream_xml(file, "origin"):  # which refuses broken XML and entities before ObsPy's parser sees them
        pass
    return text[re.search("<seiscomp[ >]", text, re.IGNORECASE).start() :]  # type: ignore[union-attr]


def _preferred_first(items: Sequence[Any], preferred_id: Any) -> list[Any]:
    return sorted(items, key=lambda item: str(item.resource_id) != str(preferred_id))
