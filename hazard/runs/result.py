"""What every function returns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pyarrow as pa

from hazard.errors import InputError, Place, RunError, unknown
from hazard.files.parsing.in_memory import RECORD_ATTRIBUTE
from hazard.files.results.columns import plain_text
from hazard.files.results.json_text import to_json
from hazard.files.results.ownership import sha256_of
from hazard.files.results.table_writers import parquet_bytes, read_part
from hazard.runs.record import Record

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.figure import Figure

CSV_PART_BYTES = 8 << 20

Stored: TypeAlias = pa.Table | list[Path]  # in memory, or in Parquet parts or a CSV file that are read when asked for
Pictures: TypeAlias = Mapping[str, Callable[[], "Figure"]]  # by file name; each is drawn when it is called
Graph: TypeAlias = Callable[[], "nx.DiGraph"]


def parts_of(stored: Stored, columns: list[str] | None = None) -> Iterator[pa.Table]:
    """Parts on disk are read one at a time: only `columns` of them, if given."""
    if not isinstance(stored, list):
        yield stored
    elif stored[0].suffix == ".csv":
        from pyarrow import csv

        with csv.open_csv(stored[0], csv.ReadOptions(block_size=CSV_PART_BYTES), None, _csv_options(columns)) as parts:
            yield from map(_blanks_as_nan, parts)
    else:
        yield from (read_part(part, columns) for part in stored)


def _blanks_as_nan(part: pa.RecordBatch) -> pa.Table:
    """As the table was before it was written. Only numbers are read as missing."""
    filled = [cells.cast(pa.float64()).fill_null(float("nan")) if cells.null_count else cells for cells in part.columns]
    return pa.table(filled, part.schema.names)


def _csv_options(columns: list[str] | None = None) -> Any:
    from pyarrow import csv

    return csv.ConvertOptions(column_types={"site": pa.string()}, include_columns=columns)


class Result(Mapping[str, "pd.DataFrame"]):
    """Pandas tables by name, as `result.curves` or `result["curves"]`, and `result.run`, the record of the run."""

    def __init__(
        self,
        tables: Mapping[str, Stored],
        run: Record,
        _hashes: Mapping[Path, str] | None = None,
        _pictures: Pictures | None = None,
        _graph: Graph | None = None,
    ) -> None:
        self._graph = _graph
        self._pictures = {name.removesuffix(".png"): draw for name, draw in (_pictures or {}).items()}
        self.run = run
        self._hashes = dict(_hashes or {})  # of the files, as this run wrote them
        self._stored = dict(tables)
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> "pd.DataFrame":
        if name not in self._frames:
            self._check_unchanged(name)
            self._frames[name] = plain_text(self._arrow(name)).to_pandas()
            self._frames[name].attrs[RECORD_ATTRIBUTE] = self._record_as_json()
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

    def _check_unchanged(self, name: str) -> None:
        """A large table stays on disk, where a later run may have put its own."""
        if not isinstance(self._stored[name], list):
            return
        for path, written in self._hashes.items():
            if path.name in (f"{name}.csv", f"{name}.parquet") and not (path.exists() and sha256_of(path) == written):
                raise RunError(
                    f"{path} has been replaced or removed since this run wrote it, and the table was too large to "
                    f"be kept in memory. Read result.{name} before the next run, or give each run its own out."
                )

    @property
    def graph(self) -> "nx.DiGraph":
        """The logic tree, as a networkx graph of the caller's own."""
        if self._graph is None:
            raise InputError(f"a result of {self.run['command']} has no logic tree", "Use hazard.tree(...).graph.")
        return self._graph()

    def plot(self, name: str) -> "Figure":
        """One of the run's pictures, by its name: "uhs" for uhs.png."""
        if name not in self._pictures:
            raise unknown("picture", name, self._pictures)
        return self._pictures[name]()

    def _as_parquet(self, tables: Sequence[str], place: Place) -> bytes:
        """The first of these tables that it has, with the record of its run, as another function's input."""
        if (name := next((name for name in tables if name in self), None)) is None:
            remedy = f"Give a result that has the table {' or '.join(tables)}." if tables else "Give one of its tables."
            raise InputError(f"a result of {self.run['command']} cannot be used here", remedy, place)
        return parquet_bytes(self._arrow(name), self.run)

    def _record_as_json(self) -> str:
        return to_json(self.run)

    def _arrow(self, name: str) -> pa.Table:
        stored = self._stored[name]
        if isinstance(stored, list) and stored[0].suffix == ".csv":
            from pyarrow import csv

            return csv.read_csv(stored[0], convert_options=_csv_options())
        return pa.concat_tables(parts_of(stored))
