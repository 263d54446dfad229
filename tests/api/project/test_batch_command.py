import json
import os
import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path

import dask
import pandas as pd
import pytest
from runs.clusters import JOB, PACKAGE, assert_identical, record_of

import hazard
from hazard.errors import ClusterError
from hazard.files.batch_files import read_batch
from hazard.runs import hazard_job

VARIANTS = """\
defaults:
  tree: tomari-region
  periods: [0.02]
  poe: 1e-4
  fractiles: none
jobs:
  - name: towns
    vary:
      sites: [north.csv, south.csv]
      settings:
        with: {fix: {correction: with}}
        without: {fix: correction=without, years: 50, poe: 0.005}
"""
NAMES = ["towns_north_with", "towns_north_without", "towns_south_with", "towns_south_without"]
REGION = f"jobs:\n  - {json.dumps(JOB | {'name': 'region'})}\n"
QUEUE = "cluster:\n  kind: {}\n  jobs: 2\n  cores: 8\n  memory: 16GiB\n  walltime: 02:30:00\n"
SYNC = ("--no-plot", "--scheduler", "sync", "--out", "out")


@pytest.fixture
def study(tmp_path):
    """In a folder other than the one that commands run in."""
    (folder := tmp_path / "study").mkdir()
    (folder / "north.csv").write_text("id,lon,lat\na,140.5,43.2\nb,140.9,43.1\n")
    (folder / "south.csv").write_text("id,lon,lat\nc,140.4,42.7\n")

    def write(text=VARIANTS):
        (folder / "batch.yaml").write_text(text, "utf-8")
        return "study/batch.yaml"

    return write


def summary():
    return pd.read_parquet("out/summary.parquet").set_index("job")


def test_each_combination_gets_a_folder_and_a_row(cli, study):
    done = cli("batch", study(), *SYNC)
    assert done.status == 0 and "4 done" in done.out and "not the utility's results" in done.err
    rows = summary()
    assert list(rows.index) == NAMES and list(rows.sites) == [2, 2, 1, 1]
    assert list(rows.vary_settings) == ["with", "without"] * 2
    options = {"periods": [0.02], "fractiles": "none", "fix": {"correction": "without"}, "years": 50, "poe": 0.005}
    alone = hazard.curves(tree="tomari-region", sites="study/north.csv", **options)
    assert_identical(Path("out/towns_north_without"), alone)
    assert list(rows.loc["towns_north_without", ["lowest", "highest"]]) == sorted(alone.uhs.level)
    assert all(item in record_of("out")["unverified"] for item in alone.run["unverified"])


def test_only_jobs_that_changed_or_were_damaged_run_again(cli, study):
    cli("batch", study(), *SYNC)
    before = summary()
    Path("study/south.csv").write_text("id,lon,lat\nc,140.9,42.7\n")
    Path("out/towns_north_with/uhs.parquet").write_bytes(b"")
    assert "1 of 4 jobs are done" in cli("batch", study(), *SYNC).err
    assert list(summary().reused) == [False, True, False, False]
    assert list(summary().highest == before.highest) == [True, True, False, False]


def test_a_damaged_receipt_is_not_believed(cli, study):
    cli("batch", study(), *SYNC)
    before, receipt = summary(), Path("out/towns_south_with/.hazard/job.json")
    receipt.write_text(receipt.read_text().replace('"highest": ', '"highest": 1'))
    cli("batch", study(), *SYNC)
    assert list(summary().reused) == [True, True, False, True] and summary().highest.equals(before.highest)


def test_a_failing_job_stops_no_other_and_sets_the_exit_status(cli, study, monkeypatch):
    contributions = hazard_job._contributions

    def failing(shared, pieces):
        if len(shared[1]) == 2:
            raise ZeroDivisionError("bad luck")
        return contributions(shared, pieces)

    with monkeypatch.context() as patch:
        patch.setattr(hazard_job, "_contributions", failing)
        done = cli("batch", study(), *SYNC, "--quiet")
    assert done.status == 1 and "job towns_north_with: ZeroDivisionError: bad luck" in done.err
    assert list(summary().status) == ["failed", "failed", "done", "done"]
    assert not Path("out/towns_north_with/run.json").exists()
    assert cli("batch", study(), *SYNC).status == 0
    assert list(summary().reused) == [False, False, True, True]


