"""The table reader's use of Arrow: Parquet files, and the bulk of large delimited ones."""

from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.arrays import Floats, Ints
from hazard.errors import InputError
from hazard.files.parsing.text import InputFile

TextColumn: TypeAlias = pa.ChunkedArray
Metadata: TypeAlias = dict[bytes, bytes]


def parquet_cells(file: InputFile, max_cells: int, max_bytes: int) -> tuple[list[str], list[TextColumn], Metadata]:
    """Column names, columns as text, and the file's metadata. A missing value is blank."""
    import pyarrow.parquet as pq

    try:
        about = pq.read_metadata(pa.BufferReader(file.data))
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        if about.num_rows * about.num_columns > max_cells or size > max_bytes:
            raise ValueError(f"it unpacks to more than {max_cells:,} cells or {max_bytes / 1e9:g} GB")
        source = pq.ParquetFile(pa.BufferReader(file.data), read_dictionary=range(about.num_columns))
        table, columns = source.read(use_threads=False), []
        table.validate(full=True)
        for column in table.columns:
            for chunk in column.chunks if pa.types.is_dictionary(column.type) else ():
                lengths = pc.binary_length(chunk.dictionary).take(chunk.indices)
                if (size := size + (pc.sum(lengths).as_py() or 0)) > max_bytes:
                    raise ValueError(f"it unpacks to more than {max_bytes / 1e9:g} GB")
            columns.append(_text(column))
        return table.column_names, columns, about.metadata or {}
    except (pa.ArrowException, ValueError, OSError) as error:
        raise InputError(f"unreadable Parquet file: {error}", "Write it again, or as CSV.", file.place()) from None


def _text(column: TextColumn) -> TextColumn:
    blank = pa.Array.from_buffers(pa.string(), 1, [None, pa.py_buffer(bytes(8)), pa.py_buffer(b"")])[0]  # no pandas
    missing = pc.is_null(column, nan_is_null=pa.types.is_floating(column.type))
    return pc.utf8_trim_whitespace(pc.if_else(missing, blank, column.cast(pa.string())))


def delimited_cells(body: bytes, delimiter: str, width: int) -> tuple[list[TextColumn], Ints] | None:
    """Columns of trimmed text and each row's line, from 0; or None if any row needs the careful reader."""
    from pyarrow import csv

    names = [str(column) for column in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(body),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowException:
        return None
    if table.num_rows != body.count(b"\n") + 1:
        return None
    columns = table.columns
    del table
    filled = np.zeros(len(columns[0]), bool)
    for index, column in enumerate(columns):
        columns[index] = pc.utf8_trim_whitespace(column)
        filled |= np.from_dlpack(pc.binary_length(columns[index]).combine_chunks()) > 0
        marks = ('"', "#", "---", "===") if index == 0 else ('"',)  # a quote, a comment, a ruled line
        if any(pc.any(pc.starts_with(columns[index], mark)).as_py() for mark in marks):
            return None
    return columns if filled.all() else [column.filter(filled) for column in columns], np.flatnonzero(filled)


def matches(column: TextColumn, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(column, pattern)).as_py())


def with_points(column: TextColumn) -> TextColumn:
    return pc.replace_substring_regex(column, r"^([+-]?\d*),(\d+(?:[eE][+-]?\d+)?)$", r"\1.\2")


def floats(column: TextColumn, blank: bool) -> Floats | None:
    """None unless every cell is a plain finite number or, where that is allowed, blank."""
    filled = pc.binary_length(column).cast(pa.bool_())
    try:
        values = column.filter(filled).cast(pa.float64()).combine_chunks()
    except pa.ArrowException:
        return None
    if not (blank or len(values) == len(column)) or not pc.all(pc.is_finite(values)).as_py():
        return None
    result = np.full(len(column), np.nan)
    result[np.from_dlpack(filled.cast(pa.int8()).combine_chunks()) > 0] = np.from_dlpack(values)
    return result
