"""The times in a catalog's table: whole dates, a column for each part, days of the year or decimal years."""

import re

import numpy as np

from hazard.arrays import Bools, Floats
from hazard.errors import InputError
from hazard.files.catalogs.headings import TIMES, headings_of
from hazard.files.catalogs.numbers import is_blank, numbers_of
from hazard.files.catalogs.values import Screening, calendar_seconds
from hazard.files.parsing.dates import DATE_REMEDY, month_number, seconds_of
from hazard.files.parsing.tables import Table
from hazard.files.parsing.text import number, plain
from hazard.seismicity.events import DAY_S, seconds_at

SAMPLE = 200  # cells, which show what a column holds
UNKNOWN_PARTS = (-1, -9, -99, -999, 99, 999)  # as historical catalogs mark a month, day or hour that is not known
_CLOCK = r"(?:午[前後])? ?\d\d?[:時].*"
_DIGITS = r"\d{1,6}(?:\.\d*)?"
_YEAR = r"\d{3,4}(?:\.\d*)?"
_WITH_YEAR = r".*\d{4}.*[-/:年].*|.*[-/]\d{4}.*|\d{8}(?:t.*|\d{6}.*)?"
_WITH_CLOCK = r"(?!.*00:00:00(?:\.0*)?z?$)(?:.*\d[:時]\d.*|\d{14}.*)"  # other than midnight
_PART_OF_DATE = re.compile(r"(?P<year>\d{3,4})(?:[-/年](?P<month>\d\d?)?月?)?(?:[-/](?:00?)?)?(?:[ T]00:00.*)?")
_NO_MONTH = "To count such an event, give it a month."
_NO_DAY = "It was placed on the first of its month."


def event_seconds(table: Table, found: dict[str, str], screening: Screening) -> Floats:
    """From whichever columns tell the most. Those that only say it again are passed over."""
    found = dict(found)
    if "hour" in found and _holds(table, found["hour"], _CLOCK):
        found.setdefault("time", found.pop("hour"))
    if "date" in found and "month" in found and _holds(table, found["date"], r"\d\d?"):
        found.setdefault("day", found.pop("date"))
    if "date" in found and _holds(table, found["date"], _YEAR):
        found.setdefault("year", found.pop("date"))
    if "time" in found and not _holds(table, found["time"], f"{_CLOCK}|{_DIGITS}|") and _is_date(table, found):
        found["date"] = found.pop("time")
    if "date" in found:
        seconds = _from_dates(table, found, screening)
    else:
        if "year" not in found and "time" in found and _holds(table, found["time"], _YEAR):
            found["year"] = found.pop("time")
        if "year" not in found:
            wanted = "'time' with the date in it, or 'date' and 'time', or 'year', 'month' and 'day'"
            raise InputError("no column date", f"Add {wanted}. Found: {', '.join(table.columns)[:200]}.", table.header)
        seconds = _from_parts(table, found, screening)
    if {"date", "day", "day_of_year", "month_day"} & set(found):
        table.pass_over(*headings_of(table, TIMES), *(found[name] for name in TIMES if name in found))
    return seconds


