"""NIED's K-NET and KiK-net files, as ASCII or CSV, and JMA's strong-motion CSV."""

import re
from contextlib import suppress
from itertools import pairwise

from hazard.cautions import warn
from hazard.errors import InputError, Place
from hazard.files.parsing.text import InputFile, number, number_at, plain
from hazard.files.records.channels import direction_of
from hazard.files.records.column_records import even_step
from hazard.files.records.headings import name_and_unit
from hazard.files.records.numeric_rows import numeric_rows
from hazard.files.records.traces import (
    Trace,
    check_count,
    check_length,
    check_peak,
    settle_unit,
    step_of_rate,
    values_below,
)
from hazard.motion.waveform import Origin

KNET_LABELS = ("Station Code", "Record Time", "Sampling Freq(Hz)", "Duration Time(s)", "Dir.", "Scale Factor", "Memo.")
KIKNET_CHANNELS = {
    str(channel): (direction, "borehole" if channel < 4 else "surface")
    for channel, direction in enumerate(("ns", "ew", "ud") * 2, 1)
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
    duration_s = min(max(number_at(duration[0], "the duration", duration[1]), dt_s), 1e9)
    check_length(round(duration_s / dt_s), duration[1])
    counts = values_below(file, lines, memo[1].line or 0)
    check_count(len(counts), round(duration_s / dt_s), file, lines)
    acc_gal, mj = (counts - counts.mean()) * factor, None
    with suppress(ValueError):
        peak, place = _labelled(file, lines, "Max. Acc. (gal)")
        check_peak(acc_gal, number(peak), place)
    with suppress(ValueError):
        mj = number(_labelled(file, lines, "Mag.")[0])
    return [Trace(direction, acc_gal, dt_s, file.place(), Origin(station[0], start[0], sensor == "borehole", mj))]


def is_knet_csv(lines: list[str]) -> bool:
    return any(re.match(r'"?#\s*(?:K-NET|KiK-net) CSV', plain(line), re.IGNORECASE) for line in lines[:5])


def read_knet_csv(file: InputFile, lines: list[str], unit: str | None, surface: str | None) -> list[Trace]:
    """A line of names stands above each line of values. KiK-net's has six channels: three of each sensor."""
    rows = numeric_rows(file, lines)
    notes = [re.split("[,;]", text.lstrip("# ").rstrip(",;")) for text, _ in rows.titles]
    fields = {name: value for names, values in pairwise(notes) for name, value in zip(names, values, strict=False)}
    top, headings = file.place(rows.lines[0] - 1), [name_and_unit(heading) for heading in rows.header]
    names = [name for name, _ in headings]
    channels = {i: KIKNET_CHANNELS.get(name, (direction_of(name), "surface")) for i, name in enumerate(names)}
    sensors = {sensor for direction, sensor in channels.values() if direction}
    if "relativetime" not in names or not sensors:
        raise InputError("the columns of this K-NET CSV file are not named", "Fetch it again.", top)
    if (sensor := {None: "surface", "ground": "surface"}.get(surface, surface)) not in sensors:
        raise InputError(
            f"{file.path} has no {sensor} sensor", f"Choose from: {', '.join(sensors)}.", Place("--surface")
        )
    if surface is None and len(sensors) > 1:
        warn("The surface sensor is read. Give --surface ground to be sure, or --surface borehole.", file.place())
    dt_s = even_step(rows.columns([names.index("relativetime")])[0], lambda row: file.place(rows.lines[row]))
    if (rate := fields.get("SamplingFrequency(Hz)")) and abs(step_of_rate(rate, top) / dt_s - 1) > 1e-3:
        raise InputError(f"the header says {rate} Hz, but the times are {dt_s:g} s apart", "Fetch it again.", top)
    if duration := fields.get("DurationTime(s)"):
        check_count(len(rows.lines), round(min(number_at(duration, "the duration", top), 1e9) / dt_s), file, lines)
    mj = None
    with suppress(ValueError):
        mj = number(fields.get("Magnitude"))
    origin = Origin(fields.get("Code", ""), fields.get("OriginTime", ""), sensor == "borehole", mj)
    wanted = [i for i, channel in channels.items() if channel[0] and channel[1] == sensor]
    return [
        Trace(channels[i][0], (acc - acc.mean()) * settle_unit(headings[i][1], unit, top), dt_s, file.place(), origin)
        for i, acc in zip(wanted, rows.columns(wanted), strict=True)
    ]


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
    origin = Origin(_labelled(file, lines, "SITE CODE")[0].partition(",")[0].strip())
    columns = zip(directions, rows.columns(range(rows.width)), strict=True)
    return [Trace(name, acc * factor, dt_s, file.place(), origin) for name, acc in columns]


def _labelled(file: InputFile, lines: list[str], label: str) -> tuple[str, Place]:
    for at, line in enumerate(lines[:HEADER_WITHIN], 1):
        if (text := plain(line).lstrip('" ')).lower().startswith(label.lower()):
            return text[len(label) :].strip('=,;" \t'), file.place(at)
    raise InputError(f"the header has no '{label}' line", "The file is damaged: fetch it again.", file.place())
