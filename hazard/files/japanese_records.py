"""NIED's K-NET and KiK-net ASCII files, and JMA's strong-motion CSV."""

import re

from hazard.errors import InputError, Place
from hazard.files.column_records import numeric_rows
from hazard.files.text import InputFile, number_at, plain
from hazard.files.traces import Trace, check_count, direction_of, settle_unit, step_of_rate, values_below

KNET_LABELS = ("Station Code", "Record Time", "Sampling Freq(Hz)", "Duration Time(s)", "Dir.", "Scale Factor", "Memo.")
KIKNET_CHANNELS = {
    str(number): (direction, "borehole" if number < 4 else "surface")
    for number, direction in enumerate(("ns", "ew", "ud") * 2, 1)
}
HEADER_WITHIN = 40  # lines


def is_knet(lines: list[str]) -> bool:
    return any(line.lstrip().lower().startswith("origin time") for line in lines[:5])


def read_knet(file: InputFile, lines: list[str], unit: str | None) -> list[Trace]:
    """Counts are scaled to gal, and their mean, which is the recorder's offset, is removed."""
    station, start, rate, duration, channel, scale, memo = (_labelled(file, lines, label) for label in KNET_LABELS)
    dt_s = step_of_rate(*rate)
    parts = re.fullmatch(r"([^(]+)\((.+)\)\s*/(.+)", scale[0][:100])
    if not parts or not (divisor := number_at(parts[3], "the scale factor", scale[1])):
        raise InputError("the scale factor is unreadable", "It is written like 7845(gal)/8223790.", scale[1])
    factor = number_at(parts[1], "the scale factor", scale[1]) / divisor * settle_unit(parts[2], unit, scale[1])
    direction, sensor = KIKNET_CHANNELS.get(channel[0], (direction_of(channel[0]), "surface"))
    if not direction:
        raise InputError(f"unknown direction '{channel[0][:40]}'", "It is N-S, E-W, U-D, or 1 to 6.", channel[1])
    counts = values_below(file, lines, memo[1].line or 0)
    duration_s = min(max(number_at(duration[0], "the duration", duration[1]), dt_s), 1e9)
    check_count(len(counts), round(duration_s / dt_s), file, lines)
    origin = f"{station[0]} ({sensor}) at {start[0]}"
    return [Trace(direction, (counts - counts.mean()) * factor, dt_s, file.place(), origin)]


def is_jma(lines: list[str]) -> bool:
    return any(plain(line).lstrip('"').upper().startswith("SITE CODE") for line in lines[:5])


def read_jma(file: InputFile, lines: list[str], unit: str | None) -> list[Trace]:
    dt_s = step_of_rate(*_labelled(file, lines, "SAMPLING RATE"))
    stated, place = _labelled(file, lines, "UNIT")
    factor = settle_unit(stated.partition("(")[0], unit, place)
    rows = numeric_rows(file, lines)
    directions = [direction_of(name) for name in rows.header]
    if not directions or not all(directions):
        raise InputError("the components are not named", "Put NS,EW,UD above the values.", file.place(rows.lines[0]))
    return [Trace(name, acc * factor, dt_s, file.place()) for name, acc in zip(directions, rows.columns, strict=True)]


def _labelled(file: InputFile, lines: list[str], label: str) -> tuple[str, Place]:
    for number, line in enumerate(lines[:HEADER_WITHIN], 1):
        if (text := plain(line).lstrip('" ')).lower().startswith(label.lower()):
            return text[len(label) :].strip('=,;" \t'), file.place(number)
    raise InputError(f"the header has no '{label}' line", "The file is damaged: fetch it again.", file.place())