def test_an_interrupted_batch_leaves_no_summary(cli, study, monkeypatch):
    cli("batch", study(), *SYNC)
    monkeypatch.setattr(hazard_job, "_contributions", lambda *_: signal.raise_signal(signal.SIGINT))
    assert cli("batch", study(VARIANTS.replace("1e-4", "1e-3")), *SYNC).status == 130
    assert sorted(os.listdir("out")) == [".hazard", *NAMES]


def test_all_jobs_are_checked_before_any_starts(cli, study):
    more = "  - {name: b, site: tomari, periods: 10}\n  - {name: c, sites: absent.csv}\n  - {name: d, sight: x}\n"
    refused = cli("batch", study(VARIANTS + more), *SYNC)
    assert refused.status == 2 and "3 of 7 jobs" in refused.err and not Path("out").exists()
    for words in ("b: study/batch.yaml, line 13", "line 14: cannot read", "line 15: unknown option of curves 'sight'"):
        assert words in refused.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("jobs: []", "line 1: the file lists no jobs"),
        ("job:\n  - site: tomari", "Did you mean 'jobs'"),
        ("jobs:\n  - tomari", "line 2: expected 'key: value'"),
        ("jobs:\n  - {name: ../up, site: tomari}", "cannot name a job's folder"),
        ("jobs:\n  - {name: run.json, site: tomari}", "cannot name a job's folder"),
        ("jobs:\n  - {name: A, site: tomari}\n  - {name: a, site: tomari}", "line 3: two jobs would write"),
        ("jobs:\n  - {site: tomari, vary: {tree: []}}", "no values to vary"),
        ("jobs:\n  - {site: [tomari, tomari]}", "'site' cannot take this form"),
        ("jobs:\n  - {site: tomari, poe: {a: b}}", "'poe' cannot take this form"),
        ("jobs:\n  - {site: tomari, refine: 1.5}", "whole number"),
        ("jobs:\n  - {site: tomari, plain: perhaps}", "value of plain"),
        ("jobs:\n  - {site: tomari, out: elsewhere}", "unknown option of curves 'out'"),
        ("jobs:\n  - {site: tomari, fix: correction}", "NAME=VALUE"),
        ("jobs:\n  - {command: run}", "'job' is missing"),
        ("jobs:\n  - {command: curve}", "Did you mean 'curves'"),
        (f"jobs:\n  - vary: {{seed: {list(range(101))}, years: {list(range(100))}}}", "more than 10,000 jobs"),
        (REGION + QUEUE.format("sge"), "line 4: unknown kind 'sge'"),
        (REGION + QUEUE.format("pbs").replace("16GiB", "16"), "line 7: memory"),
        (REGION + QUEUE.format("pbs") + "  processes: 3", "line 9: 8 cores"),
        (REGION + QUEUE.format("pbs") + "  queue: two words", "line 9: queue"),
    ],
)
def test_a_bad_file_is_refused(cli, study, text, words):
    refused = cli("batch", study(text), "--dry-run")
    assert refused.status == 2 and words in refused.err


def test_pairs_add_up_and_like_files_are_labelled_by_their_folders(study, tmp_path):
    text = "defaults: {fix: a=1}\njobs:\n  - fix: {b: 2}\n    vary: {job: [x/job.ini, y/job.ini], fix: [a=3]}"
    jobs = read_batch(tmp_path / study(text)).jobs
    assert [job.name for job in jobs] == ["x_a=3", "y_a=3"]
    assert jobs[0].options["fix"].value == {"a": "3", "b": "2"}


