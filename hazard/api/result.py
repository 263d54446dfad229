"""What every function returns."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pyarrow as pa

from hazard.files.columns import plain_text
from hazard.files.table_writers import read_part

if TYPE_CHECKING:
    import pandas as pd

Stored: TypeAlias = pa.Table | list[Path]  # in memory, or in Parquet parts that are read when asked for


def parts_of(stored: Stored, columns: list[str] | None = None) -> Iterator[pa.Table]:
    """Parts on disk are read one at a time: only `columns` of them, if given."""
    return (read_part(part, columns) for part in stored) if isinstance(stored, list) else iter([stored])


class Result(Mapping[str, "pd.DataFrame"]):
    """Pandas tables by name, as `result.curves` or `result["curves"]`, and `result.run`, the record of the run."""

    def __init__(self, tables: Mapping[str, Stored], run: dict[str, Any]) -> None:
        self.run = run
        self._stored = dict(tables)
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> "pd.DataFrame":
        if name not in self._frames:
            self._frames[name] = plain_text(self._arrow(name)).to_pandas()
        return self._frames[name]

    def __getattr__(self, name: str) -> "pd.DataFrame":
        if name.startswith("_") or name not in self._stored:
            raise AttributeError(name)
        return self[name]

    def __contains__(self, name: object) -> bool:
        return name in self._stored

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)

    def __repr__(self) -> str:
        return f"<hazard {self.run['command']}: {', '.join(self)}. {self.run['notice']}>"

    def _arrow(self, name: str) -> pa.Table:
        stored = self._stored[name]
        if isinstance(stored, list) and stored[0].suffix == ".csv":
            from pyarrow import csv

            return csv.read_csv(stored[0], convert_options=csv.ConvertOptions(column_types={"site": pa.string()}))
        return pa.concat_tables(parts_of(stored))
