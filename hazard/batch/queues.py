"""Workers from a SLURM or PBS queue, through dask-jobqueue. The scheduler runs in this process."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

from distributed.deploy.spec import ProcessInterface

from hazard.batch.cluster import ClusterPool
from hazard.batch.connections import CONNECT_S, connected, quiet_logs, tls_security
from hazard.batch.progress import say
from hazard.errors import ClusterError

Queue = Mapping[str, Any]  # the `cluster` of a batch file, validated, with every key
OPEN_SCHEDULER = "The scheduler has no TLS: anyone who can reach it can run code as you. See docs/cluster.md."


def _classes(queue: Queue) -> tuple[Any, Any]:
    """Of a job, and of a cluster."""
    try:
        module = import_module(f"dask_jobqueue.{queue['kind']}")
    except ImportError:
        raise ClusterError("a queue needs dask-jobqueue. Install it with: pip install 'hazard[jobqueue]'") from None
    return getattr(module, f"{queue['kind'].upper()}Job"), getattr(module, f"{queue['kind'].upper()}Cluster")


def _job_options(queue: Queue) -> dict[str, Any]:
    """Whatever is left out comes from dask-jobqueue's own configuration."""
    security = tls_security()
    logs = queue["log_directory"] and os.path.abspath(os.path.expanduser(queue["log_directory"]))
    options = {
        **{key: queue[key] for key in ("cores", "memory", "walltime", "queue", "account", "interface", "python")},
        "processes": queue["processes"] or queue["cores"],
        "job_name": "hazard",
        "job_extra_directives": queue["directives"],
        "job_script_prologue": queue["prologue"],
        "worker_extra_args": ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
        "log_directory": logs,
        "security": security,
        "protocol": security and "tls://",
    }
    return {key: value for key, value in options.items() if value}


def job_script(queue: Queue) -> str:
    """As it will be submitted, but for the scheduler's address and the worker's name. Nothing is started."""
    options = _job_options(queue)
    address = f"{options.get('protocol', 'tcp://')}SCHEDULER:PORT"
    with tempfile.TemporaryDirectory() as stand_in:  # dask-jobqueue makes the folder for logs at once
        own = options | {"log_directory": stand_in} if "log_directory" in options else options
        script: str = _classes(queue)[0](address, "NAME", **own).job_script()
    return script.replace(stand_in, options.get("log_directory", ""))


@contextmanager
def queue_pool(queue: Queue, wait_s: float, talk: bool) -> Iterator[ClusterPool]:
    """The queue's jobs are cancelled on leaving."""
    job, kind = _classes(queue)
    if not shutil.which(job.submit_command):
        raise ClusterError(
            f"there is no '{job.submit_command}' here. Run this on the cluster's login node, or give --scheduler."
        )
    refusals: list[str] = []
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"} | (
        {"host": queue["host"]} if queue["host"] else {}
    )
    options = {"job_cls": _noting(job, refusals), "scheduler_options": scheduler, "silence_logs": False}
    with quiet_logs(), ExitStack() as stack:
        try:
            cluster = stack.enter_context(kind(**options, **_job_options(queue)))
        except (RuntimeError, ValueError, OSError) as error:
            raise ClusterError(f"cannot start a scheduler: {error}. Check 'host' or 'interface'.") from None
        cluster.scale(jobs=queue["jobs"])
        cluster.sync(_submitted, cluster)
        if len(refusals) >= queue["jobs"]:
            raise ClusterError(f"{job.submit_command} refused the jobs: {refusals[0]}. Check them with --dry-run.")
        if talk:
            refused = f" The rest were refused: {refusals[0]}." if refusals else ""
            say(f"Submitted {queue['jobs'] - len(refusals)} of {queue['jobs']} jobs to the queue.{refused}")
        if talk and not tls_security():
            say(f"Warning: {OPEN_SCHEDULER}")
        pool = ClusterPool(stack.enter_context(connected(cluster, CONNECT_S)), wait_s, talk)
        pool.await_workers()
        yield pool


def _noting(job: Any, refusals: list[str]) -> Any:
    """The class of job, noting a refusal by the queue. Dask would only log it, and wait for workers in vain."""

    class Noting(job):
        async def start(self) -> None:
            try:
                await super().start()
            except (RuntimeError, ValueError, OSError) as error:
                refusals.append(" ".join(str(error).rpartition("stderr:")[2].split()).rstrip(".") or "no reason given")
                await ProcessInterface.start(self)

    return Noting


async def _submitted(cluster: Any) -> None:
    await cluster
