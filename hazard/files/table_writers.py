"""Tables as Parquet and CSV."""

import csv
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from hazard.files.record import Record, to_json
from hazard.files.text import number

METADATA_KEY = "hazard"
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")
COMPUTED = ("annual_rate", "poe", "outside_share")  # seldom repeat, so a dictionary would only cost time
GEOMETRY = "geometry"  # a column of well-known binary, which makes a table GeoParquet. CSV leaves it out
GEO = {"version": "1.0.0", "primary_column": GEOMETRY, "columns": {GEOMETRY: {"encoding": "WKB", "geometry_types": []}}}


def parquet_bytes(table: pa.Table, record: Record) -> bytes:
    sink = pa.BufferOutputStream()
    repeating = [name for name in table.column_names if name not in COMPUTED]
    metadata = {METADATA_KEY: to_json(record)}
    if GEOMETRY in table.column_names:
        repeating = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
        repeating = [name for name in (*repeating, "lon", "lat", "avs30_m_s") if name not in (GEOMETRY, "cell")]
        metadata["geo"] = to_json(GEO)
    # Without Arrow's own schema, dictionary-encoded text is read back as plain strings.
    with pq.ParquetWriter(sink, table.schema, store_schema=False, use_dictionary=repeating) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(metadata)
    return sink.getvalue().to_pybytes()


def read_part(source: Path | bytes, columns: list[str] | None = None) -> pa.Table:
    with pq.ParquetFile(pa.BufferReader(source) if isinstance(source, bytes) else source) as file:
        return file.read(columns, use_threads=False).replace_schema_metadata()


def spreadsheet_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    if not text.startswith(FORMULA_STARTS):
        return text
    try:
        number(text)
    except ValueError:
        return "'" + text
    return text


def write_csv(parts: Iterable[pa.Table], path: Path) -> None:
    """UTF-8. Numbers keep every digit; a missing one is an empty cell."""
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        for index, table in enumerate(parts):
            table = table.select([name for name in table.column_names if name != GEOMETRY])
            if index == 0:
                writer.writerow(map(spreadsheet_text, table.column_names))
            for batch in table.to_batches(50_000):
                writer.writerows(zip(*(map(_cell, column.to_pylist()) for column in batch.columns), strict=True))


def _cell(value: object) -> object:
    return spreadsheet_text(value) if isinstance(value, str) else value if value == value else ""
