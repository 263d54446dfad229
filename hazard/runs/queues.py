"""Workers from a SLURM or PBS queue, through dask-jobqueue. The scheduler runs in this process."""

import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from distributed.deploy.spec import ProcessInterface

from hazard import stopping
from hazard.errors import ClusterError
from hazard.runs.cluster import ClusterPool
from hazard.runs.connections import CONNECT_S, connected, quiet_logs, scaled, tls_security
from hazard.runs.progress import say
from hazard.runs.queue_states import QueueWatch

Queue = Mapping[str, Any]  # the `cluster` of a batch file, validated, with every key
OPEN_SCHEDULER = "The scheduler has no TLS: anyone who can reach it can run code as you. See docs/cluster.md."


def _classes(queue: Queue) -> tuple[Any, Any]:
    """Of a job, and of a cluster."""
    on_ctrl_c = signal.getsignal(signal.SIGINT)
    try:
        module = import_module(f"dask_jobqueue.{queue['kind']}")
    except ImportError:
        raise ClusterError("a queue needs dask-jobqueue. Install it with: pip install 'hazard[jobqueue]'") from None
    if on_ctrl_c is not None and signal.getsignal(signal.SIGINT) is not on_ctrl_c:
        signal.signal(signal.SIGINT, on_ctrl_c)  # importing dask-jobqueue makes Ctrl-C exit with status 0
    return getattr(module, f"{queue['kind'].upper()}Job"), getattr(module, f"{queue['kind'].upper()}Cluster")


def _job_options(queue: Queue) -> dict[str, Any]:
    """Whatever is left out comes from dask-jobqueue's own configuration."""
    security = tls_security()
    logs = queue["log_directory"] and os.path.abspath(os.path.expanduser(queue["log_directory"]))
    options = {
        **{key: queue[key] for key in ("cores", "memory", "walltime", "queue", "account", "interface", "python")},
        **({"walltime": _in_hours(queue["walltime"])} if queue["kind"] == "pbs" else {}),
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


def _in_hours(walltime: str) -> str:
    """PBS does not know SLURM's DAYS-HH:MM:SS."""
    days, _, time = walltime.rpartition("-")
    hours, _, rest = time.partition(":")
    return f"{24 * int(days or 0) + int(hours):02}:{rest}"


def job_script(queue: Queue) -> str:
    """As it will be submitted, but for the scheduler's address and the worker's name. Nothing is started."""
    options = _job_options(queue)
    address = f"{options.get('protocol', 'tcp://')}SCHEDULER:PORT"
    with tempfile.TemporaryDirectory() as stand_in:  # dask-jobqueue makes the folder for logs at once
        drafted = options | {"log_directory": stand_in} if "log_directory" in options else options
        script: str = _classes(queue)[0](address, "NAME", **drafted).job_script()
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
    ids: list[str] = []
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"} | (
        {"host": queue["host"]} if queue["host"] else {}
    )
    options = {"job_cls": _noting(job, ids, refusals), "scheduler_options": scheduler, "silence_logs": False}
    with quiet_logs(), stopping.before_ending(lambda: _cancel(job, ids)), ExitStack() as stack:
        try:
            cluster = stack.enter_context(kind(**options, **_job_options(queue)))
        except (RuntimeError, ValueError, OSError) as error:
            raise ClusterError(f"cannot start a scheduler: {error}. Check 'host' or 'interface'.") from None
        cluster.scale(jobs=queue["jobs"])
        cluster.sync(scaled, cluster)
        if len(refusals) >= queue["jobs"]:
            raise ClusterError(f"{job.submit_command} refused the jobs: {refusals[0]}. Check them with --dry-run.")
        if talk:
            refused = f" The rest were refused: {refusals[0]}." if refusals else ""
            say(f"Submitted {queue['jobs'] - len(refusals)} of {queue['jobs']} jobs to the queue.{refused}")
        if talk and not tls_security():
            say(f"Warning: {OPEN_SCHEDULER}")
        watch = QueueWatch(queue["kind"], ids, Path(_job_options(queue).get("log_directory", ".")))
        pool = ClusterPool(stack.enter_context(connected(cluster, CONNECT_S)), wait_s, talk, watch)
        pool.await_workers()
        yield pool


def _cancel(job: Any, ids: list[str]) -> None:
    """In a session of its own, so that it goes on after this process has ended."""
    if ids:
        command, silent = [*shlex.split(job.cancel_command), *ids], subprocess.DEVNULL
        with suppress(OSError):
            subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, start_new_session=True)


def _noting(job: Any, ids: list[str], refusals: list[str]) -> Any:
    """The class of job, noting its id or a refusal by the queue. Dask would only log that, and wait in vain."""

    class Noting(job):
        async def start(self) -> None:
            try:
                if stopping.requested():
                    raise RuntimeError("interrupted")
                await super().start()
                ids.append(self.job_id)
            except (RuntimeError, ValueError, OSError) as error:
                refusals.append(" ".join(str(error).rpartition("stderr:")[2].split()).rstrip(".") or "no reason given")
                await ProcessInterface.start(self)

    return Noting
