"""The arguments of public functions are held to their annotations, and the call is written down."""

import json
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path, PurePath
from typing import Unpack

import numpy as np
import pandas as pd
import pytest

import hazard
from hazard.api.arguments import Numbers, Pairs
from hazard.invocation import invocation, public_function
from hazard.runs.output import OutputOptions


@public_function
def echo(
    file: str | Path = "",
    *,
    years: float = 1.0,
    seed: int = 0,
    plain: bool = False,
    case: str | None = None,
    periods: Numbers | None = None,
    fix: Pairs = None,
    files: Iterable[str | Path] = (),
    **options: Unpack[OutputOptions],
):
    return locals() | options


@pytest.mark.parametrize(
    ("name", "given", "taken"),
    [
        ("years", 50, 50),
        ("years", np.float32(0.5), np.float32(0.5)),
        ("years", np.array(0.5), 0.5),
        ("years", Decimal("0.5"), 0.5),
        ("years", " 1/4", 0.25),
        ("years", "５０", 50.0),
        ("seed", np.int64(3), 3),
        ("seed", 1e4, 10_000),
        ("seed", "12345678901234567891", 12345678901234567891),
        ("seed", None, 0),
        ("plot", None, False),
        ("plain", 1, True),
        ("plain", np.False_, False),
        ("plain", None, False),
        ("plain", "no", False),
        ("case", 2, "2"),
        ("file", PurePath("a.csv"), Path("a.csv")),
        ("periods", ["PGA", 0.1, np.int64(1)], ["PGA", 0.1, np.int64(1)]),
        ("periods", range(1, 3), range(1, 3)),
        ("periods", iter([0.1, 1]), [0.1, 1]),
        ("files", "a.csv", ["a.csv"]),
        ("files", (PurePath("a.csv"),), [Path("a.csv")]),
        ("workers", 2, 2),  # idle here, but the first release took it
    ],
)
def test_what_plainly_stands_for_a_type_is_taken(name, given, taken):
    found = echo(**{name: given})[name]
    assert (found, type(found)) == (taken, type(taken))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"years": "soon"}, r"years: cannot read a value of type str \('soon'\). Give a number."),
        ({"years": True}, "years: .* type bool"),
        ({"years": None}, "years: .* type NoneType"),
        ({"years": [50]}, "years: .* type list"),
        ({"years": np.complex128(1j)}, "years: .* type complex"),
        ({"seed": 2.5}, "seed: .* Give a whole number"),
        ({"seed": float("inf")}, "seed: .* Give a whole number"),
        ({"plain": "perhaps"}, "plain: .* Give True or False"),
        ({"file": 5}, "file: .* Give text or a path"),
        ({"file": b"a.csv"}, "file: .* type bytes"),
        ({"periods": [[0.1]]}, "periods: .* type list. Each item must be a number or text"),
        ({"fix": [("a", "b")]}, "fix: .* type tuple"),
        ({"out": 5}, "out: .* type int"),
        ({"period": 1}, "hazard.echo: unknown argument 'period'. Did you mean 'periods'"),
    ],
)
def test_the_rest_is_refused_by_name(arguments, message):
    with pytest.raises(hazard.InputError, match=message):
        echo(**arguments)


def test_an_option_of_none_is_left_out():
    assert "format" not in echo(format=None)


def test_arguments_that_are_missing_twice_given_or_too_many():
    with pytest.raises(hazard.InputError, match="'distance' is missing"):
        hazard.spectrum(magnitude=7)
    with pytest.raises(hazard.InputError, match="'file' is given twice"):
        echo("a", file="b")
    with pytest.raises(hazard.InputError, match="Give all but 'site' by name"):
        hazard.curves("tomari", "tomari")


def test_the_call_is_written_whole_unless_it_is_long(tmp_path):
    @public_function
    def written(value):
        return invocation()["call"].removeprefix("hazard.written(").removesuffix(")")

    circle = []
    circle += [circle, circle]
    assert written({"a": (1, np.float64(2)), "b": Path("c")}) == "{'a': [1, 2.0], 'b': 'c'}"
    assert written({"table": pd.DataFrame({"a": range(3)})}) == "{'table': <DataFrame of 3 x 1>}"
    assert written(dict.fromkeys(range(100_000))) == "<dict of 100000>"
    assert written(np.zeros((3, 10_000))) == "<ndarray of 3 x 10000>"
    assert written(circle) == "<list of 2>"
    hazard.spectrum(magnitude=7, distance=30, site="tomari", periods=iter([1]), out=tmp_path, plot=0)
    call = f"hazard.spectrum(magnitude=7, distance=30, site='tomari', periods=[1], out='{tmp_path}', plot=False)"
    assert json.loads((tmp_path / "run.json").read_text())["call"] == call
