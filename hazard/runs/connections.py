"""Reach a dask.distributed cluster: the user's own, or one of local processes."""

import asyncio
import json
import logging
import multiprocessing
import signal
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import dask
import dask.system
import distributed

from hazard.errors import ClusterError
from hazard.runs.cluster import ClusterPool, version_note

CONNECT_S = 10.0
IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"  # the client stops its processes itself
LOCAL_SETTINGS = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.tick.interval": "500ms",
}


@contextmanager
def cluster_pool(
    scheduler: Any, file: str | Path | None, workers: int | None, wait_s: float, talk: bool
) -> Iterator[ClusterPool]:
    with ExitStack() as stack:
        if isinstance(scheduler, distributed.Client):
            client = scheduler
        elif scheduler == "processes":
            wait_s = max(wait_s, 120)  # a lost process is replaced, however slow the machine
            client = stack.enter_context(connected(stack.enter_context(_local_cluster(workers)), wait_s))
        else:
            address = _address_in(file, wait_s) if file else str(scheduler)
            client = stack.enter_context(connected(address, min(wait_s, max(CONNECT_S, wait_s / 2))))
        pool = ClusterPool(client, wait_s, talk)
        pool.await_workers(workers or 1)
        yield pool


@contextmanager
def _local_cluster(workers: int | None) -> Iterator[distributed.LocalCluster]:
    """One single-threaded process a core. It listens on loopback alone."""
    if multiprocessing.current_process().daemon:
        raise ClusterError("a worker process cannot start processes of its own. Use the threads scheduler here.")
    with dask.config.set(LOCAL_SETTINGS), _main_not_rerun(), quiet_logs(), ExitStack() as stack:
        with _ctrl_c_held():
            cluster = distributed.LocalCluster(
                n_workers=0,
                threads_per_worker=1,
                memory_limit=0,  # as with threads; at a limit, dask would pause a worker for ever
                preload=[IGNORE_CTRL_C],
                host="127.0.0.1",
                protocol="tls" if tls_security() else "tcp",
                security=tls_security(),
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
        cluster.scale(workers or dask.system.CPU_COUNT)
        cluster.sync(scaled, cluster)
        yield cluster


async def scaled(cluster: Any) -> None:
    """Returns once the cluster has started its processes, or submitted its jobs."""
    await cluster


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Threads that start here never see Ctrl-C, nor do their processes, which would print a traceback as they start."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    with suppress(ImportError, AttributeError):  # not a public module; without it Ctrl-C may print a traceback
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # whose own start lifts the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _main_not_rerun() -> Iterator[None]:
    """A new process would run the user's script again, unless that is guarded. Tasks need nothing from it."""
    main = vars(sys.modules["__main__"])
    hidden: dict[str, Any] = {name: main.pop(name) for name in ("__file__", "__spec__") if name in main}
    main["__spec__"] = None
    try:
        yield
    finally:
        main.update(hidden)


def tls_security() -> distributed.Security | None:
    """Dask's own TLS settings, from its configuration files and environment variables, if it has any."""
    security = distributed.Security()
    return security if getattr(security, "tls_ca_file", None) else None


def _address_in(file: str | Path, wait_s: float) -> str:
    deadline = time.monotonic() + wait_s
    while True:
        try:
            return str(json.loads(Path(file).read_text("utf-8"))["address"])
        except (OSError, ValueError, KeyError, TypeError):
            if time.monotonic() > deadline:
                raise ClusterError(
                    f"{file} names no scheduler after {wait_s:g} s. "
                    "Start 'dask scheduler --scheduler-file' with that file, or raise --wait."
                ) from None
            time.sleep(0.2)


@contextmanager
def connected(target: Any, timeout_s: float) -> Iterator[distributed.Client]:
    """`target` is an address or a dask cluster."""
    with quiet_logs():
        versions: dict[str, str] = {}
        try:
            if isinstance(target, str):
                with ThreadPoolExecutor(1) as thread:  # the caller's thread may have an event loop of its own
                    versions = thread.submit(asyncio.run, _greet(target, timeout_s)).result()
            client = distributed.Client(target, timeout=timeout_s, set_as_default=False)
        except Exception as error:  # dask has no class of its own for a bad address, certificate or answer
            cause = str(error.__cause__ or error).rpartition(">: ")[2] or "no answer"
            if note := version_note(versions):
                raise ClusterError(f"cannot work with the dask scheduler at {target} ({cause}). {note}") from None
            raise ClusterError(
                f"cannot reach a dask scheduler at {target} ({cause}). Check the address, that 'dask scheduler' "
                "is running there, and for tls:// dask's TLS settings."
            ) from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=CONNECT_S)


async def _greet(address: str, timeout_s: float) -> dict[str, str]:
    """Gives the scheduler's version of dask. Client's own timeout does not cover a port that never answers."""
    arguments = distributed.Security().get_connection_args("client")
    comm = await asyncio.wait_for(distributed.comm.connect(address, timeout_s, **arguments), timeout_s + 0.5)
    try:
        found = await asyncio.wait_for(distributed.core.send_recv(comm, op="versions"), timeout_s)
    finally:
        await comm.close()
    return {"the scheduler": found["packages"]["distributed"]}


@contextmanager
def quiet_logs() -> Iterator[None]:
    """Dask logs a traceback for each fault that it survives. Those that it does not are reported as errors."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
