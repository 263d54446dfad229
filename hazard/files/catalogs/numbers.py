"""The numbers in a catalog's table, where one bad cell must not stop the rest."""

import math
import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from hazard.arrays import Bools, Floats
from hazard.errors import InputError
from hazard.files.catalogs.values import Cause
from hazard.files.parsing.tables import BLANKS, Table
from hazard.files.parsing.text import number, plain

_ANGLE = re.compile(
    r"(?P<lead>北緯|南緯|東経|西経|[nsew-])? ?(?P<d>\d{1,3}(?:\.\d+)?) ?[°度]? ?"
    r"(?:(?<=[°度 ])(?P<m>[0-5]?\d(?:\.\d+)?|60(?:\.0+)?) ?[′'分] ?"
    r"(?:(?P<s>[0-5]?\d(?:\.\d+)?|60(?:\.0+)?) ?(?:′′|''|[\"秒]))?)? ?(?P<side>[nsew])?"
)


def is_blank(text: str) -> bool:
    """Of a cell in lower case. JMA writes 不明, 不明データ or 時分不明データ."""
    return text in BLANKS or "不明" in text or not text.strip("?*-")


def numbers_of(table: Table, heading: str, parse: Callable[[str], float] = number) -> tuple[Floats, Bools, Cause]:
    """The values, NaN where blank or unreadable; which are unreadable; and what to say of such a row."""

    def cause(row: int) -> str:
        return f"{heading} '{table.columns[heading][row][:60]}' cannot be read"

    with suppress(InputError):
        return table.numbers(heading, blank=True), np.zeros(len(table.lines), bool), cause
    cells, known = table.columns[heading], {}
    for cell in set(cells):
        text = plain(cell).lower()
        try:
            known[cell] = math.nan if is_blank(text) else parse(text)
        except ValueError:
            known[cell] = math.inf
    values = np.array([known[cell] for cell in cells])
    return np.where(np.isinf(values), np.nan, values), np.isinf(values), cause


def degrees(text: str) -> float:
    """Also as JMA's database prints them: 37°29.7′N, and 35°60.0′N where the minutes were rounded up."""
    if not (found := _ANGLE.fullmatch(text)):
        return number(text)
    sign = -1 if {found["lead"], found["side"]} & {"s", "w", "-", "南緯", "西経"} else 1
    return sign * (float(found["d"]) + float(found["m"] or 0) / 60 + float(found["s"] or 0) / 3600)


def kilometres(text: str) -> float:
    return 0.0 if text == "ごく浅い" else number(text.removesuffix("km"))
