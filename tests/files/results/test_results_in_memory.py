"""An earlier result, or one of its DataFrames, is read back as its file is."""

from pathlib import Path

import pandas as pd
import pytest

import hazard
from hazard.files.parsing.in_memory import name_of
from hazard.files.results.own_results import inherited, is_parquet, read_chosen, stored_record
from hazard.invocation import running

CHOICES = {"site": None, "component": "horizontal", "statistic": "mean", "poe": 1e-4}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    out = tmp_path_factory.mktemp("uhs")
    return hazard.uhs("tomari", periods=[0.1, 1], out=out, plot=False), out / "uhs.parquet"


@pytest.mark.parametrize("as_frame", [False, True])
def test_the_same_rows_record_and_unverified_inputs_as_from_the_file(written, as_frame):
    result, file = written
    expected = read_chosen(file, ["level"], CHOICES)
    with running("match"):
        name = Path(name_of(result.uhs.query("poe < 5e-4") if as_frame else result, "target", ["uhs"]))
        chosen = read_chosen(name, ["level"], CHOICES)
        assert is_parquet(name)
        assert stored_record(name)["settings"] == stored_record(file)["settings"]
        assert inherited(name) == inherited(file) != []
    assert chosen.numbers("level").tolist() == expected.numbers("level").tolist()
    assert set(chosen.used[1:]) == set(expected.used[1:])
    assert (chosen.used[0].file, len(chosen.used[0].sha256)) == ("<target>", 64)


def test_a_plain_frame_has_no_record_and_its_errors_name_the_row(written):
    frame = written[0].uhs.query("statistic == 'mean' and poe == 1e-4").astype({"level": object})
    frame.attrs, frame.index = {}, pd.Index(["short", "long"], name="band")
    frame.loc["long", "level"] = "high"
    with running("match"):
        name = Path(name_of(frame, "target"))
        assert stored_record(name) == {}
        with pytest.raises(hazard.InputError, match="<target>, row long: level"):
            read_chosen(name, ["level"], CHOICES).numbers("level")
