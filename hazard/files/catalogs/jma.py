"""JMA's 96-byte hypocentre records. Columns are numbered as in its 'Hypocenter record format'."""

import re

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place
from hazard.files.catalogs.values import JMA_TYPES, Screening, calendar_seconds
from hazard.files.parsing.text import InputFile, plain
from hazard.seismicity.events import EARTHQUAKE, Events

RECORD = re.compile(r"^ *[JUI]\d{4}[\d ]{12}[\d ]{4}[-\d ]{7}", re.MULTILINE | re.IGNORECASE)
WIDTH, NEEDED = 96, 55
KINDS = {"3": "artificial", "4": "eruption", "5": "low_frequency"}
BLANK, MINUS, ZERO = b" -0"
_REMEDY = "Check that the record's columns have not shifted."


def read_jma(file: InputFile, text: str) -> tuple[Events, Screening]:
    lines = (text if text.isascii() else plain("." + text)[1:]).encode("ascii", "replace").split(b"\n")
    if len(lines) == 1 and len(lines[0]) % WIDTH == 0:  # records with nothing between them
        lines = [lines[0][at : at + WIDTH] for at in range(0, len(lines[0]), WIDTH)]
    lines = [line.strip() for line in lines]
    title = next((n for n, line in enumerate(lines) if line[1:5].isdigit() and line[:1].isalpha()), 0)
    numbers = [n for n in range(title, len(lines)) if lines[n] and lines[n][0] != ord("#")]

    def place(row: int) -> Place:
        return file.place(numbers[row] + 1)

    if not numbers:
        raise InputError("the file has no records", "Check that it is the right one.", file.place(1))
    screening, lengths = Screening(len(numbers), place), np.array([len(lines[n]) for n in numbers])

    def wrong_length(row: int) -> str:
        return f"the record has {lengths[row]} characters, not {WIDTH}"

    whole = "Check that the file is whole, with one record to a line."
    if lengths[-1] < NEEDED:  # the file was cut short, so more than this record is missing
        raise InputError(wrong_length(-1), whole, place(-1))
    screening.leave_out((lengths > WIDTH) | (lengths < 13), wrong_length, whole)
    grid = np.array([lines[n] for n in numbers], "S61").view(np.uint8).reshape(-1, 61)
    grid = np.ascontiguousarray(np.where(grid == 0, np.uint8(BLANK), grid).T)
    del lines
    screening.leave_out(~np.isin(grid[0], list(b"JUIjui")), lambda _: "a record starts with J, U or I", _REMEDY)

    def field(name: str, first: int, last: int, signed: bool = False) -> Floats:
        """A blank among digits is a zero: trailing ones stand for decimals that were not determined."""
        block = grid[first - 1 : last]
        digit, minus = (block >= ZERO) & (block <= ZERO + 9), block == MINUS
        bad = ~(digit | (block == BLANK) | (minus & signed)).all(axis=0)
        screening.leave_out(bad, lambda row: f"{name} (columns {first}-{last}) is {_shown(block, row)}", _REMEDY)
        value = np.zeros(block.shape[1])
        for digits in np.where(digit, block - ZERO, 0):
            value = value * 10 + digits
        return np.where(digit.any(axis=0), np.where(minus.any(axis=0), -value, value), np.nan)

    def angle(name: str, first: int, last: int) -> Floats:
        degrees, minutes = field(name, first, last, True), np.nan_to_num(field(name, last + 1, last + 4)) / 100
        screening.leave_out(minutes > 60, lambda row: f"{name} has {minutes[row]:g} minutes", _REMEDY)
        return degrees + np.copysign(minutes / 60, degrees)

    def magnitude(first: int) -> tuple[Floats, np.ndarray]:
        """-1 to -9 are -0.1 to -0.9; A0 is -1.0, B0 -2.0 and C0 -3.0."""
        tens = grid[first - 1]
        units = np.where((tens >= ord("A")) & (tens <= ord("C")), tens - (ord("A") - 1), 0)
        tens[units > 0] = MINUS
        tenths = field("magnitude", first, first + 1, True) - 10 * units
        return tenths / 10, _lookup(JMA_TYPES, "")[grid[first + 1]]

    date = [field("year", 2, 5), field("month", 6, 7), field("day", 8, 9)]
    clock = np.nan_to_num([field("hour", 10, 11), field("minute", 12, 13), field("second", 14, 17) / 100])
    seconds = calendar_seconds([*date, *clock], screening)
    lon, lat, depth_km = angle("longitude", 33, 36), angle("latitude", 22, 24), field("depth", 45, 49, True) / 100
    (one, one_type), (two, two_type) = magnitude(53), magnitude(56)
    second = np.isnan(one) | ((one_type != "Mj") & (two_type == "Mj") & ~np.isnan(two))
    size, size_type = np.where(second, two, one), np.where(second, two_type, one_type)
    return Events(seconds, lon, lat, depth_km, size, size_type, _lookup(KINDS, EARTHQUAKE)[grid[60]]), screening


def _lookup(names: dict[str, str], otherwise: str) -> np.ndarray:
    return np.array([names.get(chr(code), otherwise) for code in range(256)], object)


def _shown(block: np.ndarray, row: int) -> str:
    return repr(block[:, row].tobytes().decode())
