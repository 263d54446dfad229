"""Records that are given as arrays, tables, ObsPy's traces or earlier results, in place of files."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Number
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from hazard.arrays import Floats
from hazard.cautions import warn
from hazard.errors import InputError, Place
from hazard.files.parsing.in_memory import RECORD_ATTRIBUTE, EarlierResult, InMemory, Input, Name, name_of
from hazard.files.records.headings import TIME_NAMES, name_and_unit
from hazard.files.records.numeric_rows import MOST_COLUMNS, NumericRows
from hazard.files.records.traces import check_length
from hazard.invocation import inputs_in_memory

RESULT_TABLES = ("matched", "waveforms", "surface")  # of match, of scenario_waveforms or compare, of soil_response
KEYS = ("site", "case", "surface")  # the columns that tell one record of a table from another
FIRST_LINE = 2  # of the samples, as if below a file's headings

RecordInput: TypeAlias = Input | Sequence[Input] | Sequence[float] | Sequence[Sequence[float]]


@dataclass(frozen=True, kw_only=True)
class HeldColumns(InMemory):
    """Its bytes serve for the hash alone."""

    headings: list[str]
    samples: Floats  # a row each
    notes: list[str]

    def place(self, line: int | None = None) -> Place:
        return super().place(line if line and line >= FIRST_LINE else None)

    def rows(self) -> NumericRows:
        titles = [(note, self.place()) for note in self.notes]
        lines = range(FIRST_LINE, FIRST_LINE + len(self.samples))
        return NumericRows(self.headings if any(self.headings) else [], titles, lines, self.samples, self)


@dataclass(frozen=True, kw_only=True)
class HeldChannels(InMemory):
    channels: list[Any]  # ObsPy's traces


def record_names(record: RecordInput, argument: str) -> list[Name]:
    """A name for each of one record's files, or of the things in memory that stand for them. Names stay as they are."""
    if not isinstance(record, list | tuple) or _is_samples(record):
        return [_record_name(record, argument)]
    return [_record_name(part, f"{argument}[{number}]") for number, part in enumerate(record)]


def _is_samples(items: Sequence[Any]) -> bool:
    """Numbers, or rows of them; not a list of components."""
    if not items or isinstance(items[0], Number):
        return bool(items)
    return len(items) > 3 and isinstance(items[0], list | tuple | np.ndarray)


def _record_name(value: Any, argument: str) -> Name:
    is_table = hasattr(value, "columns") and hasattr(value, "index")
    if isinstance(value, str | os.PathLike | EarlierResult) or (is_table and set(KEYS) & set(value.columns)):
        return name_of(value, argument, RESULT_TABLES)
    path = Path(name_of({}, argument))  # a name that is free
    is_obspy = type(value).__module__.startswith("obspy.")
    inputs_in_memory()[str(path)] = _held_channels(value, path) if is_obspy else _held_columns(value, path)
    return str(path)


def _held_channels(value: Any, path: Path) -> HeldChannels:
    channels = list(getattr(value, "traces", [value]))
    if not channels or not all(hasattr(channel, "stats") for channel in channels):
        raise InputError("this holds no trace", "Give ObsPy's Trace or Stream.", Place(str(path)))
    about = [f"{channel.id} {channel.stats.starttime} {channel.stats.delta}" for channel in channels]
    data = b"".join([json.dumps(about).encode(), *(channel.data.tobytes() for channel in channels)])
    return HeldChannels(path, data, str, channels=channels)


def _held_columns(value: Any, path: Path) -> HeldColumns:
    place, index = Place(str(path)), value.index if hasattr(value, "iloc") else None
    headed = _headed_columns(value, place)
    if index is not None and not any(name_and_unit(heading)[0] in TIME_NAMES for heading, _ in headed):
        headed = [*_times_in(index, place), *headed]
    headings = [heading for heading, _ in headed]
    columns = [_floats(column, Place(str(path), part=heading)) for heading, column in headed]
    if len(lengths := sorted({len(column) for column in columns})) > 1:
        cause = f"the components differ in length: {lengths[0]} and {lengths[-1]} samples"
        raise InputError(cause, "Cut them to one length.", place)
    if not columns or not lengths[0]:
        raise InputError("the record has no samples", "Give its accelerations.", place)
    check_length(lengths[0], place)
    attrs = {key: str(text) for key, text in getattr(value, "attrs", {}).items() if isinstance(text, str | Number)}
    record, notes = attrs.pop(RECORD_ATTRIBUTE, ""), [f"# {key}: {text}" for key, text in attrs.items()]
    samples = np.array(columns)
    data = json.dumps([headings, notes, samples.shape]).encode() + samples.astype("<f8").tobytes()

    def part_at(line: int) -> str:
        return f"index {line - FIRST_LINE if index is None else index[line - FIRST_LINE]}"

    return HeldColumns(path, data, part_at, record=record, headings=headings, samples=samples.T, notes=notes)


def _headed_columns(value: Any, place: Place) -> list[tuple[str, Any]]:
    """Time runs along an array's longer axis."""
    if isinstance(value, Mapping):
        return [(str(key), column) for key, column in value.items()]
    if hasattr(value, "iloc"):
        columns = value.items() if value.ndim == 2 else [(value.name, value)]
        return [(name if isinstance(name, str) else "", column) for name, column in columns]
    if isinstance(value, np.ndarray) and value.dtype.names:
        return [(name, value[name]) for name in value.dtype.names]
    if not (isinstance(value, list | tuple) or hasattr(value, "__array__")):
        remedy = "Give a path; or the samples, as an array, a dict of arrays, a Series or a DataFrame."
        raise InputError(f"cannot read a value of type {type(value).__name__}", remedy, place)
    try:
        array = np.asanyarray(value)
    except ValueError:
        raise InputError("the rows differ in length", "Give every sample every component.", place) from None
    if array.ndim == 1:
        return [("", array)]
    if array.ndim != 2 or min(array.shape) > MOST_COLUMNS:
        remedy = "Give one to three components, as rows or as columns, after optional times."
        raise InputError(f"the array has the shape {array.shape}", remedy, place)
    return [("", column) for column in (array.T if array.shape[0] > array.shape[1] else array)]


def _times_in(index: Any, place: Place) -> list[tuple[str, Any]]:
    """An index of whole numbers only counts the samples, unless it is named as times."""
    if name_and_unit(str(index.name))[0] in TIME_NAMES:
        return [(str(index.name), index)]
    if index.dtype.kind in "iu" and len(np.unique(np.diff(index))) > 1:
        warn("The index skips or repeats, as if rows were dropped, but they are taken as evenly spaced.", place)
    return [("time", index)] if index.dtype.kind in "fmM" else []


def _floats(column: Any, place: Place) -> Floats:
    """Clock times become seconds. What is masked, or no number, becomes NaN: the column may not be wanted."""
    if (kind := getattr(getattr(column, "dtype", None), "kind", "")) in ("m", "M"):
        times = np.asarray(column, f"{kind}8[ns]")
        return (times - times[:1]) / np.timedelta64(1, "s")
    with suppress(ValueError):
        values = np.ma.asarray(column if isinstance(column, np.ndarray) else np.asarray(column))
        if values.ndim == 1 and values.dtype.kind in "iuf":
            return np.ma.filled(values.astype(float), np.nan)
        if values.ndim == 1 and values.dtype.kind in "OUS":
            return np.array([_float_or_nan(cell) for cell in values.tolist()])
    raise InputError("this is not a series of real numbers", "Give a number for each sample.", place)


def _float_or_nan(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return np.nan
