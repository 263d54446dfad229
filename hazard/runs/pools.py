"""Run one function over many items through dask."""

import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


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

        lock, abandoned = threading.Lock(), threading.Event()

        def step(key: int) -> None:
            result = task(shared, items[key])
            with lock:
                if not abandoned.is_set():
                    take(key, result)

        graph = {f"item-{key:09}": (step, key) for key in items}
        if self.threads == 0:
            local.get_sync(graph, list(graph))
            return
        pool = ThreadPoolExecutor(self.threads or system.CPU_COUNT)
        try:
            threaded.get(graph, list(graph), pool=pool)
        except KeyboardInterrupt:
            with lock:
                abandoned.set()
            raise
        finally:
            pool.shutdown(wait=not abandoned.is_set())  # an error lets running items end, and Ctrl-C does not wait


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
