"""One and two workers of a loopback cluster against threads, and from their costs an estimate for all Japan."""

import argparse
import logging
import math
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager

import distributed
from many_sites import MAP_JOB, map_job
from timing import Cost, once

import hazard
from hazard.api.hazard_job import BLOCK_SITES

JAPAN_CELLS = 6_000_000
SMALL = 2_500


@contextmanager
def cluster(workers: int) -> Iterator[str]:
    """As 'dask worker --nthreads 1' makes them, with dask's own settings. The scheduler is in this process."""
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", silence_logs=logging.ERROR, **quiet
    ) as own:
        yield own.scheduler_address


def run(sites: float, *options: object) -> Cost:
    return once([*map_job(sites)[0], "--no-plot", *options])


def seconds_per_task(address: str, rows: int) -> float:
    """Processor time of the scheduler and the client together, on tasks of one site."""
    with tempfile.TemporaryDirectory() as out:
        for count in (1, rows):  # the first loads the code
            started = time.process_time()
            grid = [135, 35, 135.99, 35 + 0.01 * (count - 1), 0.05 if count == 1 else 0.01]
            result = hazard.run(MAP_JOB, grid=grid, scheduler=address, block_size=1, out=out, plot=False)
        return (time.process_time() - started) / result.run["blocks"]["total"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=65.0, help="how long the job should take one worker")
    seconds = parser.parse_args().seconds
    with cluster(1) as address:
        run(50, "--scheduler", address)  # compiles or loads the kernels
        small, larger = (run(sites, "--scheduler", address) for sites in (SMALL, 3 * SMALL))
        sites = map_job(1.05 * seconds * 2 * SMALL / max(larger.seconds - small.seconds, 0.1))[1]
        one = run(sites, "--scheduler", address)
    with cluster(2) as address:
        run(SMALL, "--scheduler", address)
        two = run(sites, "--scheduler", address)
        task_s = seconds_per_task(address, 3)
    threads, processes = run(sites, "--workers", 2), run(sites, "--scheduler", "processes", "--workers", 2)

    print(f"The map job on {sites:,} sites, whole process:")
    for name, cost in {"1 worker": one, "2 workers": two, "2 threads": threads, "2 processes": processes}.items():
        print(f"  {name:12}{cost.seconds:7.1f} s")
    print(f"Two workers are {one.seconds / two.seconds:.2f} times as fast as one (target: at least 1.7)")
    print(f"The cluster costs {two.seconds / threads.seconds - 1:+.0%} over threads (target: at most +20%)")
    print(f"Processes, with their start, cost {processes.seconds / threads.seconds - 1:+.0%} over threads\n")
    more = sites - map_job(SMALL)[1]
    japan(
        (one.seconds - small.seconds) / more,
        task_s,
        (one.cpu_seconds - small.cpu_seconds) / more,
        one.written_megabytes / sites,
        small.megabytes,
        max(one.megabytes - small.megabytes, 0) / more,
    )


def japan(site_s: float, task_s: float, client_s: float, site_mb: float, base_mb: float, memory_mb: float) -> None:
    """The tables of docs/cluster.md."""
    tasks = math.ceil(JAPAN_CELLS / BLOCK_SITES)
    work_s, serial_s = JAPAN_CELLS * site_s, JAPAN_CELLS * client_s + tasks * task_s
    print("| Cost | Measured | For 6 million cells |\n|---|---|---|")
    print(f"| A worker's time | {site_s * 1e3:.2f} ms a site | {work_s:,.0f} s |")
    print(f"| Scheduling and saving a task | {task_s * 1e3:.0f} ms | {tasks:,} tasks, {tasks * task_s:,.0f} s |")
    print(f"| The client's processor time | {client_s * 1e6:.0f} µs a site | {JAPAN_CELLS * client_s:,.0f} s |")
    print(f"| Results on disk | {site_mb * 1e3:.1f} kB a site | {JAPAN_CELLS * site_mb / 1e3:.0f} GB |")
    memory_gb = (base_mb + JAPAN_CELLS * memory_mb) / 1e3
    print(f"| The client's memory | {base_mb:.0f} MB and {memory_mb * 1e6:.0f} bytes a site | {memory_gb:.1f} GB |")
    print("\n| Workers | Time | Into the client |\n|---|---|---|")
    for workers in (2, 16, 64, 256):
        minutes, rate = (work_s / workers + serial_s) / 60, workers * site_mb / site_s
        print(f"| {workers} | {work_s:,.0f} / {workers} + {serial_s:,.0f} s = {minutes:.0f} min | {rate:.0f} MB/s |")
    print(f"\nThe client takes as long as the workers at {work_s / serial_s:.0f} workers.")
    print(f"A link of 1 Gbit/s is full at {125 * site_s / site_mb:.0f} workers.")


if __name__ == "__main__":
    main()
