"""Every public function describes each of its arguments, and has an example that runs."""

import doctest
import inspect
import re

import pytest

import hazard
from hazard.argument_types import accepted_by
from hazard.ground_motion.registry import REGISTERED

FUNCTIONS = [name for name in hazard.__all__ if inspect.isfunction(getattr(hazard, name))]
WRITE_FILES = {"init", "run_batch", "write_report"}


def section(function, heading):
    found = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", inspect.getdoc(function), re.M | re.S)
    return found[1] if found else ""


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_described_and_no_other(name):
    function = getattr(hazard, name)
    parameters = inspect.signature(function).parameters
    entries = re.findall(r"^\**(\w+)(?: : .+)?\n((?: {4}.+\n?)+)", section(function, "Parameters"), re.M)
    described = dict(entries)
    assert sorted(described) == sorted(parameters)
    options = accepted_by(function).keys() - parameters.keys()
    assert not [option for option in options if f"`{option}`" not in described["options"]]
    assert section(function, "Returns").strip()


@pytest.mark.parametrize("name", [*FUNCTIONS, "GroundMotionModel", "Result"])
def test_the_example_runs_in_an_empty_folder(name, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    before = dict(REGISTERED)
    request.addfinalizer(lambda: (REGISTERED.clear(), REGISTERED.update(before)))
    text, report = section(getattr(hazard, name), "Examples"), []
    example = doctest.DocTestParser().get_doctest(text, {"__name__": "__main__"}, name, None, 0)
    outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE).run(
        example, out=report.append
    )
    assert outcome.attempted and not outcome.failed, "".join(report)
    assert name in WRITE_FILES or not list(tmp_path.iterdir())
