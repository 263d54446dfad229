"""Where a run's tasks go: the options that say so, and the pool that they lead to."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hazard.errors import InputError, Place, unknown
from hazard.runs.pools import LocalPool, Pool, cores

LOCAL = ("threads", "sync")
PROCESSES_PER_CORE = 8
USUAL_CLUSTER = 8  # threads


@dataclass
class Scheduling:
    scheduler: Any = "threads"  # a name, an address, a distributed.Client, or a Pool that is open already
    workers: int | None = None
    scheduler_file: str | Path | None = None
    wait: float = 20.0  # seconds
    talk: bool = False
    _kept: ExitStack | None = field(default=None, init=False)
    _cluster: Pool | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self._check_scheduler()
        if self.workers is not None and not 1 <= self.workers <= 100_000:
            raise InputError(f"cannot run on {self.workers} workers", "Give 1 or more.", Place("--workers"))
        if self.scheduler == "processes" and (self.workers or 1) > (most := PROCESSES_PER_CORE * cores()):
            cause = f"{self.workers} processes are too many for {cores()} cores"
            raise InputError(cause, f"Give at most {most}.", Place("--workers"))
        if self.scheduler_file and self.scheduler != "threads":
            raise InputError("--scheduler and --scheduler-file are both given", "Keep one of them.")
        if not self.wait > 0:
            raise InputError(f"cannot wait {self.wait:g} seconds", "Give a time above 0.", Place("--wait"))

    def _check_scheduler(self) -> None:
        scheduler, place = self.scheduler, Place("--scheduler")
        if not isinstance(scheduler, str):
            if not isinstance(scheduler, Pool) and not hasattr(scheduler, "scheduler_file"):
                cause = f"cannot run on a {type(scheduler).__name__}"
                raise InputError(cause, "Give a name, an address or a distributed.Client.", Place("scheduler"))
        elif ":" in scheduler:
            found = re.fullmatch(r"(?:(?:tcp|tls|ws|wss|ucx)://)?(?:[\w.-]+|\[[\w:.%]+\]):(\d{1,5})/?", scheduler)
            if not found or not 0 < int(found[1]) < 65536:
                remedy = "Write tcp://HOST:PORT or tls://HOST:PORT, as 'dask scheduler' prints it."
                raise InputError(f"'{scheduler}' is not a scheduler's address", remedy, place)
        elif scheduler not in (*LOCAL, "processes"):
            raise unknown("scheduler", scheduler, (*LOCAL, "processes", "tcp://HOST:PORT"), place)

    @property
    def local(self) -> bool:
        return self.scheduler in LOCAL and not self.scheduler_file

    @property
    def width(self) -> int:
        """About how many tasks can run at once. A cluster's size is not known before it is reached."""
        if isinstance(self.scheduler, LocalPool):
            return 1 if self.scheduler.threads == 0 else self.scheduler.threads or cores()
        if self.local or self.scheduler == "processes":
            return 1 if self.scheduler == "sync" else self.workers or cores()
        return max(self.workers or 1, USUAL_CLUSTER)

    @contextmanager
    def pool(self) -> Iterator[Pool]:
        if isinstance(self.scheduler, Pool):
            yield self.scheduler
        elif self.local:
            yield LocalPool(0 if self.scheduler == "sync" else self.workers)
        else:
            from hazard.runs.connections import cluster_pool

            with self.kept() as stack:
                if self._cluster is None:
                    opened = cluster_pool(self.scheduler, self.scheduler_file, self.workers, self.wait, self.talk)
                    self._cluster = stack.enter_context(opened)
                yield self._cluster

    @contextmanager
    def kept(self) -> Iterator[ExitStack]:
        """Inside this context a cluster is started or reached only once, when it is first needed."""
        if self._kept is not None:
            yield self._kept
            return
        try:
            with ExitStack() as self._kept:
                yield self._kept
        finally:
            self._kept = self._cluster = None
