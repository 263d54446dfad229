"""Run one function over many items through dask."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hazard.errors import InputError, Place, unknown

LOCAL = ("threads", "sync")


class Pool(ABC):
    @abstractmethod
    def run(
        self, task: Callable[[Any, Any], Any], shared: Any, items: Mapping[int, Any], take: Callable[[int, Any], None]
    ) -> None:
        """Call `task(shared, item)` for each item, and `take(key, result)` here, one at a time, as each ends.

        `task` is a module-level function. `shared` reaches each worker once. Results are not kept.
        """

    def map(self, task: Callable[[Any, Any], Any], shared: Any, items: list[Any]) -> list[Any]:
        """All results, in the items' order."""
        results: dict[int, Any] = {}
        self.run(task, shared, dict(enumerate(items)), results.__setitem__)
        return [results[key] for key in range(len(items))]


@dataclass
class LocalPool(Pool):
    threads: int | None  # 0 runs in the calling thread

    def run(
        self, task: Callable[[Any, Any], Any], shared: Any, items: Mapping[int, Any], take: Callable[[int, Any], None]
    ) -> None:
        from concurrent.futures import ThreadPoolExecutor

        from dask import local, system, threaded

        lock = threading.Lock()

        def step(key: int) -> None:
            result = task(shared, items[key])
            with lock:
                take(key, result)

        graph = {f"item-{key:09}": (step, key) for key in items}
        if self.threads == 0:
            local.get_sync(graph, list(graph))
            return
        with ThreadPoolExecutor(self.threads or system.CPU_COUNT) as pool:  # on an error, lets running items end
            threaded.get(graph, list(graph), pool=pool)


@dataclass(frozen=True)
class Scheduling:
    scheduler: Any = "threads"  # a name, an address or a distributed.Client
    workers: int | None = None
    scheduler_file: str | Path | None = None
    wait: float = 20.0  # seconds

    def __post_init__(self) -> None:
        if (
            isinstance(self.scheduler, str)
            and self.scheduler not in (*LOCAL, "processes")
            and "://" not in self.scheduler
        ):
            raise unknown("scheduler", self.scheduler, (*LOCAL, "processes", "tcp://HOST:PORT"), Place("--scheduler"))
        if self.workers is not None and not 1 <= self.workers <= 100_000:
            raise InputError(f"cannot run on {self.workers} workers", "Give 1 or more.", Place("--workers"))
        if self.scheduler_file and self.scheduler != "threads":
            raise InputError("--scheduler and --scheduler-file are both given", "Keep one of them.")
        if not self.wait > 0:
            raise InputError(f"cannot wait {self.wait:g} seconds", "Give a time above 0.", Place("--wait"))

    @contextmanager
    def pool(self) -> Iterator[Pool]:
        if self.scheduler in LOCAL and not self.scheduler_file:
            yield LocalPool(0 if self.scheduler == "sync" else self.workers)
            return
        from hazard.batch.cluster import cluster_pool

        with cluster_pool(self) as pool:
            yield pool
