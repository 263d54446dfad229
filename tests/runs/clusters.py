"""Real `dask scheduler` and `dask worker` processes on loopback, and a job to run on them."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd

import hazard

PACKAGE = Path(hazard.__file__).parent
QUIET = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--host", "127.0.0.1"]
JOB = {"tree": "tomari-region", "grid": "140,42.6,141,43.3,0.1", "periods": "0.02", "fractiles": "0.84", "poe": "1e-4"}
SITES = 88


def command(out, *more, **changes):
    options = [word for key, value in (JOB | changes).items() for word in (f"--{key}", value)]
    return ["curves", *options, "--no-plot", "--out", str(out), *map(str, more)]


def start(*arguments, path=PACKAGE.parent, env=None, **options):
    env = os.environ | {"PYTHONPATH": str(path)} | (env or {})
    return subprocess.Popen([sys.executable, *map(str, arguments)], env=env, text=True, **options)


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.01)
    return found


def receipts(out):
    return sorted(Path(out).glob(".hazard/blocks-*/block-*.json"))


def record_of(out):
    return json.loads((Path(out) / "run.json").read_text("utf-8"))


def assert_identical(found, expected):
    """To the last bit. `found` is a result or its folder."""
    for name in expected:
        table = pd.read_parquet(found / f"{name}.parquet") if isinstance(found, Path) else found[name]
        pd.testing.assert_frame_equal(table, expected[name], check_exact=True)


class Cluster:
    """Each worker has an empty folder of its own to work in, and the scheduler does not have hazard."""

    def __init__(self, folder, *options, env=None):
        self.folder, self.file, self.env, self.workers = folder, folder / "scheduler.json", env, []
        arguments = ["--port", 0, "--scheduler-file", self.file, *options]
        self.scheduler = self._start("dask_scheduler", *arguments, cwd=folder, path=self.without_hazard())
        self.address = until(self._written_address)

    def without_hazard(self):
        """A path on which the package cannot be imported, even where it is installed."""
        (self.folder / "bare").mkdir(exist_ok=True)
        (self.folder / "bare/hazard.py").write_text("raise ImportError")
        return self.folder / "bare"

    def _written_address(self):
        with suppress(OSError, ValueError):
            return json.loads(self.file.read_text())["address"]

    def _start(self, program, *arguments, **options):
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return start("-m", f"distributed.cli.{program}", *arguments, *QUIET, env=self.env, **silent, **options)

    def add_worker(self, name=None, **options):
        name = name or f"worker-{len(self.workers)}"
        (self.folder / name).mkdir()
        arguments = ["--name", name, "--nthreads", 1, "--no-nanny", "--death-timeout", 60]
        self.workers.append(self._start("dask_worker", self.address, *arguments, cwd=self.folder / name, **options))
        return self.workers[-1]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in [*self.workers, self.scheduler]:
            process.kill()
            process.wait()
