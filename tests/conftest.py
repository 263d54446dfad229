import os
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest

from hazard.cli.main import run

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the program does; idle threads slow parallel tests
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with Ctrl-C ignored
SHARED = Path(__file__).resolve().parents[2] / "shared"


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def shared():
    """The path of a file that may not be redistributed. The test is skipped where it is absent."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"{name} belongs to others and is not in ../shared")
        return SHARED / name

    return find
