"""The options that every function shares, and the writing of its results."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

from hazard.api.result import Result, Stored, parts_of
from hazard.batch.pools import Scheduling
from hazard.errors import InputError, Place, RunError, unknown
from hazard.files.checkpoint import link
from hazard.files.output import OutputFolder
from hazard.files.record import Record, add_collected_warnings
from hazard.files.table_writers import parquet_bytes, write_csv

FORMATS = ("parquet", "csv")

Writers = Mapping[str, Callable[[Path], None]]  # by file name


class OutputOptions(TypedDict, total=False):
    out: str | Path | None  # the folder to write to; with None, nothing is written
    format: str
    plot: bool


class RunOptions(OutputOptions, total=False):
    scheduler: Any  # threads, processes, sync, an address, or a distributed.Client
    scheduler_file: str | Path | None
    workers: int | None
    wait: float
    block_size: int | None
    progress: bool


@dataclass
class Delivery:
    """Made from the options, and opened before computing, so that a bad folder costs no time."""

    out: str | Path | None = None
    format: str = "parquet"
    plot: bool = True
    scheduler: Any = "threads"
    scheduler_file: str | Path | None = None
    workers: int | None = None
    wait: float = Scheduling.wait
    block_size: int | None = None
    progress: bool = False
    folder: OutputFolder | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        if self.format not in FORMATS:
            raise unknown("format", self.format, FORMATS, Place("--format"))
        if self.block_size is not None and self.block_size < 1:
            raise InputError(f"a block cannot hold {self.block_size} sites", "Give 1 or more.", Place("--block-size"))
        self.scheduling = Scheduling(self.scheduler, self.workers, self.scheduler_file, self.wait, self.progress)

    @contextmanager
    def opened(self) -> Iterator[None]:
        if self.out is None or self.folder is not None:
            with self.scheduling.kept():
                yield
            return
        try:
            with OutputFolder(Path(self.out)).locked() as self.folder, self.scheduling.kept():
                yield
        except OSError as error:
            raise RunError(
                f"cannot write to {self.out}: {error.strerror or error}. Earlier results and finished blocks "
                "are kept: make room, then run the same command again."
            ) from None
        finally:
            self.folder = None

    def finish(
        self, tables: Mapping[str, Stored], record: Record, plots: Writers | None = None, files: Writers | None = None
    ) -> Result:
        """Write the tables, other files, plots and run.json, all or none, if there is a folder to write to."""
        stored = dict(tables)
        add_collected_warnings(record)
        with self.opened():
            if self.folder is not None:
                for name, table in tables.items():
                    file = f"{name}.{self.format}"
                    _write_table(table, self.folder.staging / file, record)
                    if isinstance(table, list):
                        path = self.folder.path.resolve() / file
                        stored[name] = [path] if self.format == "csv" else [path / part.name for part in table]
                for name, write in {**(files or {}), **(plots or {} if self.plot else {})}.items():
                    write(self.folder.staging / name)
                self.folder.publish(record)
        return Result(stored, record)


def _write_table(table: Stored, path: Path, record: Record) -> None:
    if path.suffix == ".csv":
        write_csv(parts_of(table), path)
    elif isinstance(table, list):
        path.mkdir()
        for part in table:
            link(part, path / part.name)
    else:
        path.write_bytes(parquet_bytes(table, record))
