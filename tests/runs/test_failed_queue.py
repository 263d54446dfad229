"""A queue or a cluster that has failed says so at once. The answers of `squeue` are worded as SLURM 22.05's are."""

import os
import signal
from pathlib import Path

import distributed
import pytest
from runs.clusters import PACKAGE

import hazard
from hazard.runs import cluster, queue_states
from hazard.runs.cluster import ClusterPool
from hazard.runs.connections import connected

BATCH = """\
jobs: [{{command: uhs, tree: tomari-region, grid: '140,43,140,43,0.1', fractiles: none, periods: 1}}]
cluster: {{kind: {kind}, cores: 1, memory: 2GB, host: 127.0.0.1, {more}}}
"""
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


@pytest.fixture
def submit(cli, tmp_path, monkeypatch):
    """Runs a batch on a queue that accepts job 17, never starts it, and tells of it by the given shell lines."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(queue_states, "FIRST_POLL_S", 0.0)

    def call(kind, state, more="wait: 100"):
        names = ("sbatch", "squeue", "scancel") if kind == "slurm" else ("qsub", "qstat", "qdel")
        for name, script in zip(names, ("echo 17", state, "echo $@ >> cancelled"), strict=True):
            Path(name).write_text(f"#!/bin/sh\n{script}\n")
            Path(name).chmod(0o755)
        Path("batch.yaml").write_text(BATCH.format(kind=kind, more=more))
        done = cli("batch", "batch.yaml")
        assert done.status == 1 and "dask worker" not in done.err and "17" in Path("cancelled").read_text()
        return done.err

    return call


@pytest.mark.parametrize(
    ("kind", "state", "log", "words"),
    [
        ("slurm", "echo '17|FAILED|NonZeroExitCode'", "slurm-17.out", "FAILED (NonZeroExitCode). Check 'python'"),
        ("slurm", "echo 'error: Invalid job id specified' >&2; exit 1", "slurm-17.out", "no longer in the queue"),
        ("slurm", "echo '17|OUT_OF_MEMORY|None'", "slurm-17.out", "Raise 'memory'"),
        ("slurm", "echo '17|PENDING|PartitionTimeLimit'", None, "(PartitionTimeLimit). Lower 'walltime'"),
        ("pbs", "echo 'qstat: 17.head Job has finished, use -x' >&2; exit 35", "hazard.e17", "no longer in the queue"),
        ("pbs", r"printf 'Job Id: 17.head\n job_state = Q\n comment = Can Ne\n\tver Run: mem'", None, "Can Never Run"),
    ],
)
def test_jobs_that_cannot_bring_a_worker(submit, kind, state, log, words):
    if log:
        Path(log).write_text("line 9: /opt/python: No such file or directory\n")
    said = submit(kind, state)
    assert "no job in the queue can bring a worker: job 17 is" in said and words in said
    assert not log or f"{log}, ends:\n  line 9: /opt/python: No such file" in said


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ("echo '17|PENDING|Resources'", "PENDING (Resources). Raise 'wait'"),
        ("echo '17|PENDING|QOSMaxJobsPerUserLimit'", "Raise 'wait'"),
        ("echo 'Socket timed out' >&2; exit 1", "not heard of"),
    ],
)
def test_a_queue_that_is_only_busy_is_waited_for(submit, state, words):
    said = submit("slurm", state, "wait: 0.3")
    assert "no worker in 0.3 s" in said and words in said


def test_a_worker_that_is_restarted_again_and_again_for_want_of_memory(submit):
    Path("logs").mkdir()
    Path("logs/hazard-17.err").write_text("Worker exceeded 95% memory budget. Restarting...\n" * 3)
    assert "Raise 'memory'" in submit("slurm", "echo '17|RUNNING|None'", "wait: 100, log_directory: logs")


@pytest.mark.parametrize(("kind", "line"), [("pbs", "#PBS -l walltime=36:00:00"), ("slurm", "#SBATCH -t 1-12:00:00")])
def test_days_of_walltime(cli, kind, line):
    Path("batch.yaml").write_text(BATCH.format(kind=kind, more="walltime: 1-12:00:00"))
    assert line in cli("batch", "batch.yaml", "--dry-run").out.splitlines()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler  # which dask-jobqueue replaces


@pytest.fixture
def one_worker():
    """In this process, with more memory in use than it may have."""
    options = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "protocol": "tcp", "memory_limit": "10MB"}
    with distributed.LocalCluster(**options, **LOOPBACK) as local:
        yield local


def test_a_worker_that_dask_has_paused(one_worker, monkeypatch):
    monkeypatch.setattr(cluster, "PAUSED_S", 0.0)
    with connected(one_worker, 60) as client:
        while one_worker.scheduler.running:
            client.sync(client.scheduler.ncores)
        pool = ClusterPool(client, 60, queue=queue_states.QueueWatch("slurm", ["17"], PACKAGE))
        with pytest.raises(hazard.RunError, match=r"of its 10 MB, so dask has paused it\. Raise 'memory'"):
            pool.map(max, 0, [1])


def test_a_scheduler_of_another_dask_is_named(one_worker):
    handlers = one_worker.scheduler.handlers
    handlers["versions"] = lambda: {"packages": {"distributed": "2025.1.0x"}}
    handlers["identity"] = lambda: 1 / 0
    named = rf"the scheduler is 2025\.1\.0x, and that here is {distributed.__version__}"
    with pytest.raises(hazard.RunError, match=named), connected(one_worker.scheduler_address, 60):
        pass


def test_a_lost_worker_of_another_dask_is_named(one_worker, monkeypatch):
    with connected(one_worker, 60) as client:
        with monkeypatch.context() as patch:
            patch.setattr(distributed, "__version__", "2025.1.0x")
            (pool := ClusterPool(client, 100)).await_workers()
        monkeypatch.setattr(pool, "_threads", dict)
        with pytest.raises(hazard.RunError, match=r"lost its workers\. The dask of worker 0 is 2025\.1\.0x"):
            pool.await_workers()
