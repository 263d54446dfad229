"""QuakeML catalogs, read as a stream."""

import math

import numpy as np

from hazard.errors import InputError, Place
from hazard.files.catalogs.values import Screening, kind_name, named, type_name
from hazard.files.parsing.dates import DATE_REMEDY, seconds_of
from hazard.files.parsing.tables import BLANKS
from hazard.files.parsing.text import InputFile, number_at
from hazard.files.parsing.xml_documents import Element, stream_xml
from hazard.seismicity.events import Events


def read_quakeml(file: InputFile) -> tuple[Events, Screening]:
    """Each event's preferred origin and magnitude, or else its first."""
    lines: list[int] = []
    times, numbers, types, kinds = [], [], [], []
    faults: dict[int, str] = {}
    for row, event in enumerate(stream_xml(file, "event")):
        origin = size = None
        try:
            origin, size = _preferred(event, "origin"), _preferred(event, "magnitude")
            hypocentre = [_number(origin, tag) for tag in ("longitude", "latitude", "depth")]
            numbers.append([*hypocentre, _number(size, "mag")])
        except InputError as error:
            faults[row] = error.cause
            numbers.append([math.nan] * 4)
        lines.append((origin or event).line)
        times.append(_text(origin, "time", "value") if origin else "1970-01-01")  # left out later, having no place
        types.append(_text(size, "type"))
        kinds.append(_text(event, "type"))
    if not lines:
        raise InputError("the XML has no <event>", "Check that it is a QuakeML catalog.", file.place(1))

    def place(row: int) -> Place:
        return file.place(lines[row])

    screening = Screening(len(lines), place)
    screening.leave_out(np.isin(np.arange(len(lines)), list(faults)), faults.__getitem__, "Correct it.")
    seconds = seconds_of(times, "time", place, faults)
    screening.leave_out(np.isnan(seconds), faults.__getitem__, DATE_REMEDY)
    lon, lat, depth_m, magnitude = np.array(numbers).T
    events = Events(seconds, lon, lat, depth_m / 1000, magnitude, named(types, type_name), named(kinds, kind_name))
    return events, screening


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
