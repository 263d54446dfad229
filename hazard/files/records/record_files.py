"""Read one record from its files, whichever format they are in."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from hazard.cautions import warn
from hazard.errors import InputError, Place
from hazard.files.parsing.in_memory import is_in_memory
from hazard.files.parsing.tables import HEADER_WITHIN
from hazard.files.parsing.text import PACKED, InputFile, plain
from hazard.files.parsing.through_obspy import INSTALL
from hazard.files.records.at2 import is_at2, read_at2
from hazard.files.records.channels import direction_in_file_name, warn_of_mixed_sensors
from hazard.files.records.checks import warn_of_values
from hazard.files.records.column_records import even_step, read_columns
from hazard.files.records.esm import is_esm, read_esm
from hazard.files.records.formats import obspy_format, refuse_unread_format
from hazard.files.records.japanese_records import is_jma, is_knet, is_knet_csv, read_jma, read_knet, read_knet_csv
from hazard.files.records.numeric_rows import numeric_rows, text_lines
from hazard.files.records.obspy_records import read_channels, read_with_obspy, unmarked_format
from hazard.files.records.records_in_memory import KEYS, HeldChannels, HeldColumns, RecordInput, record_names
from hazard.files.records.traces import MAX_GAL, MAX_SAMPLES, Trace, settle_unit, time_step
from hazard.files.results.own_results import (
    MAX_CSV_BYTES,
    Choices,
    inherited,
    is_parquet,
    read_chosen,
    warn_if_superseded,
)
from hazard.motion.waveform import VERTICAL, Waveform
from hazard.provenance import UNSTATED, Provenance

ORDER = ("ns", "ew", "h1", "h2", VERTICAL)
LEAST_SHARED = 0.9  # of the longest component, where those of one record differ in length


def read_record(
    record: RecordInput,
    unit: str | None = None,
    dt_s: float | None = None,
    *,
    site: str | None = None,
    case: str | None = None,
    surface: str | None = None,
) -> tuple[Waveform, list[Provenance]]:
    """Several files are one record's components. `unit` and `dt_s` are for files that do not state their own.

    `site`, `case` and `surface` choose from a `waveforms` table that holds several records. Arrays and the like
    are read under the name <record>, unless `record_names` has named them.
    """
    paths = record_names(record, "record")
    if not 1 <= len(paths) <= 3:
        raise InputError(f"a record cannot be in {len(paths)} files", "Give one to three: one sensor's components.")
    if len(set(map(os.path.abspath, paths))) < len(paths):
        raise InputError("a file is given twice", "Give each component's once.", Place(str(paths[-1])))
    dt_s = None if dt_s is None else time_step(dt_s, Place("--dt"))
    choices = dict(zip(KEYS, (site, case, surface), strict=True))
    traces, used = [], []
    with np.errstate(all="ignore"):
        for path in (Path(os.path.expanduser(name)) for name in paths):
            in_file, inputs = _read(path, unit, dt_s, choices)
            traces += [_named_by_file(in_file[0], path, len(paths) > 1)] if len(in_file) == 1 else in_file
            used += inputs
            warn_if_superseded(path)
        for trace in traces:
            _check(trace, traces[0], dt_s)
        warn_of_mixed_sensors([Path(path).name for path in paths], traces[0].place)
        components = _by_direction(_cut_to_shared_span(traces))
        warn_of_values(components)
    origin = next((trace.origin for trace in traces if trace.origin), None)
    return Waveform(traces[0].dt_s, {name: trace.acc_gal for name, trace in components.items()}, origin), used


def _read(path: Path, unit: str | None, dt_s: float | None, choices: Choices) -> tuple[list[Trace], list[Provenance]]:
    if is_parquet(path):
        return _from_table(path, unit, choices)
    file = InputFile.read(path, max_bytes=MAX_CSV_BYTES)
    lines, format_name = ([], None) if is_in_memory(path) else _lines_or_format(file)
    if any(
        "time_s" in (words := re.findall(r"\w+", plain(line[:999]).lower()))
        and set(KEYS) & set(words)
        and "#" not in line
        for line in lines[:HEADER_WITHIN]
    ):
        return _from_table(file, unit, choices)
    for name, wanted in choices.items():
        if wanted is not None and not (name == "surface" and is_knet_csv(lines)):
            raise InputError(f"{path} holds one record", f"Leave --{name} out.", Place(f"--{name}"))
    formats = ((is_knet, read_knet), (is_jma, read_jma), (is_esm, read_esm), (is_at2, read_at2))
    if isinstance(file, HeldColumns):
        traces = read_columns(file.rows(), unit, dt_s)
    elif isinstance(file, HeldChannels):
        traces = read_channels(file.channels, file, unit)
    elif format_name:
        traces = read_with_obspy(file, format_name, unit)
    elif is_knet_csv(lines):
        traces = read_knet_csv(file, lines, unit, None if choices["surface"] is None else str(choices["surface"]))
    elif read := next((read for recognises, read in formats if recognises(lines)), None):
        traces = read(file, lines, unit)
    else:
        traces = read_columns(numeric_rows(file, lines), unit, dt_s)
    return traces, [Provenance(path.name, traces[0].standing or UNSTATED, "", str(path), file.sha256), *inherited(path)]


def _lines_or_format(file: InputFile) -> tuple[list[str], str | None]:
    """The lines of a file that we read, or else ObsPy's name for its format."""
    if format_name := obspy_format(file):
        return [], format_name
    refuse_unread_format(file)
    try:
        return text_lines(file), None
    except InputError:
        if b"\0" not in file.data or file.data.startswith((b"PK", *PACKED)):
            raise
    if format_name := unmarked_format(file):
        return [], format_name
    remedy = f"Save it as columns of text. ObsPy reads more formats, if it is there. {INSTALL}."
    raise InputError("this is neither text nor a record in a known format", remedy, file.place())


