"""A pool on a dask.distributed cluster."""

import asyncio
import concurrent.futures
import time
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import cloudpickle
import distributed

from hazard.errors import ClusterError, InputError, RunError
from hazard.runs import worker
from hazard.runs.packing import packed
from hazard.runs.pools import Pool
from hazard.runs.progress import say
from hazard.runs.queue_states import QueueWatch

TASKS_PER_THREAD = 2  # in flight at once: one running, and one ready to follow it
POLL_S = 1.0
ANSWER_S = 20.0  # a scheduler that is silent for longer is taken for lost
PAUSED_S = 5.0  # workers that dask has paused, with nothing running that could free memory, will stay so


@dataclass(frozen=True)
class _Flight:
    key: int
    worker: str
    future: distributed.Future


class ClusterPool(Pool):
    def __init__(
        self, client: distributed.Client, wait_s: float, talk: bool = False, queue: QueueWatch | None = None
    ) -> None:
        if client.status != "running":
            raise ClusterError("the dask Client is closed. Give an open one.")
        self.client, self.wait_s, self.talk, self.queue = client, wait_s, talk, queue
        self._address = client.scheduler.address
        self._checked: set[str] = set()
        self._dask_of: dict[str, str] = {}  # its version, by worker
        self._busy_at = time.monotonic()

    def await_workers(self, wanted: int = 1) -> dict[str, int]:
        """Each worker's threads, once there are this many workers, or any at the end of the wait."""
        started, told = time.monotonic(), not self.talk
        with self._guarded():
            while len(threads := self._threads()) < wanted and (waited_s := time.monotonic() - started) < self.wait_s:
                if not threads and (note := version_note(self._dask_of)):  # such a worker dies of its first task
                    raise ClusterError(f"the scheduler at {self._address} has lost its workers. {note}")
                if waited_s > 2 and not told:
                    told = True
                    say(f"Waiting up to {self.wait_s:g} s for workers at {self._address}.")
                if self.queue:
                    self.queue.check(waited_s)
                time.sleep(min(0.05 + waited_s / 20, POLL_S))
            if not threads:
                raise self.queue.timed_out(self.wait_s) if self.queue else self._no_workers()
            if len(threads) < wanted and self.talk:
                say(f"Going on with {len(threads)} of {wanted} workers; others can join later.")
            self._check([address for address in threads if address not in self._checked])
        return threads

    def _no_workers(self) -> ClusterError:
        return ClusterError(
            f"the scheduler at {self._address} has no workers after {self.wait_s:g} s. "
            f"Start some with 'dask worker {self._address}', or raise --wait if they are in a queue. "
            + (self._versions() or f"They need dask {distributed.__version__}, as here: another may fail to join.")
        )

    def _versions(self) -> str:
        """Dask's versions often work together, so a difference is named only once something has failed."""
        others = dict(self._dask_of)
        with suppress(Exception):
            found = self.client.sync(self.client.scheduler.versions, callback_timeout=POLL_S)
            others = {"the scheduler": found["packages"]["distributed"]} | others
        return version_note(others)

    def _check_memory(self) -> None:
        """Dask pauses a worker at 80% of its memory, and would wait for ever for it to go on."""
        with self._guarded():
            workers = self._ask("identity")["workers"]
        paused = {address: facts for address, facts in workers.items() if facts.get("status") == "paused"}
        if not paused or any(facts["metrics"].get("task_counts", {}).get("executing") for facts in workers.values()):
            self._busy_at = time.monotonic()
        elif time.monotonic() - self._busy_at > PAUSED_S:
            address, facts = next(iter(paused.items()))
            raise ClusterError(
                f"worker {address} is out of memory: it holds {facts['metrics']['memory'] / 1e6:,.0f} MB of its "
                f"{facts['memory_limit'] / 1e6:,.0f} MB, so dask has paused it. {self._more_memory}"
            )

    @property
    def _more_memory(self) -> str:
        if self.queue:
            return "Raise 'memory' under 'cluster', which a job's processes share, or lower --block-size."
        return "Give the workers more memory (dask worker --memory-limit), or lower --block-size."

    def run(
        self, task: Callable[[Any, Any], Any], shared: Any, items: Mapping[int, Any], take: Callable[[int, Any], None]
    ) -> None:
        def call(*arguments: Any) -> Any:  # nested, so that the scheduler need not have this package
            from hazard.runs.worker import call

            return call(*arguments)

        name, waiting = uuid.uuid4().hex, deque(items)
        flying: dict[concurrent.futures.Future, _Flight] = {}
        threads, looked = self.await_workers(), time.monotonic()
        self._busy_at = looked
        # As a task, not scattered data: the scheduler can then remake it even if every worker is lost.
        model = self._submit(bytes, packed((task, shared)), key=f"model-{name}")
        try:
            while waiting or flying:
                for address in _vacancies(threads, Counter(flight.worker for flight in flying.values())):
                    if not waiting:
                        break
                    key = waiting.popleft()
                    arguments = (worker.identity(), name, model, cloudpickle.dumps(items[key]))
                    # Left to itself, dask would crowd the tasks onto the workers that already hold the model.
                    place = {"workers": [address], "allow_other_workers": True}
                    future = self._submit(call, *arguments, key=(f"hazard-{name}", key), **place)
                    flying[self._fetch(future)] = _Flight(key, address, future)
                ended, _ = concurrent.futures.wait(flying, POLL_S, concurrent.futures.FIRST_COMPLETED)
                for fetched in sorted(ended, key=lambda f: f.cancelled() or f.exception() is not None):  # faults last
                    take(flying[fetched].key, self._result(fetched))
                    flying.pop(fetched).future.release()
                    self._busy_at = time.monotonic()
                if time.monotonic() - looked > POLL_S and (waiting or flying):
                    threads, looked = self.await_workers(), time.monotonic()
                    if not ended:
                        self._check_memory()
        finally:
            for fetched, flight in flying.items():
                fetched.cancel()
                flight.future.release()
            model.release()

    def _submit(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> distributed.Future:
        with self._guarded(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # the model, which is sent once
            return self.client.submit(function, *arguments, **options)

    def _fetch(self, future: distributed.Future) -> concurrent.futures.Future:
        """Results travel in the client's own thread, so that one lost with its worker holds up no other."""

        async def fetch() -> Any:
            return await future

        with self._guarded():
            loop: Any = self.client.loop
            return asyncio.run_coroutine_threadsafe(fetch(), loop.asyncio_loop)

    def _result(self, fetched: concurrent.futures.Future) -> Any:
        with self._guarded():
            if fetched.exception() is not None:  # a worker that has just joined without hazard is the likeliest cause
                self._check([address for address in self._threads() if address not in self._checked])
            error = fetched.exception()
            if isinstance(error, OSError) and error.errno and not isinstance(error, ConnectionError):
                raise RunError(f"a task failed on its worker: {error}.")
            return fetched.result()

    def _threads(self) -> dict[str, int]:
        return self._ask("ncores")

    def _ask(self, question: str) -> Any:
        if self.client.status != "running" or self.client.scheduler is None:
            raise self._lost()
        patience_s = max(ANSWER_S, min(self.wait_s, 300))
        return self.client.sync(getattr(self.client.scheduler, question), callback_timeout=patience_s)

    def _check(self, addresses: list[str]) -> None:
        """Refuse a worker with another hazard. One that is too busy to answer checks itself in each task."""

        def probe(dask_worker: Any) -> tuple[str, str, Any]:  # nested, so that it travels without this package
            from distributed import __version__

            for module in ("hazard.runs.worker", "hazard.batch.worker"):  # the second is the first release's
                with suppress(ImportError):
                    return str(dask_worker.name), __version__, import_module(module).identity()
            return str(dask_worker.name), __version__, None

        async def ask() -> dict[str, tuple[str, str, Any]]:
            return await self.client.run(probe, workers=addresses, on_error="ignore")

        with suppress(TimeoutError):
            for address, (name, dask_version, found) in (
                self.client.sync(ask, callback_timeout=ANSWER_S) if addresses else {}
            ).items():
                self._dask_of[f"worker {name}"] = dask_version
                worker.check_identity(name if name == address else f"{name} ({address})", found, worker.identity())
        self._checked.update(addresses)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except distributed.KilledWorker as error:
            raise RunError(
                f"one task killed every worker that tried it, last {error.last_worker.address}. "
                + (self._versions() or self._more_memory)
            ) from None
        except (concurrent.futures.CancelledError, OSError):
            raise self._lost() from None
        except Exception as error:
            if self.client.status != "running":
                raise self._lost() from None
            if not isinstance(error, InputError | RunError) and (versions := self._versions()):
                raise ClusterError(f"the cluster failed with {type(error).__name__}: {error}. {versions}") from None
            raise

    def _lost(self) -> ClusterError:
        return ClusterError(f"lost the scheduler at {self._address}. Restart it, and run the same command again.")


def version_note(versions: Mapping[str, str]) -> str:
    """Names the first of a cluster's parts whose dask is not that of this process, if there is one."""
    for part, version in versions.items():
        if version != (here := distributed.__version__):
            return f"The dask of {part} is {version}, and that here is {here}: install one version everywhere."
    return ""


def _vacancies(threads: Mapping[str, int], load: Mapping[str, int]) -> list[str]:
    """A worker's address for each task that it has room for, the idlest first."""
    places = [
        (n / count, address)
        for address, count in threads.items()
        for n in range(load[address], TASKS_PER_THREAD * count)
    ]
    return [address for _, address in sorted(places)]
