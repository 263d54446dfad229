"""Nothing that is typed, or written in a batch file, is dropped in silence; and --json always gives JSON."""

import io
import json
import sys
from pathlib import Path
from typing import get_args

import pytest

from hazard.cli.command import Command, _takes_one_value, _value_type
from hazard.cli.main import commands, run

SPECTRUM = ("spectrum", "--magnitude", 7, "--distance", 30, "--no-plot")
JOB = "{command: uhs, tree: tomari-region, grid: '140,43,140,43,0.1', fractiles: none, periods: 1, %s}"


@pytest.mark.parametrize("command", commands(), ids=lambda command: command.name)
def test_every_option_given_twice_is_used_twice_or_refused(cli, monkeypatch, command):
    calls = []
    monkeypatch.setattr("hazard.cli.main.commands", lambda: [command])
    monkeypatch.setattr(Command, "run", lambda self, arguments: calls.append(arguments))
    declared = {option: option.annotation.__metadata__[0] for option in command.options}
    flags = {option: info.default for option, info in declared.items() if type(info).__name__ == "OptionInfo"}
    required = [option for option in command.options if option.default is option.empty]
    for option in (option for option in flags if bool not in (_value_type(option), *get_args(_value_type(option)))):
        others = [word for other in required if other is not option for word in (flags.get(other), 1) if word]
        done = cli(command.name, *others, flags[option], 1, f"{flags[option]}=2")
        if _takes_one_value(option):
            assert done.status == 2 and f"{flags[option]}: it is given twice" in done.err and not calls
        else:
            assert len(calls.pop()[option.name]) == 2


def test_the_same_value_twice_is_no_conflict(cli):
    assert cli(*SPECTRUM, "--magnitude", "7.0", "--no-plot").status == 0


@pytest.mark.parametrize("words", ["--set sigma=0.4 --set sigma=0.5", "--fix correction=with --fix correction=without"])
def test_one_key_cannot_have_two_values(cli, words):
    refused = cli("uhs", "--site", "tomari", *words.split())
    assert refused.status == 2 and "given twice" in refused.err


@pytest.mark.parametrize(
    ("words", "idle"),
    [("--scheduler sync --workers 2", ["--workers"]), ("--wait 5", ["--wait"]), ("--workers 2 --block-size 3", [])],
)
def test_an_option_that_has_no_effect_is_named(cli, words, idle):
    small = "--tree tomari-region --grid 140,43,140,43,0.1 --fractiles none --periods 1 --no-plot --json"
    warnings = json.loads(cli("uhs", *small.split(), *words.split()).out)["warnings"]
    assert [warning.partition(":")[0] for warning in warnings if "no effect" in warning] == idle


@pytest.mark.parametrize(
    ("keys", "status", "words"),
    [
        ("soil-sigma: 1, soil_sigma: 2", 2, "'soil_sigma' is given twice"),
        ("fix: [correction=with, correction=without]", 2, "'correction' is given twice"),
        ("years: 50, vary: {years: [1]}", 0, "'years' has no effect"),
        ("vary: {years: [50], settings: {a: {years: 1}}}", 0, "'years' has no effect"),
        ("fix: correction=with, vary: {fix: [correction=without]}", 0, "'fix correction' has no effect"),
    ],
)
def test_a_key_of_a_batch_file_that_would_be_dropped(cli, keys, status, words):
    Path("batch.yaml").write_text(f"jobs: [{JOB % keys}]")
    done = cli("batch", "batch.yaml", "--dry-run")
    assert done.status == status and words in done.err and "batch.yaml, line 1" in done.err


def test_a_default_may_be_varied(cli):
    Path("batch.yaml").write_text(f"defaults: {{years: 50}}\njobs: [{JOB % 'vary: {years: [1]}'}]")
    done = cli("batch", "batch.yaml", "--dry-run")
    assert done.status == 0 and "no effect" not in done.err


@pytest.mark.parametrize("encoding", ["cp932", "cp1252", "ascii", "utf-8"])
@pytest.mark.parametrize(
    ("words", "status"), [(["init", "p", "--name"], 0), (["curves", "--site"], 2), (["curves"], 2)]
)
def test_json_is_valid_in_every_encoding_and_after_an_error(tmp_path, monkeypatch, encoding, words, status):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding, "backslashreplace", write_through=True))
    assert run([*words, "Café表𠮷", "--json"]) == status
    printed = json.loads(sys.stdout.buffer.getvalue().decode("utf-8"))
    assert "Café表𠮷" in (printed["errors"][0] if status else printed["settings"]["name"])


def test_running_out_of_memory_names_sampling(cli, monkeypatch):
    def exhausted(self, arguments):
        raise MemoryError

    monkeypatch.setattr(Command, "run", exhausted)
    failed = cli("curves", "--site", "tomari")
    assert failed.status == 1 and "--method sampling" in failed.err
