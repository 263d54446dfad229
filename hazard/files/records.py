"""Read one record from its files, whichever format they are in."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hazard.errors import InputError, Place
from hazard.files.at2 import is_at2, read_at2
from hazard.files.column_records import even_step, read_columns, text_lines
from hazard.files.japanese_records import is_jma, is_knet, read_jma, read_knet
from hazard.files.own_results import MAX_CSV_BYTES, Choices, inherited, is_parquet, read_chosen
from hazard.files.tables import HEADER_WITHIN
from hazard.files.text import InputFile, plain
from hazard.files.traces import MAX_GAL, MAX_SAMPLES, Trace, settle_unit, time_step
from hazard.motion.waveform import VERTICAL, Waveform
from hazard.provenance import UNSTATED, Provenance

KEYS = ("site", "case", "surface")
ORDER = ("ns", "ew", "h1", "h2", VERTICAL)


def read_record(
    paths: str | Path | Sequence[str | Path],
    unit: str | None = None,
    dt_s: float | None = None,
    *,
    site: str | None = None,
    case: str | None = None,
    surface: str | None = None,
) -> tuple[Waveform, list[Provenance]]:
    """Several files are one record's components. `unit` and `dt_s` are for files that do not state their own.

    `site`, `case` and `surface` choose from a `waveforms` table that holds several records.
    """
    paths = [paths] if isinstance(paths, str | Path) else list(paths)
    if not 1 <= len(paths) <= 3:
        raise InputError(f"a record cannot be in {len(paths)} files", "Give one to three: one sensor's components.")
    if len(set(map(os.path.abspath, paths))) < len(paths):
        raise InputError("a file is given twice", "Give each component's once.", Place(str(paths[-1])))
    dt_s = None if dt_s is None else time_step(dt_s, Place("--dt"))
    traces, used = [], []
    for path in paths:
        with np.errstate(all="ignore"):
            own, inputs = _read(
                Path(os.path.expanduser(path)), unit, dt_s, dict(zip(KEYS, (site, case, surface), strict=True))
            )
        traces += own
        used += inputs
    for trace in traces:
        _check(trace, traces[0], dt_s)
    return Waveform(traces[0].dt_s, _by_direction(traces)), used


def _read(path: Path, unit: str | None, dt_s: float | None, choices: Choices) -> tuple[list[Trace], list[Provenance]]:
    if is_parquet(path):
        return _from_table(path, unit, choices)
    file = InputFile.read(path, max_bytes=MAX_CSV_BYTES)
    lines = text_lines(file)
    if any(
        "time_s" in (words := re.findall(r"\w+", plain(line[:999]).lower()))
        and set(KEYS) & set(words)
        and "#" not in line
        for line in lines[:HEADER_WITHIN]
    ):
        return _from_table(file, unit, choices)
    for name, wanted in choices.items():
        if wanted is not None:
            raise InputError(f"{path} holds one record", f"Leave --{name} out.", Place(f"--{name}"))
    formats = ((is_knet, read_knet), (is_jma, read_jma), (is_at2, read_at2))
    read = next((read for recognises, read in formats if recognises(lines)), None)
    traces = read(file, lines, unit) if read else read_columns(file, lines, unit, dt_s)
    return traces, [Provenance(path.name, traces[0].standing or UNSTATED, "", str(path), file.sha256), *inherited(path)]


def _from_table(source: Path | InputFile, unit: str | None, choices: Choices) -> tuple[list[Trace], list[Provenance]]:
    rows = read_chosen(source, ("time_s",), choices)
    place = Place(str(source)) if isinstance(source, Path) else source.place()
    dt_s = even_step(rows.numbers("time_s"), rows.place)
    # A component that was not computed is a column with no values at all.
    present = [
        name
        for name in ORDER
        if any(cell not in ("", None) and cell == cell for cell in rows.columns.get(f"{name}_gal", ()))
    ]
    if not present:
        raise InputError("the table has no accelerations", "Name them ns_gal, ew_gal and ud_gal.", place)
    settle_unit("gal", unit, place)
    return [Trace(name, rows.numbers(f"{name}_gal"), dt_s, place) for name in present], rows.used


def _check(trace: Trace, first: Trace, dt_s: float | None) -> None:
    samples, together = len(trace.acc_gal), "Give the components of one record."
    if not 2 <= samples <= MAX_SAMPLES:
        raise InputError(f"the record has {samples} samples", f"Give from 2 to {MAX_SAMPLES:,}.", trace.place)
    if not (peak := np.abs(trace.acc_gal).max()) <= MAX_GAL:
        raise InputError(f"a peak of {peak:g} gal is no ground motion", "Check the values and unit.", trace.place)
    if dt_s is not None and abs(trace.dt_s / dt_s - 1) > 1e-4:
        raise InputError(f"the time step is {trace.dt_s:g} s, but --dt is {dt_s:g}", "Leave --dt out.", trace.place)
    if abs(trace.dt_s / first.dt_s - 1) > 1e-4:
        cause = f"the time step is {trace.dt_s:g} s, but {first.dt_s:g} s in {first.place}"
        raise InputError(cause, together, trace.place)
    if trace.origin and first.origin and trace.origin != first.origin:
        raise InputError(f"this is {trace.origin}, but {first.place} is {first.origin}", together, trace.place)
    if samples != len(first.acc_gal):
        cause = f"the components differ in length: {samples} samples here, {len(first.acc_gal)} in {first.place}"
        raise InputError(cause, "Give the components of one record, cut to one length.", trace.place)


def _by_direction(traces: list[Trace]) -> dict[str, np.ndarray]:
    """Components that are not named are h1, h2 and, of three, the vertical, in the order given."""
    named = [trace.direction for trace in traces if trace.direction in ORDER]
    free = [name for name in ("h1", "h2") if name not in named][: max(0, 2 - len(set(named) - {VERTICAL}))]
    components: dict[str, np.ndarray] = {}
    for trace in sorted(traces, key=lambda trace: not trace.direction):
        name = trace.direction
        if name not in ORDER:
            name = free.pop(0) if free else name or VERTICAL
        if name in components or name not in ORDER or len({name, *components} - {VERTICAL}) > 2:
            cause = f"component {name} is given twice" if name in components else "there are three horizontals"
            raise InputError(cause, "Give two horizontals and a vertical at most.", trace.place)
        components[name] = trace.acc_gal
    return {name: components[name] for name in ORDER if name in components}
