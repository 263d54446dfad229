"""One and two workers of a loopback cluster against threads, and from their costs an estimate for all Japan."""

import argparse
import json
import logging
import math
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import distributed
import numpy as np
import psutil
from many_sites import MAP_BOX, MAP_JOB, TOMARI_BOX, grid, map_job
from timing import HAZARD, Cost, once

import hazard
from hazard.runs.hazard_job import BLOCK_SITES

JAPAN_CELLS = 6_000_000
SMALL = 2_500


@contextmanager
def cluster(workers: int) -> Iterator[str]:
    """As 'dask worker --nthreads 1' makes them, with dask's own settings. The scheduler is in this process."""
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", silence_logs=logging.ERROR, **quiet
    ) as cluster:
        yield cluster.scheduler_address


def run(sites: float, *options: object) -> Cost:
    return once([*map_job(sites)[0], "--no-plot", *options])


def workers_cpu_s() -> float:
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children())


def seconds_per_task(address: str) -> float:
    """Processor time of the scheduler and the client together, on tasks of one site."""
    for sites in (10, 200):  # the first loads the code
        with tempfile.TemporaryDirectory() as out:
            started, (bounds, count) = time.process_time(), grid(MAP_BOX, sites)
            hazard.run(MAP_JOB, grid=bounds, scheduler=address, block_size=1, out=out, plot=False)
    return (time.process_time() - started) / count


def megabytes_for_japan() -> float:
    """The peak of a client that sets up that many sites, in a dry run."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "japan.yaml")
        file.write_text(json.dumps({"jobs": [{"job": str(MAP_JOB), "grid": grid(MAP_BOX, JAPAN_CELLS)[0]}]}))
        return once([*HAZARD, "batch", file, "--dry-run"]).megabytes


def other_models() -> None:
    """From dry runs: the same job with a Vs30 for each site, and a larger tree."""
    random, count, (west, south, east, north) = np.random.default_rng(0), 100_000, MAP_BOX
    sites = np.column_stack([random.uniform(*span, count) for span in ((west, east), (south, north), (150, 800))])
    jobs = {
        "The same model, with a Vs30 for each site": {"job": str(MAP_JOB), "sites": "sites.csv"},
        "`tomari-region`, on bedrock": {"tree": "tomari-region", "grid": grid(TOMARI_BOX, count)[0]},
    }
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "sites.csv"), sites, "%.4f,%.4f,%.0f", header="lon,lat,vs30", comments="")
        (file := Path(folder, "others.yaml")).write_text(json.dumps({"jobs": list(jobs.values())}))
        summary = hazard.run_batch(file, dry_run=True).summary
    print("\n| Model | A worker's processor time | 6 million cells on 64 workers |\n|---|---|---|")
    for name, site_s in zip(jobs, summary.core_seconds / summary.sites, strict=True):
        print(f"| {name} | {site_s * 1e3:.1f} ms a site | {JAPAN_CELLS * site_s / 64 / 60:.0f} min |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=70.0, help="how long the job should take one worker")
    seconds = parser.parse_args().seconds
    with cluster(1) as address:
        run(50, "--scheduler", address)  # compiles or loads the kernels
        small, larger = (run(sites, "--scheduler", address) for sites in (SMALL, 5 * SMALL))
        sites = map_job(seconds * 4 * SMALL / max(larger.seconds - small.seconds, 0.1))[1]
        before_s = workers_cpu_s()
        one = run(sites, "--scheduler", address)
        worker_s = workers_cpu_s() - before_s
    with cluster(2) as address:
        run(SMALL, "--scheduler", address)
        two = run(sites, "--scheduler", address)
        task_s = seconds_per_task(address)
    threads, processes = run(sites, "--workers", 2), run(sites, "--scheduler", "processes", "--workers", 2)

    print(f"The map job on {sites:,} sites, whole process:")
    for name, cost in {"1 worker": one, "2 workers": two, "2 threads": threads, "2 processes": processes}.items():
        print(f"  {name:12}{cost.seconds:7.1f} s")
    print(f"Two workers are {one.seconds / two.seconds:.2f} times as fast as one (target: at least 1.7)")
    print(f"The cluster costs {two.seconds / threads.seconds - 1:+.0%} over threads (target: at most +20%)")
    print(f"Processes, with their start, cost {processes.seconds / threads.seconds - 1:+.0%} over threads")
    print(f"Processor time, cluster over threads: {(worker_s + one.cpu_seconds) / threads.cpu_seconds:.2f}\n")
    client_s = (one.cpu_seconds - small.cpu_seconds) / (sites - map_job(SMALL)[1])
    japan(worker_s / sites, task_s, client_s, one.written_megabytes / sites, megabytes_for_japan())
    other_models()


def japan(site_s: float, task_s: float, client_s: float, site_mb: float, memory_mb: float) -> None:
    """The tables of docs/cluster.md."""
    tasks = math.ceil(JAPAN_CELLS / BLOCK_SITES)
    work_s, serial_s = JAPAN_CELLS * site_s, JAPAN_CELLS * client_s + tasks * task_s
    print("| Cost | Measured | For 6 million cells |\n|---|---|---|")
    print(f"| A worker's processor time | {site_s * 1e3:.2f} ms a site | {work_s:,.0f} s |")
    print(f"| Scheduling and saving a task | {task_s * 1e3:.0f} ms | {tasks:,} tasks, {tasks * task_s:,.0f} s |")
    print(f"| The client's processor time | {client_s * 1e6:.0f} µs a site | {JAPAN_CELLS * client_s:,.0f} s |")
    print(f"| Results on disk | {site_mb * 1e3:.1f} kB a site | {JAPAN_CELLS * site_mb / 1e3:.0f} GB |")
    print(f"| The client's memory | in a dry run of that size | {memory_mb / 1e3:.1f} GB |")
    print("\n| Workers | Time | Into the client |\n|---|---|---|")
    for workers in (2, 16, 64, 256):
        minutes, rate = (work_s / workers + serial_s) / 60, workers * site_mb / site_s
        print(f"| {workers} | {work_s:,.0f} / {workers} + {serial_s:,.0f} s = {minutes:.0f} min | {rate:.0f} MB/s |")
    print(f"\nThe client takes as long as the workers at {work_s / serial_s:.0f} workers.")
    print(f"A link of 1 Gbit/s is full at {125 * site_s / site_mb:.0f} workers.")


if __name__ == "__main__":
    main()
