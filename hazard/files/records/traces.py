"""What every format of record is read into, and the checks that they share."""

import re
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.cautions import warn
from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.text import InputFile, number_at, plain
from hazard.motion.waveform import GAL_PER_G, Origin

MAX_SAMPLES = 2_000_000
MAX_GAL = 1e6
DT_RANGE_S = (1e-5, 0.5)  # so that a column of sample numbers is not taken for seconds
GAL_PER_UNIT = {"gal": 1.0, "cm/s2": 1.0, "m/s2": 100.0, "mm/s2": 0.1, "g": GAL_PER_G}
GAL_PER_UNIT |= {"mg": GAL_PER_G / 1000, "%g": GAL_PER_G / 100, "um/s2": 1e-4, "nm/s2": 1e-7}
GAL_PER_UNIT |= {"in/s2": 2.54, "ft/s2": 30.48, "mgal": 1e-3, "ug": GAL_PER_G / 1e6}
COUNTS = "raw counts"
OTHER_QUANTITIES = dict.fromkeys(("cm/s", "m/s", "mm/s", "um/s", "nm/s", "in/s", "kine"), "velocity")
OTHER_QUANTITIES |= dict.fromkeys(("cm", "m", "mm", "nm"), "displacement")
OTHER_QUANTITIES |= dict.fromkeys(("count", "counts", "digit", "digits", "volt", "volts", "mv"), COUNTS)
_SCALED_UNIT = re.compile(r"(\d*\.?\d+(?:e[+-]?\d+)?(?:/\d*\.?\d+)?)[\s*]*([a-z%].*?)(?:/count)?", re.IGNORECASE)


@dataclass(frozen=True)
class Trace:
    """One component, as one file gives it."""

    direction: str  # "ns", "ew", "ud", "h1", "h2" or HORIZONTAL; "" where the file does not say
    acc_gal: Floats
    dt_s: float
    place: Place
    origin: Origin | None = None
    standing: str = ""
    title: str = ""  # free text that names the event and station
    start_s: float = 0.0  # on any clock that the record's components share
    unlikely_below_gal: float = 0.0  # a peak that suggests another unit, where a person supplied the unit


def unit_name(text: str) -> str:
    """cm/sec², cm/s/s, cm s-2, cms2 and cm_s2 as cm/s2."""
    folded = (
        re.sub("sec(?:onds?)?", "s", re.sub(r"[\s^*·]", "", plain(text).lower()))
        .replace("_", "/")
        .replace("ガル", "gal")
    )
    folded = folded.replace("/s/s", "/s2").replace("gals", "gal").replace("μ", "u").replace("g's", "g")
    return re.sub(r"(?<=m)(?:[p/.]?s-?2|/ss)$", "/s2", folded)


def not_acceleration(quantity: str, place: Place) -> InputError:
    remedy = "Give the record's acceleration."
    if quantity == COUNTS:
        remedy = "Give the size of one count, as in --unit 2.5e-4gal, or remove the instrument's response first."
    return InputError(f"the file holds {quantity}, not acceleration", remedy, place)


def gal_per(unit: str, place: Place) -> float:
    """Of a unit, or of a multiple of one, such as 0.1gal."""
    scaled = _SCALED_UNIT.fullmatch(plain(unit[:100]))
    if (name := unit_name(scaled[2] if scaled else unit)) not in GAL_PER_UNIT:
        error = unknown("unit of acceleration", unit[:40], GAL_PER_UNIT, place)
        if name in OTHER_QUANTITIES:
            raise InputError(error.cause, f"That is {OTHER_QUANTITIES[name]}: give acceleration.", place)
        if re.search(r"10|[x×/] ?\d", unit.lower()):  # x100 may be what was done to the values, or what they need
            raise InputError(error.cause, "Write what a value of 1 stands for, as 0.01gal or 1e-3g.", place)
        raise error
    if (multiple := number_at(scaled[1], "the unit", place) if scaled else 1.0) == 0:
        raise InputError(f"the unit is {unit[:40]}", "Give a multiple above 0.", place)
    return multiple * GAL_PER_UNIT[name]


def is_scaled(unit: str | None) -> bool:
    """Whether --unit gives the size of a count."""
    return unit is not None and _SCALED_UNIT.fullmatch(plain(unit[:100])) is not None


def settle_unit(stated: str | None, given: str | None, place: Place) -> float:
    """Gal per unit, from the file or from --unit. It is never guessed."""
    if OTHER_QUANTITIES.get(unit_name(stated or "")) == COUNTS:
        if not is_scaled(given):
            raise not_acceleration(COUNTS, place)
        stated = None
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


def check_length(samples: float, place: Place) -> None:
    """Called with a header's count, or a count of lines, before any value is read."""
    if samples > MAX_SAMPLES:
        raise InputError(f"the record has {samples:.0f} samples", f"Give from 2 to {MAX_SAMPLES:,}.", place)


def check_peak(acc_gal: Floats, stated_gal: float, place: Place) -> None:
    if abs((peak_gal := np.abs(acc_gal).max()) - abs(stated_gal)) > 0.05 * peak_gal + 0.002:
        text = f"The header gives a peak of {abs(stated_gal):g} gal, but the values reach {peak_gal:.4g}."
        warn(f"{text} The values are used: check that they have not been scaled or damaged.", place)
