"""How soon a run ends after Ctrl-C or SIGTERM, at each of its stages. It prints the table in docs/cluster.md.

python benchmarks/stopping.py
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

FAULTS = Path(__file__).resolve().parents[1] / "tests/data/faults/many-faults"
GRID = "curves --tree tomari-region --grid 140,42.6,141,43.3,0.01 --no-plot --block-size 400"
LARGE_TREE = f"curves --site {FAULTS}/site.yaml --tree {FAULTS}/f3000.yaml --no-plot"

Reached = Callable[[psutil.Process], object]


def after(processor_s: float) -> Reached:
    return lambda run: sum(run.cpu_times()[:2]) >= processor_s


def once(pattern: str) -> Reached:
    return lambda run: list(Path().glob(pattern))


def workers_after(processor_s: float) -> Reached:
    return lambda run: any(after(processor_s)(child) for child in run.children())


STAGES: dict[str, tuple[str, Reached]] = {
    "Imports": (GRID, after(0.3)),
    "Compiling": (GRID, once("empty-cache/*/*.nbc")),
    "Reading 2 million samples": ("motion long.csv --no-plot", after(1.2)),
    "Blocks on threads": (GRID, once("out/.hazard/blocks-*/*.json")),
    "A tree of 3,000 faults": (LARGE_TREE, after(4)),
    "Starting processes": (f"{GRID} --scheduler processes", workers_after(0.2)),
    "Blocks on processes": (f"{GRID} --scheduler processes", once("out/.hazard/blocks-*/*.json")),
    "Plotting": ("curves --site tomari --periods 0.02,1", once("out/.hazard/staging/*.png")),
}


def stopped(stage: str, stop: signal.Signals) -> str:
    """Ctrl-C goes to the whole process group, as from a terminal, and SIGTERM to the program alone."""
    words, reached = STAGES[stage]
    env = os.environ | ({"NUMBA_CACHE_DIR": "empty-cache"} if stage == "Compiling" else {})
    if "long.csv" in words:
        Path("long.csv").write_text("time_s,ns_gal\n" + "".join(f"{i / 100},{i % 7}\n" for i in range(1_999_999)))
    command = [sys.executable, "-m", "hazard", *words.split(), "--out", "out", "--quiet"]
    run = psutil.Popen(command, env=env, stderr=subprocess.PIPE, text=True, start_new_session=True)
    while run.poll() is None and not reached(run):
        time.sleep(0.02)
    if run.poll() is not None:
        return "ended first"
    children, started = run.children(recursive=True), time.monotonic()
    (os.killpg if stop == signal.SIGINT else os.kill)(run.pid, stop)
    status, seconds = run.wait(), time.monotonic() - started
    time.sleep(1)
    left = 0
    for child in children:
        with suppress(psutil.NoSuchProcess):
            left += child.status() != psutil.STATUS_ZOMBIE
    said = run.stderr.read()
    clean = (status, left, said) == (130, 0, "Interrupted.\n")
    return f"{seconds:.2f} s" + ("" if clean else f" (exit {status}, {left} processes left, {said[-600:]!r})")


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with Ctrl-C ignored
    print("| Stage | Ctrl-C | SIGTERM |\n|---|---|---|")
    for stage in sys.argv[1:] or STAGES:
        cells = []
        for stop in (signal.SIGINT, signal.SIGTERM):
            with tempfile.TemporaryDirectory() as folder:
                os.chdir(folder)
                cells.append(stopped(stage, stop))
        print(f"| {stage} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