def _named_by_file(trace: Trace, path: Path, among_others: bool) -> Trace:
    """A lone horizontal stays h1, whatever its file is called."""
    direction = direction_in_file_name(path.name, among_others)
    if not trace.direction and (among_others or direction == VERTICAL):
        return replace(trace, direction=direction)
    if trace.direction and direction and (trace.direction == VERTICAL) != (direction == VERTICAL):
        by_name, inside = ("vertical", "horizontal") if direction == VERTICAL else ("horizontal", "vertical")
        warn(f"The file's name says {by_name}, but its header says {inside}, which is followed.", trace.place)
    return trace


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
    if trace.title and first.title and trace.title.lower() != first.title.lower():
        warn(
            f"This is '{trace.title}', but {first.place} is '{first.title}'. They are taken as one record.", trace.place
        )


def _cut_to_shared_span(traces: list[Trace]) -> list[Trace]:
    """An agency's components may start or end a little apart. Those that name no station must be of one length."""
    dt_s, latest_s = traces[0].dt_s, max(trace.start_s for trace in traces)
    skipped = [round((latest_s - trace.start_s) / dt_s) for trace in traces]
    shared = min(len(trace.acc_gal) - skip for trace, skip in zip(traces, skipped, strict=True))
    longest, shortest = (pick(traces, key=lambda trace: len(trace.acc_gal)) for pick in (max, min))
    if shared == len(longest.acc_gal):
        return traces
    cut = [replace(trace, acc_gal=trace.acc_gal[skip:][:shared]) for trace, skip in zip(traces, skipped, strict=True)]
    if (
        shared < LEAST_SHARED * len(longest.acc_gal)
        or len({trace.origin or trace.title or trace.place for trace in traces}) > 1
        or any(np.ptp(part.acc_gal) < np.ptp(trace.acc_gal) for part, trace in zip(cut, traces, strict=True))
    ):
        lengths = f"{len(shortest.acc_gal)} samples here, {len(longest.acc_gal)} in {longest.place}"
        cause = f"the components differ in length: {lengths}"
        cause = f"the components start {max(skipped) * dt_s:g} s apart" if max(skipped) * dt_s > 1 else cause
        raise InputError(cause, "Give the components of one record, cut to one length.", shortest.place)
    if (lost_s := (len(longest.acc_gal) - shared) * dt_s) > 1:
        warn(
            f"The components are cut to the time that they share, which takes {lost_s:.3g} s from this.", longest.place
        )
    return cut


def _by_direction(traces: list[Trace]) -> dict[str, Trace]:
    """Components that are not named are h1, h2 and, of three, the vertical, in the order given."""
    named = [trace.direction for trace in traces if trace.direction in ORDER]
    free = [name for name in ("h1", "h2") if name not in named][: max(0, 2 - len(set(named) - {VERTICAL}))]
    components: dict[str, Trace] = {}
    for trace in sorted(traces, key=lambda trace: not trace.direction):
        name = trace.direction
        if name not in ORDER:
            name = free.pop(0) if free else name or VERTICAL
        if name in components or name not in ORDER or len({name, *components} - {VERTICAL}) > 2:
            cause = f"component {name} is given twice" if name in components else "there are three horizontals"
            raise InputError(cause, "Give two horizontals and a vertical at most.", trace.place)
        components[name] = trace
    unnamed = [trace for trace in traces if not trace.direction]
    if unnamed and len(traces) > 1 and VERTICAL not in named:
        order = ", ".join(name for trace in traces for name in components if components[name] is trace)
        vertical = "ud is the vertical" if VERTICAL in components else "none is vertical"
        text = f"Not every component's direction is named. In the order given they are taken as {order}: {vertical}."
        names = "a dict's keys" if is_in_memory(unnamed[0].place.file) else "the files' names"
        warn(f"{text} Put NS, EW and UD in the headings or in {names}.", unnamed[0].place)
    return {name: components[name] for name in ORDER if name in components}
