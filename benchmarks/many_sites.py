"""How time and memory grow with the number of sites: whole processes on threads, with the map drawn."""

import argparse
import math
from pathlib import Path

from timing import HAZARD, Cost, once

MAP_JOB = Path(__file__).resolve().parent / "jobs" / "map" / "job.ini"
MAP_BOX = (134.9, 34.1, 137.35, 36.06)  # that of the job's own sites
TOMARI_BOX = (139.5, 42.2, 141.5, 43.8)


def grid(box: tuple[float, float, float, float], sites: float) -> tuple[str, int]:
    """A grid over the box with at least this many sites, and their number."""
    west, south, east, north = box
    columns = round(math.sqrt(sites * (east - west) / (north - south)))
    rows, step = math.ceil(sites / columns), (east - west) / (columns - 1)
    return f"{west},{south},{east},{south + step * (rows - 0.5)},{step}", columns * rows


def map_job(sites: float) -> tuple[list[object], int]:
    bounds, count = grid(MAP_BOX, sites)
    return [*HAZARD, "run", MAP_JOB, "--grid", bounds], count


def tomari_job(sites: float) -> tuple[list[object], int]:
    bounds, count = grid(TOMARI_BOX, sites)
    return [*HAZARD, "curves", "--tree", "tomari-region", "--grid", bounds], count


def measured(name: str, command: list[object], sites: int) -> Cost:
    cost = once(command)
    print(
        f"{name:14}{sites:9,}{cost.seconds:9.1f}{cost.megabytes:9.0f}"
        f"{cost.cpu_seconds / sites * 1e3:15.3f}{cost.written_megabytes / sites * 1e3:14.2f}",
        flush=True,
    )
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the numbers of sites")
    scale = parser.parse_args().scale
    for job in (map_job, tomari_job):  # compiles the kernels
        once(job(50)[0])
    print(f"{'model':14}{'sites':>9}{'seconds':>9}{'peak MB':>9}{'CPU ms a site':>15}{'kB a site':>14}")
    (small, few), (large, many) = map_job(25_000 * scale), map_job(250_000 * scale)
    before, after = measured("map", small, few), measured("map", large, many)
    tomari = measured("tomari-region", *tomari_job(100_000 * scale))
    print(f"\n{many / few:.2f} times the sites:")
    print(f"  {after.seconds / before.seconds:.2f} times the time (target: at most 11)")
    print(f"  {after.megabytes / before.megabytes:.2f} times the peak memory (target: at most 1.5)")
    print(f"Largest process: {max(c.megabytes for c in (before, after, tomari)):.0f} MB (target: under 2,000)")


if __name__ == "__main__":
    main()
