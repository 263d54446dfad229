"""The ASCII files of the European ESM and Italian ITACA databases: lines of `KEY: value`, then one component."""

import re
from contextlib import suppress

from hazard.errors import InputError, Place
from hazard.files.parsing.text import InputFile, number, number_at, plain
from hazard.files.records.channels import direction_of
from hazard.files.records.traces import (
    Trace,
    check_count,
    check_length,
    check_peak,
    not_acceleration,
    settle_unit,
    time_step,
    values_below,
)
from hazard.motion.waveform import Origin

HEADER_WITHIN = 100  # lines
BOREHOLE_M = 5.0  # a shallower sensor is in a vault
_FIELD = re.compile(r"([A-Z][^:\s]*)\s*:(.*)")


def is_esm(lines: list[str]) -> bool:
    return {"SAMPLING_INTERVAL_S", "NDATA"} <= _fields(lines).keys()


def _fields(lines: list[str]) -> dict[str, tuple[str, int]]:
    found = ((line, _FIELD.match(plain(text[:500]))) for line, text in enumerate(lines[:HEADER_WITHIN], 1))
    return {field[1]: (field[2].strip(), line) for line, field in found if field}


def read_esm(file: InputFile, lines: list[str], unit: str | None) -> list[Trace]:
    fields = _fields(lines)

    def text(key: str) -> str:
        return fields.get(key, ("", 0))[0]

    def place(key: str) -> Place:
        return file.place(fields[key][1] if key in fields else None)

    if "SPECTR" in (kind := text("DATA_TYPE").upper()):
        raise InputError("this ESM file holds a response spectrum", "Give the record's .ACC file.", place("DATA_TYPE"))
    if kind and "ACC" not in kind:
        raise not_acceleration(kind.lower()[:40], place("DATA_TYPE"))
    factor = settle_unit(text("UNITS") or None, unit, place("UNITS"))
    dt_s = time_step(text("SAMPLING_INTERVAL_S"), place("SAMPLING_INTERVAL_S"))
    check_length(count := number_at(text("NDATA"), "NDATA", place("NDATA")), place("NDATA"))
    acc_gal = factor * values_below(file, lines, max(line for _, line in fields.values()))
    check_count(len(acc_gal), round(count), file, lines)
    borehole = False
    with suppress(ValueError):
        borehole = number(text("SENSOR_DEPTH_M")) > BOREHOLE_M
    with suppress(ValueError):
        check_peak(acc_gal, number(text("PGA_CM/S^2")), place("PGA_CM/S^2"))
    station = ".".join(filter(None, map(text, ("NETWORK", "STATION_CODE", "LOCATION"))))
    origin = Origin(station, f"{text('EVENT_DATE_YYYYMMDD')} {text('EVENT_TIME_HHMMSS')}".strip(), borehole)
    return [Trace(direction_of(text("STREAM")), acc_gal, dt_s, file.place(), origin if station else None)]
