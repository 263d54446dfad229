"""The headings above a record's columns."""

import re

from hazard.errors import InputError, Place
from hazard.files.parsing.text import plain
from hazard.files.records.channels import direction_of
from hazard.files.records.traces import GAL_PER_UNIT, OTHER_QUANTITIES, unit_name

TIME_NAMES = ("time", "t", "s", "sec", "seconds", "relativetime", "timestamp", "時間", "時刻", "経過時間")
SECONDS_PER_UNIT = {"s": 1.0, "秒": 1.0, "ms": 1e-3}
UNITS = (*GAL_PER_UNIT, *SECONDS_PER_UNIT, *OTHER_QUANTITIES)
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[](.*)[)\]]")
_SUFFIXED = re.compile(r"(?:(.*?)[_ ])?((?:[a-z]+[_/]s(?:ec)?[_/^]?[2s]?)|[a-z]+2?)")


def split_cells(text: str, delimiter: str | None) -> list[str]:
    return text.rstrip(f"{delimiter} ").split(delimiter) if delimiter else text.split()


def is_comment(text: str) -> bool:
    return text.startswith("#") and not text.upper().startswith(("#N/A", "#DIV/0", "#VALUE", "#REF", "#NUM"))


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """From ns_gal, 'NS (m/s2)' or plain NS."""
    heading = plain(heading[:100]).lower()
    if found := _BRACKETED.fullmatch(heading):
        scaled = re.search(r"(?<![a-z])x ?\d", found[2])  # that x is no direction
        if unit_name(found[2]) in UNITS or scaled or not (direction_of(found[2]) or found[2] in "+-"):
            return found[1], found[2]
        return name_and_unit(found[1])[0] + f" {found[2]}", name_and_unit(found[1])[1]  # acc(NS), or U(+)
    found = _SUFFIXED.fullmatch(heading)
    if heading in ("n_s", "n s", "n/s"):
        return "ns", None
    if found and (unit_name(found[2]) in UNITS or "/" in unit_name(found[2])):
        return found[1] or heading, found[2]
    return heading, None


def names_columns(cells: list[str]) -> bool:
    return all(name in TIME_NAMES or direction_of(name) for name, _ in map(name_and_unit, cells))


def _joined(headings: str) -> str:
    """With no blank between a heading and its bracketed unit."""
    return re.sub(r" +(?=[(\[])", "", headings.lstrip("# "))


def header_in(place: Place, above: list[str], delimiter: str | None, width: int) -> list[str]:
    """The line above the numbers, if it names every column; the line before that too, if the last gives units."""
    if not (above and names_columns(split_cells(_joined(above[-1]), delimiter))):
        above = [text for text in above if not is_comment(text)] or above  # a comment may stand below the headings
    texts = [text.lstrip("# ") for text in above[-2:]]
    rows = [split_cells(_joined(text), delimiter) if width > 1 or delimiter else [text] for text in texts]
    rows = [[cell.strip() for cell in cells] for cells in rows]
    if rows and len(rows[-1]) > width and names_columns(rows[-1]):
        cause = f"the row has {width} values for {len(rows[-1])} columns"
        raise InputError(cause, "Give every column its values, or remove its name.", place)
    if not rows or len(rows[-1]) != width or (width == 1 and re.search(r"[:=]|\s.*\s", rows[-1][0])):
        return []
    units = [cell.strip("()[]") for cell in rows[-1]]
    if len(rows) == 2 and len(rows[0]) == width and any(unit_name(unit) in UNITS for unit in units):
        return [
            name if name_and_unit(name)[1] and unit_name(unit) not in UNITS else f"{name_and_unit(name)[0]}({unit})"
            for name, unit in zip(rows[0], units, strict=True)
        ]
    return rows[-1]
