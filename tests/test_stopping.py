"""A signal ends the program, however long the step that it is in. benchmarks/stopping.py measures how soon."""

import json
import signal
import subprocess

import pytest
from runs.clusters import start

PROGRAM = """\
import hashlib, sys, time
from hazard import stopping
from hazard.runs.pools import LocalPool
from hazard.cli.command import Command
from hazard.cli.main import main

def ready():
    print("ready", file=sys.stderr, flush=True)

def compiled(*_):
    ready()
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)  # many minutes in one call, as in a kernel

def pooled():
    LocalPool(1).map(compiled, None, [0])

def swallowed():
    try:
        ready(), time.sleep(600)
    except KeyboardInterrupt:
        time.sleep(600)

def disguised():
    try:
        ready(), time.sleep(600)
    except KeyboardInterrupt:
        raise ImportError("initialization failed")

def with_a_duty():
    with stopping.before_ending(lambda: print("cancelled", file=sys.stderr)):
        swallowed()

Command.run = lambda self, arguments, stage=globals()[sys.argv.pop()]: stage()
main()
"""


@pytest.mark.parametrize(
    ("stage", "stop", "before"),
    [
        ("compiled", signal.SIGINT, ""),
        ("pooled", signal.SIGTERM, ""),
        ("swallowed", signal.SIGTERM, ""),
        ("disguised", signal.SIGINT, ""),
        ("with_a_duty", signal.SIGTERM, "cancelled\n"),
    ],
)
def test_a_signal_ends_any_stage(stage, stop, before):
    program = start("-c", PROGRAM, "list", "--json", stage, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    try:
        assert program.stderr.readline() == "ready\n"
        program.send_signal(stop)
        printed, said = program.communicate(timeout=60)
    finally:
        program.kill()
    assert (program.returncode, said) == (130, before + "Interrupted.\n")
    assert json.loads(printed)["exit_status"] == 130
