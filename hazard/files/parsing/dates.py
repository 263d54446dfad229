"""Dates and times, as people and spreadsheets spell them."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place
from hazard.files.parsing.text import plain

EPOCH = datetime(1970, 1, 1)
MONTHS = "january february march april may june july august september october november december"
ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "s": 1925, "h": 1988, "r": 2018}
_ISO = re.compile(r"\d{4}[-/]\d\d[-/]\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?", re.ASCII)
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:\d\d(?:\.\d{1,6})?Z?)?", re.ASCII)
BULK_CELLS = 1000
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? *|\([月火水木金土日]\)")
_CLOCK = re.compile(
    r"(?:(?<=\d)t|(?<=[ 日_,]))(?P<before>午前|午後)? ?(?P<h>\d\d?)(?:[:時]|(?=\d{4}))(?P<m>\d\d?)[:分]?"
    r"(?P<s>\d\d?(?:[.,]\d+)?)?秒?(?:頃|ごろ)? ?(?P<after>[ap]\.?m\.?)? ?\(?(?P<zone>z|utc|gmt|jst)?"
    r"(?:(?P<sign>[+-])(?P<zh>\d\d?):?(?P<zm>[0-5]\d)?)?\)?$"
)
_YEAR_FIRST = re.compile(r"(\d{3,4}) ?[-/.年 ] ?(\d\d?|[a-z]{3,9}) ?[-/.月 ] ?(\d\d?)[日.]?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(
    r"(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?([-/., ]+)(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{4})"
)
_SHORT_YEAR = re.compile(r"\d\d?[-/. ]\w{1,3}[-/. ]\d\d?")
_ERA = re.compile(rf"^({'|'.join(ERAS)}) ?(\d\d?|元)(?=[年./])")
DATE_REMEDY = "Write it as 2024-01-31 or 2024-01-31 13:45:00."


def seconds_of(
    cells: Sequence[str], what: str, place: Callable[[int], Place], faults: dict[int, str] | None = None
) -> Floats:
    """Seconds from 1970 on the clock of the first cell that names a zone, or as written where none does.

    01/02/2024 is read only where the other cells show whether the day or the month comes first.
    A cell that is no date is refused; given `faults`, it is NaN instead, and its cause is noted there by row.
    """
    if (in_bulk := _uniform_iso_seconds(cells)) is not None:
        return in_bulk
    result = np.empty(len(cells))
    clock: timedelta | None = None
    orders: dict[bool, int] = {}  # whether the day is first, and a row that shows it
    undecided: list[tuple[int, float]] = []  # rows read month first, and the change if the day is
    for row, cell in enumerate(cells):
        try:
            moment, swap_s, day_first = _moment(cell)
        except (ValueError, OverflowError) as error:
            cause = f"{what} '{cell[:60]}' is not a date ({error})" if cell else f"{what} is blank"
            if faults is None:
                raise InputError(cause, DATE_REMEDY, place(row)) from None
            result[row], faults[row] = np.nan, cause
            continue
        if (offset := moment.utcoffset()) is None:
            result[row] = (moment - EPOCH).total_seconds()
        else:
            clock = offset if clock is None else clock
            result[row] = moment.timestamp() + clock.total_seconds()
        if swap_s:
            undecided.append((row, swap_s))
        elif day_first is not None:
            orders.setdefault(day_first, row)
    if len(orders) > 1 or (undecided and not orders):
        row = max(orders.values()) if orders else undecided[0][0]
        cause = f"{what} '{cells[row]}' is ambiguous: the column does not show whether the day or the month is first"
        raise InputError(cause, DATE_REMEDY, place(row))
    for row, swap_s in undecided if True in orders else ():
        result[row] += swap_s
    return result


def _uniform_iso_seconds(cells: Sequence[str]) -> Floats | None:
    """All at once, where every cell is spelt digit for digit like a first of the form 2024-01-31T13:45:00.000Z."""
    if len(cells) < BULK_CELLS or not _PLAIN_ISO.fullmatch(cells[0]) or len(set(map(len, cells))) > 1:
        return None
    grid = np.frombuffer("".join(cells).encode("ascii", "replace"), np.uint8).reshape(len(cells), -1)
    for column in grid.T:
        low, high = b"09" if chr(column[0]).isdigit() else (column[0], column[0])
        if column.min() < low or column.max() > high:
            return None
    width = len(cells[0].removesuffix("Z"))
    try:
        moments = np.ascontiguousarray(grid[:, :width]).view(f"S{width}").ravel().astype(str).astype("datetime64[us]")
    except ValueError:  # a leap second, or no such day
        return None
    return moments.astype(np.int64) / 1e6 if moments.min() >= np.datetime64("0001") else None


def _moment(cell: str) -> tuple[datetime, float, bool | None]:
    if _ISO.fullmatch(cell):
        try:
            return datetime.fromisoformat(cell.replace("/", "-")), 0, None
        except ValueError:
            pass  # a leap second, or 24:00
    text = _WEEKDAY.sub(" ", plain(cell[:100]).lower())
    text = re.sub(r"^(\d{8})(?=\d{6}(?:\.\d+)?$)", r"\1 ", " ".join(text.split()))
    clock = _CLOCK.search(text)
    moment, swap_s, day_first = _day((text[: clock.start()] if clock else text).rstrip(" ,_-"))
    if not clock:
        return moment, swap_s, day_first
    hour, minute, second = int(clock["h"]), int(clock["m"]), float((clock["s"] or "0").replace(",", "."))
    half = clock["before"] or clock["after"]
    if hour > (12 if half else 24 if minute == second == 0 else 23) or minute > 59 or second >= 61:
        raise ValueError("no such time of day")
    if half:
        hour = hour % 12 + (12 if half == "午後" or half[0] == "p" else 0)
    moment += timedelta(hours=hour, minutes=minute, seconds=second)
    if clock["sign"]:
        offset = timedelta(hours=int(clock["zh"]), minutes=int(clock["zm"] or 0))
        moment = moment.replace(tzinfo=timezone(-offset if clock["sign"] == "-" else offset))
    elif clock["zone"]:
        moment = moment.replace(tzinfo=timezone(timedelta(hours=9)) if clock["zone"] == "jst" else UTC)
    return moment, swap_s, day_first


@lru_cache(4096)
def _day(text: str) -> tuple[datetime, float, bool | None]:
    text = _ERA.sub(lambda era: str(ERAS[era[1]] + int(era[2].replace("元", "1"))), text)
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = filter(None, found.groups())
        return datetime(int(year), month_number(month), int(day)), 0, None
    if not (found := _YEAR_LAST.fullmatch(text)):
        if _SHORT_YEAR.fullmatch(text):
            raise ValueError("a year of two digits is ambiguous")
        raise ValueError("a bare number may count days or seconds" if text[:5].isdigit() else "unknown spelling")
    first, mark, second, year = found.groups()
    if first.isalpha():
        return datetime(int(year), month_number(first), int(second)), 0, None
    if second.isalpha() or mark[0] == ".":  # with points, the day always comes first
        return datetime(int(year), month_number(second), int(first)), 0, None
    if int(first) > 12:
        return datetime(int(year), int(second), int(first)), 0, True
    moment = datetime(int(year), int(first), int(second))
    if int(second) > 12:
        return moment, 0, False
    return moment, (datetime(int(year), int(second), int(first)) - moment).total_seconds(), None


def month_number(text: str) -> int:
    for number, name in enumerate(MONTHS.split(), 1):
        if len(text) >= 3 and name.startswith(text):
            return number
    if not text.isdigit():
        raise ValueError("no such month")
    return int(text)
