"""A pool on a dask.distributed cluster: the user's own, or one of local processes."""

import json
import logging
import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import cloudpickle
import dask.system
import distributed

from hazard.batch import worker
from hazard.batch.pools import Pool, Scheduling
from hazard.errors import RunError
from hazard.version import __version__

TASKS_PER_THREAD = 2  # in flight at once
POLL_S = 1.0
CONNECT_S = 10.0


@contextmanager
def cluster_pool(scheduling: Scheduling) -> Iterator[Pool]:
    with ExitStack() as stack:
        if isinstance(scheduling.scheduler, distributed.Client):
            client = scheduling.scheduler
        elif scheduling.scheduler == "processes":
            client = stack.enter_context(_connect(stack.enter_context(local_cluster(scheduling.workers)), CONNECT_S))
        else:
            client = stack.enter_context(_connect(_address(scheduling), min(CONNECT_S, scheduling.wait)))
        pool = ClusterPool(client, scheduling.wait)
        with pool.guarded():
            pool.await_workers(scheduling.workers or 1)
        yield pool


def local_cluster(workers: int | None) -> distributed.LocalCluster:
    """One single-threaded process a core. It listens on loopback alone."""
    return distributed.LocalCluster(
        n_workers=workers or dask.system.CPU_COUNT,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


def _address(scheduling: Scheduling) -> str:
    if not scheduling.scheduler_file:
        return str(scheduling.scheduler)
    deadline = time.monotonic() + scheduling.wait
    while True:
        try:
            return json.loads(Path(scheduling.scheduler_file).read_text("utf-8"))["address"]
        except (OSError, ValueError, KeyError, TypeError):
            if time.monotonic() > deadline:
                raise RunError(
                    f"{scheduling.scheduler_file} names no scheduler after {scheduling.wait:g} s. "
                    "Start 'dask scheduler --scheduler-file' with that file, or raise --wait."
                ) from None
            time.sleep(0.2)


def _connect(target: Any, timeout_s: float) -> distributed.Client:
    """TLS settings come from dask's own configuration and environment variables."""
    try:
        return distributed.Client(target, timeout=timeout_s, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        cause = error.__cause__ or error
        raise RunError(
            f"cannot reach a dask scheduler at {target} ({cause}). Check the address, that 'dask scheduler' "
            "is running there, and for tls:// dask's TLS settings."
        ) from None


@dataclass
class ClusterPool(Pool):
    client: distributed.Client
    wait_s: float

    def __post_init__(self) -> None:
        self._address = self.client.scheduler.address
        self._checked: set[str] = set()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        from concurrent.futures import CancelledError

        try:
            yield
        except distributed.KilledWorker as error:
            raise RunError(
                f"one task killed every worker that tried it, last {error.last_worker.address}. "
                "Give the workers more memory, or lower --block-size."
            ) from None
        except (CancelledError, distributed.comm.CommClosedError, ConnectionError, TimeoutError):
            raise self._lost() from None
        except Exception:
            if self.client.status == "running":
                raise
            raise self._lost() from None

    def _lost(self) -> RunError:
        return RunError(f"lost the scheduler at {self._address}. Restart it, and run the same command again.")

    def await_workers(self, least: int = 1) -> int:
        """The cluster's threads, once it has this many workers. New workers' versions are checked."""
        deadline = time.monotonic() + self.wait_s
        while len(threads := self._threads()) < least:
            if time.monotonic() > deadline:
                have = f"only {len(threads)} of {least}" if threads else "no"
                raise RunError(
                    f"the scheduler at {self._address} has {have} workers after {self.wait_s:g} s. "
                    f"Start some with 'dask worker {self._address}', or raise --wait if they are in a queue."
                )
            time.sleep(0.1)
        if new := [address for address in threads if address not in self._checked]:
            found = self.client.run(_version_probe(), workers=new, on_error="ignore")
            for address, (name, version) in found.items():
                worker.check_version(f"{name} ({address})" if name != address else address, version, __version__)
            self._checked.update(found)
        return sum(threads.values())

    def _threads(self) -> dict[str, int]:
        if self.client.status != "running":
            raise self._lost()
        return self.client.sync(self.client.scheduler.ncores, callback_timeout=CONNECT_S)

    def run(
        self, task: Callable[[Any, Any], Any], shared: Any, items: Mapping[int, Any], take: Callable[[int, Any], None]
    ) -> None:
        name, queue = uuid.uuid4().hex, iter(items.items())
        flying: dict[distributed.Future, int] = {}
        with self.guarded():
            # As a task, not scattered data: the scheduler can then remake it even if every worker is lost.
            payload = self.client.submit(os.fspath, cloudpickle.dumps((task, shared)), key=f"model-{name}")
            try:
                threads, looked = self.await_workers(), time.monotonic()
                while True:
                    for key, item in islice(queue, max(0, TASKS_PER_THREAD * threads - len(flying))):
                        arguments = (__version__, name, payload, cloudpickle.dumps(item))
                        flying[self.client.submit(worker.call, *arguments, key=f"hazard-{name}-{key}")] = key
                    if not flying:
                        return
                    for future in _ended(list(flying)):
                        if future.status == "error":
                            self.await_workers()  # a worker with no hazard at all is the likeliest cause
                        try:
                            result = future.result(timeout=POLL_S if future.status != "finished" else self.wait_s)
                        except TimeoutError:
                            continue  # its worker was lost with the result: dask computes it again
                        take(flying.pop(future), result)
                        future.release()
                    if time.monotonic() - looked > POLL_S:
                        threads, looked = self.await_workers(), time.monotonic()
            finally:
                for future in [*flying, payload]:
                    future.release()


def _ended(futures: list[distributed.Future]) -> list[distributed.Future]:
    try:
        distributed.wait(futures, timeout=POLL_S, return_when="FIRST_COMPLETED")
    except TimeoutError:
        return []
    return [future for future in futures if future.done()]


def _version_probe() -> Callable[..., tuple[str, str | None]]:
    def probe(dask_worker: Any) -> tuple[str, str | None]:  # nested, so that it travels without this package
        try:
            from hazard.version import __version__ as version
        except ImportError:
            return str(dask_worker.name), None
        return str(dask_worker.name), version

    return probe
