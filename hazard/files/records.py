"""Read one record from its files, whichever format they are in."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hazard.errors import InputError, Place
from hazard.files.at2 import is_at2, read_at2
from hazard.files.column_records import read_columns
from hazard.files.japanese_records import is_jma, is_knet, read_jma, read_knet
from hazard.files.text import InputFile
from hazard.files.traces import MAX_GAL, MAX_SAMPLES, Trace, time_step
from hazard.motion.waveform import VERTICAL, Waveform
from hazard.provenance import UNSTATED, Provenance

MAX_BYTES = 200_000_000
ORDER = ("ns", "ew", "h1", "h2", VERTICAL)


def read_record(
    paths: str | Path | Sequence[str | Path], unit: str | None = None, dt_s: float | None = None
) -> tuple[Waveform, list[Provenance]]:
    """Several files are one record's components. `unit` and `dt_s` are for files that do not state their own."""
    paths = [paths] if isinstance(paths, str | Path) else list(paths)
    if not 1 <= len(paths) <= 3:
        raise InputError(f"a record cannot be in {len(paths)} files", "Give one to three: one sensor's components.")
    dt_s = None if dt_s is None else time_step(dt_s, Place("--dt"))
    traces, used = [], []
    for path in paths:
        file = InputFile.read(Path(path).expanduser(), max_bytes=MAX_BYTES)
        with np.errstate(all="ignore"):
            traces += _traces(file, unit, dt_s)
        used.append(Provenance(file.path.name, traces[-1].standing or UNSTATED, "", str(file.path), file.sha256))
    for trace in traces:
        _check(trace, traces[0], dt_s)
    return Waveform(traces[0].dt_s, _by_direction(traces)), used


def _traces(file: InputFile, unit: str | None, dt_s: float | None) -> list[Trace]:
    lines = file.text().rstrip().split("\n")
    for recognises, read in ((is_knet, read_knet), (is_jma, read_jma), (is_at2, read_at2)):
        if recognises(lines):
            return read(file, lines, unit)
    return read_columns(file, lines, unit, dt_s)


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
    named = [trace.direction for trace in traces if trace.direction]
    free = [name for name in ("h1", "h2") if name not in named][: max(0, 2 - len(set(named) - {VERTICAL}))]
    components = {}
    for trace in traces:
        name = trace.direction or (free.pop(0) if free else VERTICAL)
        if name in components or (name != VERTICAL and len(components.keys() - {VERTICAL}) == 2):
            cause = f"component {name} is given twice" if name in components else "there are three horizontals"
            raise InputError(cause, "Give two horizontals and a vertical at most.", trace.place)
        components[name] = trace.acc_gal
    return {name: components[name] for name in ORDER if name in components}
