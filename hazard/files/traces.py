"""What every format of record is read into, and the checks that they share."""

import re
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place, unknown
from hazard.files.text import InputFile, number_at, plain
from hazard.motion.waveform import GAL_PER_G

MAX_SAMPLES = 2_000_000
MAX_GAL = 1e6
DT_RANGE_S = (1e-5, 0.5)  # so that a column of sample numbers is not taken for seconds
HORIZONTAL = "h"  # neither north nor east, or not known to be
GAL_PER_UNIT = {"gal": 1.0, "cm/s2": 1.0, "m/s2": 100.0, "mm/s2": 0.1, "g": GAL_PER_G}
_DIRECTIONS = {
    "ns": ("ns", "n", "north", "南北"),
    "ew": ("ew", "e", "east", "東西"),
    "ud": ("ud", "up", "dwn", "down", "v", "z", "ver", "vert", "vertical", "上下", "鉛直"),
    "h1": ("h1",),
    "h2": ("h2",),
}


@dataclass(frozen=True)
class Trace:
    """One component, as one file gives it."""

    direction: str  # "ns", "ew", "ud", "h1", "h2" or HORIZONTAL; "" where the file does not say
    acc_gal: Floats
    dt_s: float
    place: Place
    origin: str = ""  # the station, sensor and time, where the format names them
    standing: str = ""


def direction_of(label: str) -> str:
    folded = re.sub(r"[\s_-]|成分", "", plain(label).lower())
    return next((name for name, labels in _DIRECTIONS.items() if folded in labels), "")


def unit_name(text: str) -> str:
    """cm/sec², cm/s/s and cm_s2 as cm/s2."""
    folded = re.sub(r"[\s^*]", "", plain(text).lower()).replace("sec", "s").replace("_", "/").replace("ガル", "gal")
    return folded.replace("/s/s", "/s2").replace("gals", "gal")


def gal_per(unit: str, place: Place) -> float:
    if (name := unit_name(unit)) not in GAL_PER_UNIT:
        raise unknown("unit of acceleration", unit[:40], GAL_PER_UNIT, place)
    return GAL_PER_UNIT[name]


def settle_unit(stated: str | None, given: str | None, place: Place) -> float:
    """Gal per unit, from the file or from --unit. It is never guessed."""
    factors = {gal_per(unit, at) for unit, at in ((stated, place), (given, Place("--unit"))) if unit is not None}
    if not factors:
        remedy = "Give --unit gal, g or m/s2, or name the columns like ns_gal."
        raise InputError("the unit of acceleration is not stated", remedy, place)
    if len(factors) > 1:
        raise InputError(f"the file is in {stated}, but --unit is {given}", "Leave --unit out.", place)
    return factors.pop()


def time_step(value: object, place: Place) -> float:
    dt_s = number_at(value, "the time step", place)
    if not DT_RANGE_S[0] <= dt_s <= DT_RANGE_S[1]:
        raise InputError(f"a time step of {dt_s:g} s is out of range", "It must be from 1e-5 to 0.5 s.", place)
    return dt_s


def step_of_rate(text: str, place: Place) -> float:
    """From a sampling rate such as 100Hz."""
    rate_hz = number_at(re.sub(r"hz$", "", plain(text).lower()), "the sampling rate", place)
    return time_step(1 / rate_hz if rate_hz > 1e-9 else 0, place)


def values_below(file: InputFile, lines: list[str], header_lines: int) -> Floats:
    """Every number after the header. Fortran's fixed widths may leave no blank before a minus sign."""
    body = "\n".join(lines[header_lines:])
    try:
        if "_" not in body and np.isfinite(values := np.array(body.split(), float)).all():
            return values
    except ValueError:
        pass
    return np.array([
        number_at(cell, "acceleration", file.place(line))
        for line, text in enumerate(lines[header_lines:], header_lines + 1)
        for cell in re.sub(r"(?<=\d)[dD](?=[+-]\d)", "E", re.sub(r"(?<=\d)-", " -", text)).split()
    ])  # fmt: skip


def check_count(found: int, promised: int, file: InputFile, lines: list[str]) -> None:
    if found != promised:
        cause = f"the header promises {promised} samples, but there are {found}"
        remedy = "The record is truncated: fetch it again." if found < promised else "Mend the header."
        raise InputError(cause, remedy, file.place(len(lines)))
