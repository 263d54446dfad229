"""The standard penetration test's N, from a cell of a table or from the tests of a boring log."""

import re

from hazard.errors import InputError, Place
from hazard.files.parsing.text import number, plain

FULL_CM = 30.0
MAX_N = 50.0  # where a test is stopped
REFUSAL = re.compile(r"貫入不[能可]|反発|リバウンド|\brefusal\b|\brebound\b|^ref\.?$", re.IGNORECASE)
SANK = re.compile(r"自沈|^wo[hr]$", re.IGNORECASE)  # under the weight of the hammer or the rods
_COUNT = r"(\d+(?:\.\d+)?)"
_AT_LEAST = re.compile(rf"(?:>=?|≥|≧){_COUNT}|{_COUNT}(?:\+|<|以上|超)")
_BLOWS_FOR = re.compile(rf"{_COUNT}回?/{_COUNT}(cm|mm|in|\"|)")
_CM_PER_UNIT = {"cm": 1.0, "mm": 0.1, "in": 2.54, '"': 2.54}
_REMEDY = "Give the blows for 30 cm, or the blows and their penetration, as in 50/10cm."


def n_for_30_cm(blows: float, penetration_cm: float) -> float:
    if not penetration_cm:
        return MAX_N if blows else 0.0
    return min(blows * FULL_CM / penetration_cm, MAX_N)


def n_of_cell(cell: str, place: Place) -> float:
    """A number, or as logs write it: 50/10 and 1/45 (blows over centimetres), >50, 50+, 貫入不能 or 自沈."""
    text = "".join(plain(cell).lower().split())
    if found := _BLOWS_FOR.fullmatch(text):
        blows, penetration, unit = float(found[1]), float(found[2]), found[3]
        if blows >= MAX_N and not unit:  # stopped short of 30 cm, in whichever unit
            return MAX_N
        if not unit and 100 <= penetration < 300:
            raise InputError(f"spt_n '{cell[:60]}' may be in centimetres or millimetres", _REMEDY, place)
        return n_for_30_cm(blows, penetration * _CM_PER_UNIT[unit or ("cm" if penetration < 100 else "mm")])
    if (found := _AT_LEAST.fullmatch(text)) and float(found[1] or found[2]) >= MAX_N:
        return MAX_N
    if REFUSAL.search(text):
        return MAX_N
    if SANK.search(text):
        return 0.0
    try:
        if "/" not in text:
            return number(cell)
    except ValueError:
        pass
    raise InputError(f"spt_n: '{cell[:60]}' is not a number of blows", _REMEDY, place)
