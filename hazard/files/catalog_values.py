"""What the readers of earthquake catalogs share: calendars, names and checks."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hazard.arrays import Bools, Floats
from hazard.errors import InputError, Place
from hazard.files.text import plain
from hazard.seismicity.events import EARTHQUAKE, Events

Placer = Callable[[int], Place]

NATURAL = ("", "eq", "not_reported", "null", "natural", "natural_earthquake", "地震", "自然地震", "通常地震")
KINDS = {**dict.fromkeys(NATURAL, EARTHQUAKE), "人工地震": "artificial", "低周波地震": "low_frequency"}
TYPES = {"mj": "Mj", "mjma": "Mj", "jma": "Mj", "j": "Mj", "w": "Mw", "ms": "Ms", "ms_20": "Ms", "ml": "ML", "m": ""}
JMA_TYPES = {**dict.fromkeys("JDdVv", "Mj"), "W": "Mw", "B": "mb", "S": "Ms"}


def kind_name(text: str) -> str:
    name = "_".join(plain(text).lower().replace("-", " ").split())
    return KINDS.get(name, name)


def type_name(text: str) -> str:
    """mww, mwc and the like are all Mw; JMA's letters J, D and V are all Mj."""
    name = plain(text).lower()
    return "Mw" if name.startswith("mw") else JMA_TYPES.get(name.upper()) or TYPES.get(name, name)


def named(cells: Sequence[str], name: Callable[[str], str]) -> np.ndarray:
    names = {cell: name(cell) for cell in set(cells)}
    return np.array([names[cell] for cell in cells], object)


def refuse_first(bad: Bools, cause: Callable[[int], str], remedy: str, place: Placer) -> None:
    if bad.any():
        raise InputError(cause(row := int(bad.argmax())), remedy, place(row))


def calendar_seconds(parts: Sequence[Floats], place: Placer) -> Floats:
    """From year, month, day, hour, minute and second."""

    def cause(row: int) -> str:
        return "there is no such time as {:g}-{:02g}-{:02g} {:02g}:{:02g}:{:02g}".format(*(p[row] for p in parts))

    bad = ~((parts[5] >= 0) & (parts[5] < 61))
    for part, (low, high) in zip(parts, ((1, 9999), (1, 12), (1, 31), (0, 24), (0, 60)), strict=False):
        bad |= ~((part >= low) & (part <= high) & (part == np.floor(part)))
    refuse_first(bad, cause, "Correct it.", place)
    year, month, day, hour, minute, second = parts
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    first, following = (m.astype("datetime64[D]").astype(float) for m in (months, months + 1))
    refuse_first(day > following - first, cause, "Correct it.", place)
    return ((first + day - 1) * 24 + hour) * 3600 + minute * 60 + second


def checked(events: Events, place: Placer) -> tuple[Events, list[str]]:
    """Depths positive down and values within the Earth's, and a note of anything that was changed."""
    lon, lat, depth, magnitude, notes = events.lon, events.lat, events.depth_km, events.magnitude, []
    refuse_first(
        (np.abs(lat) > 90) | (lon < -180) | (lon > 360),
        lambda row: f"longitude {lon[row]:g}, latitude {lat[row]:g} is not on the Earth",
        "Give degrees; are the two swapped?",
        place,
    )
    if (depth < 0).sum() > (depth > 0).sum() and (not (depth > 0).any() or np.nanmin(depth) < -10):
        depth = 0.0 - depth
        notes.append(f"{place(0).file}: the depths are negative, and were read as distances below the surface.")
    remedy = "Give depths in km, from -10 to 800, and leave an unknown one blank."
    refuse_first((depth < -10) | (depth > 800), lambda row: f"depth is {events.depth_km[row]:g} km", remedy, place)
    remedy = "Give magnitudes from -5 to 9.8, and leave an unknown one blank."
    refuse_first((magnitude < -5) | (magnitude > 9.8), lambda row: f"magnitude is {magnitude[row]:g}", remedy, place)
    return replace(events, depth_km=depth), notes
