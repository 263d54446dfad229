"""The lines of a CSV file, made a column at a time: each distinct value is formatted once."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.files.results.columns import arrow_strings

COMMA, NEWLINE, NOTHING, POINT_ZERO, QUOTES = arrow_strings([",", "\n", "", ".0", '""'])


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n') else text


def lines(batch: pa.RecordBatch, escape: Callable[[str], str]) -> pa.Buffer:
    """`escape` is applied to text before it is quoted."""
    cells = [_cells(column, escape) for column in batch.columns]
    if len(cells) == 1:  # readers pass over an empty line
        cells[0] = pc.if_else(pc.equal(cells[0], NOTHING), QUOTES, cells[0])
    cells[-1] = pc.binary_join_element_wise(cells[-1], NEWLINE, NOTHING)
    _, offsets, data = pc.binary_join_element_wise(*cells, COMMA).buffers()
    return data[: np.frombuffer(offsets, np.int32)[len(batch)]]


def _cells(column: pa.Array, escape: Callable[[str], str]) -> pa.Array:
    coded = column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    distinct = coded.dictionary
    if pa.types.is_float64(distinct.type):
        texts = distinct.cast(pa.string())
        whole = pc.ascii_is_decimal(pc.ascii_ltrim(texts, "-"))  # so that it is not read back as an integer
        texts = pc.binary_join_element_wise(texts, pc.if_else(whole, POINT_ZERO, NOTHING), NOTHING)
        texts = pc.if_else(pc.is_nan(distinct), NOTHING, texts)
    else:
        values = ("" if value is None or value != value else value for value in distinct.to_pylist())
        texts = arrow_strings([quoted(escape(value) if isinstance(value, str) else str(value)) for value in values])
    return pc.coalesce(texts.take(coded.indices), NOTHING)