def test_other_commands_are_jobs_too(cli, study, tmp_path):
    shutil.copytree(PACKAGE.parent / "benchmarks/jobs/map", tmp_path / "study/model")
    jobs = [
        {"name": "oq", "job": "model/job.ini", "sites": "north.csv", "openquake-csv": "yes"},
        {"name": "why", "command": "disagg", "site": "tomari", "period": 0.02, "poe": 1e-4},
    ]
    assert cli("batch", study(json.dumps({"jobs": jobs})), *SYNC).status == 0
    assert Path("out/oq/hazard_curve-mean-PGA.csv").exists() and Path("out/why/disagg.parquet").exists()
    assert list(summary().command) == ["run", "disagg"]


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("slurm", ["#SBATCH -p long", "#SBATCH -A quake", "#SBATCH --cpus-per-task=8", "#SBATCH --mem=16G"]),
        ("slurm", ["#SBATCH -t 02:30:00", "#SBATCH --exclusive"]),
        ("pbs", ["#PBS -q long", "#PBS -A quake", "#PBS -l select=1:ncpus=8:mem=16GB", "#PBS -l walltime=02:30:00"]),
    ],
)
def test_a_dry_run_prints_the_script_and_an_estimate_and_writes_nothing(cli, study, tmp_path, kind, lines):
    more = "  queue: long\n  account: quake\n  directives: --exclusive\n  prologue: [module load python]\n"
    done = cli("batch", study(REGION + QUEUE.format(kind) + more + "  log_directory: logs\n"), "--dry-run")
    script = done.out.splitlines()
    assert done.status == 0 and script[0].startswith("#!") and set(lines) <= set(script)
    worker = script[script.index("module load python") + 1]
    assert worker.startswith(f"{sys.executable} -m distributed.cli.dask_worker tcp://SCHEDULER:PORT")
    assert "--nthreads 1 --memory-limit 2.00GiB --nworkers 8" in worker and str(tmp_path / "logs") in done.out
    assert "on one core" in done.out and "16 cores" in done.out and os.listdir() == ["study"]


def test_the_estimated_size_is_near_the_real_one(cli, study):
    file = study(REGION.replace("43.3,0.1", "43.3,0.04"))
    estimate = hazard.run_batch(file, dry_run=True, block_size=40).summary.iloc[0]
    cli("batch", file, *SYNC, "--block-size", 40)
    written = sum(path.stat().st_size for path in Path("out/region").glob("*.parquet/*"))
    assert estimate.megabytes == pytest.approx(written / 1e6, rel=0.1)
    assert estimate.tasks == record_of("out/region")["blocks"]["total"]


def test_the_script_passes_on_dasks_tls_settings(cli, study):
    files = {"ca-file": "/k/ca.pem", "worker.cert": "/k/w.pem", "worker.key": "/k/w.key"}
    with dask.config.set({f"distributed.comm.tls.{key}": path for key, path in files.items()}):
        script = cli("batch", study(REGION + QUEUE.format("slurm")), "--dry-run").out
    for words in ("tls://SCHEDULER", "--tls-ca-file /k/ca.pem", "--tls-cert /k/w.pem", "--tls-key /k/w.key"):
        assert words in script


@pytest.fixture
def queue(tmp_path, monkeypatch):
    """Stand-ins for sbatch and scancel, which run a job's script on this machine."""
    (folder := tmp_path / "bin").mkdir()
    scripts = {
        "sbatch": f'job=$(cat "$1"); set -m; bash -c "$job" >/dev/null 2>&1 & echo $! | tee -a {folder}/submitted',
        "scancel": f'kill -KILL -- "-$1"; echo "$1" >> {folder}/cancelled',
    }
    for name, script in scripts.items():
        (folder / name).write_text(f"#!/usr/bin/env bash\n{script}\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    yield folder
    with suppress(OSError):
        for job in (folder / "submitted").read_text().split() if not (folder / "cancelled").exists() else ():
            os.killpg(int(job), signal.SIGKILL)


LOOPBACK = "cluster: {kind: slurm, cores: 1, memory: 4GB, host: 127.0.0.1, wait: 180}"


def test_a_stand_in_queue_runs_the_script_and_its_jobs_are_cancelled(cli, study, queue):
    done = cli("batch", study(REGION + LOOPBACK), "--no-plot", "--out", "out")
    assert done.status == 0 and "no TLS" in done.err
    assert_identical(Path("out/region"), hazard.curves(**JOB))
    assert set((queue / "cancelled").read_text().split()) == set((queue / "submitted").read_text().split())


def test_a_refusal_by_the_queue_is_passed_on(cli, study, queue):
    (queue / "sbatch").write_text("#!/bin/sh\necho 'invalid partition' >&2; exit 1\n")
    refused = cli("batch", study(REGION + LOOPBACK), "--wait", 5)
    assert refused.status == 1 and "invalid partition" in refused.err and "Traceback" not in refused.err


def test_a_lost_cluster_ends_the_batch_and_the_summary_says_how_far_it_got(cli, study, monkeypatch):
    contributions = hazard_job._contributions

    def lost(shared, pieces):
        if len(shared[1]) == 1:
            raise ClusterError("lost the scheduler")
        return contributions(shared, pieces)

    monkeypatch.setattr(hazard_job, "_contributions", lost)
    assert cli("batch", study(), *SYNC).status == 1
    assert list(summary().status) == ["done", "done", "failed", "not run"]
