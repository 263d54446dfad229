"""The main job: start-up against bare imports, memory, the first run, and the fast path against the plain one."""

import argparse
import os
import tempfile
import time

from timing import FLOOR, HAZARD, once, warm

JOB = [*HAZARD, "curves", "--site", "tomari"]


def whole_command(repeats: int) -> None:
    costs = warm({"imports alone": FLOOR, "--no-plot": [*JOB, "--no-plot"], "with plots": JOB}, repeats)
    for name, cost in costs.items():
        print(f"{name:14} {cost.seconds:6.2f} s {cost.megabytes:5.0f} MB")
    ratio = costs["--no-plot"].seconds / costs["imports alone"].seconds
    print(f"--no-plot over imports alone: {ratio:.2f} (target 2 or less)")
    print(f"Peak memory: {costs['with plots'].megabytes:.0f} MB (target under 500)")
    helps = warm({"--help": [*HAZARD, "--help"], "curves --help": [*HAZARD, "curves", "--help"]}, repeats)
    print(f"--help: {max(cost.seconds for cost in helps.values()):.2f} s (target under 0.5)")
    with tempfile.TemporaryDirectory() as cache:
        first = once([*JOB, "--no-plot"], {"NUMBA_CACHE_DIR": cache})
    compiling = first.seconds - costs["--no-plot"].seconds
    print(f"First run: {first.seconds:.1f} s, {first.megabytes:.0f} MB; compiling {compiling:.1f} s (target under 20)")


def calculation(periods: str | None) -> None:
    """Both paths run the whole function on one thread: reading, integrals, statistics and spectra."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import hazard

    def timed(plain: bool) -> tuple[float, hazard.Result]:
        start = time.perf_counter()
        result = hazard.curves("tomari", periods=periods, plain=plain, scheduler="sync")
        return time.perf_counter() - start, result

    fast_s, fast = sorted((timed(False) for _ in range(5)), key=lambda run: run[0])[2]
    plain_s, plain = timed(True)
    print(f"Calculation at {fast.uhs.period_s.nunique()} periods: fast {fast_s:.2f} s, plain {plain_s:.1f} s")
    print(f"Plain over fast: {plain_s / fast_s:.0f} (target 100 or more)")
    counted = (fast.curves.statistic == "mean") & (fast.curves.annual_rate > 1e-7)
    curves = (fast.curves.annual_rate / plain.curves.annual_rate - 1)[counted].abs().max()
    spectra = (fast.uhs.level / plain.uhs.level - 1).abs().max()
    print(f"Largest difference: {spectra:.2%} in spectra, {curves:.2%} in mean curves above 1e-7 a year (target 0.5%)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="of each whole command; 0 skips them")
    parser.add_argument("--periods", help="for fast against plain; by default the main job's, which take minutes")
    arguments = parser.parse_args()
    if arguments.repeats:
        whole_command(arguments.repeats)
    calculation(arguments.periods)
