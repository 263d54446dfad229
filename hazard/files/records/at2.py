"""PEER's AT2 format: four header lines, then one component's accelerations."""

import re
from pathlib import Path

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError
from hazard.files.parsing.text import InputFile, plain
from hazard.files.records.channels import direction_of
from hazard.files.records.traces import (
    Trace,
    check_count,
    check_length,
    not_acceleration,
    settle_unit,
    time_step,
    values_below,
)
from hazard.motion.waveform import GAL_PER_G

FIRST_LINE = "HAZARD ACCELERATION RECORD, FORMAT VERSION 1"
PER_LINE = 5
_COUNTS = (
    re.compile(r"NPTS\s*=\s*(\d{1,12})[\s,]+DT\s*=\s*(\S+?)(?:SEC|,?\s|,?$)", re.IGNORECASE | re.ASCII),
    re.compile(r"^\s*(\d{1,12})[\s,]+(\S+)\s+NPTS", re.IGNORECASE | re.ASCII),
)
_EXPONENT = re.compile(r"E[+-]\d\d", re.IGNORECASE)


def write_at2(path: Path, acc_gal: Floats, dt_s: float, title: str) -> None:
    """End the title with the component, as in 'Tomari, UD', and it is read back as that."""
    cells = [f"{value:15.7E}" for value in np.where(np.abs(acc_gal) < 1e-90, 0.0, acc_gal) / GAL_PER_G]
    lines = [FIRST_LINE, " ".join(title.split()), "ACCELERATION TIME SERIES IN UNITS OF G"]
    lines.append(f"NPTS={len(cells):7d}, DT={dt_s:10.10g} SEC")
    lines += ["".join(cells[i : i + PER_LINE]) for i in range(0, len(cells), PER_LINE)]
    Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")


def is_at2(lines: list[str]) -> bool:
    """NPTS above a row for each sample, such as a time and an acceleration, is the title of plain columns."""
    for at in _count_lines(lines)[-1:]:
        counts = _counts(lines[at])
        if len(lines[-1].split()) > 1 and counts and int(counts[1]) == len(lines) - at - 1:
            return False
        return bool(counts) or len(lines[-2:][0].split()) > 2
    return False


def _counts(line: str) -> re.Match[str] | None:
    return next(filter(None, (form.search(plain(line[:200])) for form in _COUNTS)), None)


def _count_lines(lines: list[str]) -> list[int]:
    return [i for i, line in enumerate(lines[:12]) if "NPTS" in line.upper() and not line.startswith("#")]


def read_at2(file: InputFile, lines: list[str], unit: str | None) -> list[Trace]:
    at = _count_lines(lines)[-1]
    place = file.place(at + 1)
    counts = _counts(lines[at])
    if not counts:
        raise InputError("the sample count and time step are unreadable", "Write 'NPTS= 4096, DT= 0.01 SEC'.", place)
    header = ["", "", *(plain(line[:400]) for line in lines[:at] if line.strip())]
    stated = re.search(r"UNITS OF\s+([^\s,.]+)", header[-1], re.IGNORECASE)
    factor = settle_unit(stated[1] if stated else None, unit, file.place(max(at, 1)))
    if quantity := re.match(r"velocity|displacement", header[-1].lower()):
        raise not_acceleration(quantity[0], file.place(at))
    check_length(int(counts[1]), place)
    values = values_below(file, lines, at + 1)
    check_count(len(values), int(counts[1]), file, lines)
    *others, last = " ".join(lines[at + 1 :][-3:]).split() or [""]
    if len(others) > PER_LINE and all(map(_EXPONENT.search, others)) and not _EXPONENT.search(last):
        cause = f"the last value, '{last[:40]}', is cut short"
        raise InputError(cause, "The record is truncated: fetch it again.", file.place(len(lines)))
    *title, label = re.sub(r"\(.*\)", "", header[-2]).replace(",", " ").split() or [""]
    direction = direction_of(label) or direction_of(header[-2].rpartition(",")[2] if "," in header[-2] else "")
    return [Trace(direction, values * factor, time_step(counts[2], place), file.place(), title=" ".join(title))]