def _holds(table: Table, heading: str, pattern: str) -> bool:
    """Whether most cells, of a sample of those that are filled, have this form."""
    stored = table.columns.stored[heading]
    sample = (plain(str(stored[row])).lower() for row in range(0, len(stored), max(len(stored) // SAMPLE, 1)))
    filled = [cell for cell in sample if not is_blank(cell)] or [""]
    return sum(bool(re.fullmatch(pattern, cell)) for cell in filled) > len(filled) / 2


def _is_date(table: Table, found: dict[str, str]) -> bool:
    """Whether a column of times holds the date too. With nothing else to go by, it must."""
    return not {"date", "year"} & set(found) or _holds(table, found["time"], _WITH_YEAR)


def _from_dates(table: Table, found: dict[str, str], screening: Screening) -> Floats:
    heading = found["date"]
    cells = days = table.columns[heading]
    if not {"time", "hour"} & set(found) or _holds(table, heading, _WITH_CLOCK):
        return _dates(cells, days, heading, screening)
    if "time" not in found or not _holds(table, found["time"], _CLOCK):
        return np.floor(_dates(cells, days, heading, screening) / DAY_S) * DAY_S + _of_day(table, found, screening)
    days = [re.sub(r"[ T]00:00:00(?:\.0*)?Z?$", "", day) if len(day) > 18 else day for day in days]  # as in a workbook
    cells = [f"{day} {time}".strip() for day, time in zip(days, table.columns[found["time"]], strict=True)]
    return _dates(cells, days, f"{heading} and {found['time']}", screening)


def _dates(cells: list[str], days: list[str], what: str, screening: Screening) -> Floats:
    """A cell that cannot be read is tried again as its day alone, and then as its month."""
    faults: dict[int, str] = {}
    seconds = seconds_of(cells, what, screening.place, faults)
    if not faults:
        return seconds
    shortened, failed = list(cells), np.isnan(seconds)
    no_month, no_day = np.zeros((2, len(cells)), bool)
    for row in faults:
        shortened[row] = days[row]
        if part := _PART_OF_DATE.fullmatch(plain(days[row])):
            month = int(part["month"] or 0)
            no_month[row], no_day[row] = not month, bool(month)
            shortened[row] = f"{part['year']}-{month or 1}-1"
    seconds = seconds_of(shortened, what, screening.place, {})
    screening.leave_out(np.isnan(seconds), faults.__getitem__, DATE_REMEDY)
    _screen_partial_dates(no_month, no_day, screening)
    no_clock = failed & ~no_month & ~no_day
    screening.mend(no_clock, lambda row: f"'{cells[row][:60]}' has no time of day", "It was placed at midnight.")
    return seconds


def _screen_partial_dates(no_month: Bools, no_day: Bools, screening: Screening) -> None:
    """A catalog that is mostly of years or months is kept whole; the command then warns against declustering it."""
    if no_month.mean() <= 0.5:
        screening.leave_out(no_month, lambda _: "the date has no month", _NO_MONTH)
    if no_day.mean() <= 0.5:
        screening.mend(no_day, lambda _: "the date has no day", _NO_DAY)


def _part(table: Table, found: dict[str, str], name: str, screening: Screening) -> Floats:
    """Zero where it is not known."""
    if name not in found:
        return np.zeros(len(table.lines))

    def parse(text: str) -> float:
        return (
            month_number(text.rstrip("."))
            if name == "month" and text[0].isalpha()
            else number(text.rstrip("年月日時分秒"))
        )

    values, unreadable, cause = numbers_of(table, found[name], parse)
    screening.leave_out(unreadable, cause, "Give a number.")
    marked = np.isin(values, UNKNOWN_PARTS) if name not in ("year", "day", "day_of_year") else values < 0
    return np.where(np.isnan(values) | (marked & (name != "year")), 0, values)


def _from_parts(table: Table, found: dict[str, str], screening: Screening) -> Floats:
    years = _part(table, found, "year", screening)
    if 0 < years.max() < 100:
        remedy = "Write years in full, such as 1995: the century or the era cannot be known."
        raise InputError(f"no {found['year']} is above {years.max():g}", remedy, table.header)
    if not {"month", "month_day", "day_of_year"} & set(found):
        _find_by_place(table, found, screening)
    month, day = (_part(table, found, name, screening) for name in ("month", "day"))
    if "month" not in found and "month_day" in found:
        month, day = _month_and_day(table, found["month_day"], screening)
    elif "day_of_year" in found and not {"month", "day"} <= set(found):
        return _from_day_of_year(table, found, years, _part(table, found, "day_of_year", screening), screening)
    elif "month" not in found and "day" in found:
        if day.max() <= 31:
            raise InputError(f"there is a column {found['day']}, but none of months", "Head it month.", table.header)
        return _from_day_of_year(table, found, years, day, screening)
    elif "day" not in found and ("month" not in found or (years % 1 != 0).any()):
        remedy = "Give dates such as 2024-01-31, or decimal years."
        screening.leave_out((years < 1) | (years > 3000), lambda row: f"{years[row]:g} is not a year", remedy)
        _refuse_packed_months(table, found["year"], years[~screening.left_out])
        if not headings_of(table, ["year"]) and years.min() < 1000:
            screening.notes.append(f"{table.header}: {found['year']} was read as years, from {years.min():g}.")
        return seconds_at(years.clip(1, 3000))
    decimal = years % 1 != 0
    # Beside its month, a decimal year may have been rounded up into the next.
    whole = np.floor(years) - np.where((decimal.mean() > 0.5) & (month == 12) & (years % 1 < 0.01), 1, 0)
    day = np.where(day == 99, 0, day)
    no_month, no_day = (month == 0) & ~decimal, (month != 0) & (day == 0)
    _screen_partial_dates(no_month, no_day, screening)
    midnight = np.zeros(len(years))
    parts = [whole, np.where(month == 0, 1, month), np.where(day == 0, 1, day), midnight, midnight, midnight]
    seconds = calendar_seconds(parts, screening) + _of_day(table, found, screening)
    return np.where(decimal & (month == 0), seconds_at(years.clip(1, 9999)), seconds)


def _refuse_packed_months(table: Table, heading: str, years: Floats) -> None:
    """Decimal years do not all fall between .01 and .1231, year after year."""
    fractions = np.round(years % 1, 6)
    fractions = fractions[fractions > 0]
    if len(np.unique(np.floor(years))) >= 5 and len(np.unique(fractions)) >= 5 and fractions.max() < 0.1232:
        cause = f"{heading} seems to hold year.month, such as {years.max():.8g}, and not decimal years"
        raise InputError(cause, DATE_REMEDY, table.header)


def _find_by_place(table: Table, found: dict[str, str], screening: Screening) -> None:
    """Under any headings, the two columns after the year are its month and day if their numbers can only be those."""
    headings = list(table.columns)
    after = headings[headings.index(found["year"]) + 1 :][:2]
    taken = {"lon", "lat", *(heading for name, heading in found.items() if name != "day")}
    forms = (r"(?:0?[1-9]|1[0-2])(?:\.0*)?", r"(?:0?[1-9]|[12]\d|3[01])(?:\.0*)?")
    if len(after) < 2 or taken & set(after) or found.get("day", after[1]) != after[1]:
        return
    in_range = all(_holds(table, heading, form) for heading, form in zip(after, forms, strict=True))
    if in_range and numbers_of(table, after[0])[0].max() <= 12:
        found["month"], found["day"] = after
        note = f"columns '{after[0]}' and '{after[1]}' were read as month and day. Head them so, if they are."
        screening.notes.append(f"{table.header}: {note}")


def _month_and_day(table: Table, heading: str, screening: Screening) -> tuple[Floats, Floats]:
    """From 210, 0210 or 2月10日."""

    def packed(text: str) -> float:
        month, day = text.removesuffix("日").split("月")
        return int(month) * 100 + int(day)

    values, unreadable, cause = numbers_of(table, heading, packed)
    screening.leave_out(unreadable | (values % 1 > 0), cause, "Write 10 February as 0210.")
    return np.divmod(np.nan_to_num(values).clip(0), 100)


def _from_day_of_year(table: Table, found: dict[str, str], years: Floats, day: Floats, screening: Screening) -> Floats:
    """1 January is day 1."""
    years = np.floor(years)
    start, end = (seconds_at(years.clip(1, 9999) + later) for later in (0, 1))
    seconds = start + (day - 1) * DAY_S
    impossible = (years < 1) | (years > 9999) | (day < 1) | (seconds >= end)
    screening.leave_out(impossible, lambda row: f"year {years[row]:g} has no day {day[row]:g}", "Count from 1.")
    return seconds if (day % 1 != 0).any() else seconds + _of_day(table, found, screening)


def _packed_clock(text: str) -> float:
    """220151, from 22.01.51, 22 01 51 or 22h01m51s."""
    parts = re.fullmatch(r"(\d\d?)[.h -](\d\d)[.m -](\d\d(?:\.\d+)?)s?", text)
    return number("".join(parts.groups()) if parts else text)


def _of_day(table: Table, found: dict[str, str], screening: Screening) -> Floats:
    """Seconds from midnight, by hour, minute and second; or a time such as 22:01:51, 220151, 2201 or 0.918 of a day."""
    if "hour" in found or "time" not in found:
        hour, minute, second = (_part(table, found, name, screening) for name in ("hour", "minute", "second"))
        unreadable = np.zeros(len(hour), bool)
    elif _holds(table, found["time"], _CLOCK):
        cells = [f"1970-01-01 {cell}".strip() for cell in table.columns[found["time"]]]
        return _dates(cells, ["1970-01-01"] * len(cells), found["time"], screening)
    else:
        values, unreadable, _ = numbers_of(table, found["time"], _packed_clock)
        values = np.nan_to_num(values)
        if values.max() <= 24:  # hours, or fractions of a day
            hour, minute, second = values * (24 if values.max() < 1 else 1), 0 * values, 0 * values
        else:
            packed = values * (100 if values.max() <= 2400 else 1)
            hour, minute, second = packed // 10_000, packed // 100 % 100, packed % 100
    bad = unreadable | (hour < 0) | (hour > 24) | (minute < 0) | (minute > 60) | (second < 0) | (second >= 61)
    screening.mend(bad, lambda _: "the time of day cannot be read", "The event was placed at midnight.")
    return np.where(bad, 0, hour * 3600 + minute * 60 + second)
