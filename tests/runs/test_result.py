"""What a result offers besides its tables."""

import copy
import gc
import io
import pickle
import subprocess
import sys
from types import FunctionType, ModuleType

import matplotlib
import matplotlib.text
import numpy as np
import pandas as pd
import pytest

import hazard
from hazard.psha.calculation import Block, Calculation
from hazard.psha.end_curves import EndCurves

ODD_NAMES = ["泊 $\\frac$ <b>", "<script>a$b$</script>"]


@pytest.fixture(scope="module")
def result():
    return hazard.curves("tomari", periods=[0.1, 1])


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    sites = tmp_path_factory.mktemp("odd") / "sites.csv"
    pd.DataFrame({"id": ODD_NAMES, "lon": [140.5, 140.6], "lat": 43.0}).to_csv(sites, index=False)
    return hazard.uhs(tree="tomari-region", sites=sites, periods=[0.1, 1], poe=1e-4, fractiles=[])


def pixels(figure):
    figure.savefig(stream := io.BytesIO(), format="raw")
    return np.frombuffer(stream.getvalue(), np.uint8)


def test_the_main_picture_is_the_first(result):
    assert result.pictures == ["curves", "sources", "uhs", "uhs_tripartite"]
    assert (pixels(result.plot()) == pixels(result.plot("curves.png"))).all()


@pytest.mark.filterwarnings("error:Glyph")
def test_a_figure_looks_the_same_outside_our_style(result, odd):
    for owner, name in [(result, "sources"), *((odd, name) for name in odd.pictures)]:
        with hazard.report.figures.styled():
            expected = pixels(owner._pictures[name]())
        figure = owner.plot(name)
        with matplotlib.rc_context({"font.size": 20, "font.family": "serif"}):
            assert (pixels(figure) == expected).all()
    assert any(ODD_NAMES[0] in text.get_text() for text in odd.plot("uhs").findobj(matplotlib.text.Text))


def test_a_notebook_can_show_a_figure_without_pyplot():
    script = "import hazard, sys; png = hazard.spectrum(magnitude=7, distance=30, site='tomari').plot()._repr_png_()\n"
    script += "assert png.startswith(b'\\x89PNG') and 'matplotlib.pyplot' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_page_has_the_record_and_each_table_and_names_stay_text(result, odd):
    page = result._repr_html_()
    assert all(
        text in page for text in ("hazard curves", "Recalled", "Warning", ".uhs", f"{len(result.curves):,} rows")
    )
    assert page.count("<tr>") == 3 * 7
    assert "&lt;script&gt;a$b$" in odd._repr_html_() and "<script" not in odd._repr_html_()


def test_unknown_names_are_input_errors_of_the_kind_that_python_expects(result):
    for ask, kind in ((result.__getitem__, KeyError), (result.__getattr__, AttributeError), (result.plot, KeyError)):
        with pytest.raises(kind, match="Did you mean 'curves'") as raised:
            ask("curve")
        assert isinstance(raised.value, hazard.InputError)
    with pytest.raises(hazard.InputError, match="unknown table"):
        result[["uhs"]]
    assert result.get("map") is None and not hasattr(result, "map")
    assert {"curves", "uhs", "run", "plot"} <= set(dir(result))


def test_a_result_without_a_tree_or_pictures_says_so():
    names = hazard.list_names()
    with pytest.raises(hazard.InputError, match="no logic tree"):
        _ = names.graph
    with pytest.raises(hazard.InputError, match="no pictures"):
        names.plot()


def test_pickles_and_copies(result):
    unpickled = pickle.loads(pickle.dumps(result))
    for other in (unpickled, copy.deepcopy(result), copy.copy(result)):
        assert other.run == result.run and other.uhs.equals(result.uhs)
    assert copy.deepcopy(result).run is not result.run
    assert copy.deepcopy(result).plot("uhs").axes
    with pytest.raises(hazard.InputError, match="a pickle keeps no pictures"):
        unpickled.plot()
    assert pickle.loads(pickle.dumps(hazard.curves)) is hazard.curves


def test_a_pickle_of_the_first_release_opens(result):
    released = object.__new__(hazard.Result)
    vars(released).update(run=result.run, _stored=result._stored, _frames={})
    data = pickle.dumps(released, 2).replace(b"hazard.runs.result", b"hazard.api.result")
    assert pickle.loads(data).uhs.equals(result.uhs)


def test_a_replaced_file_is_neither_drawn_nor_handed_on(tmp_path):
    options = {"tree": "tomari-region", "grid": "140,43,141,43.2,0.1", "periods": 1, "block_size": 2, "plot": False}
    first = hazard.uhs(poe=1e-3, out=tmp_path, **options)
    assert first.plot().axes and "kept on disk" in first._repr_html_()
    hazard.uhs(poe=1e-4, out=tmp_path, **options)
    for use in (first.plot, lambda: first._as_parquet(["uhs"], None)):
        with pytest.raises(hazard.RunError, match="has been replaced"):
            use()
    assert "has been replaced" in first._repr_html_()


def test_edits_to_a_table_are_not_dropped_in_silence(result):
    edited = copy.deepcopy(result)
    edited.uhs["level"] *= 2
    with pytest.warns(UserWarning, match="changes made to result.uhs are not used"):
        edited._as_parquet(["uhs"], None)


@pytest.mark.parametrize("function", ["curves", "uhs", "disagg", "sensitivity"])
def test_a_result_does_not_keep_the_end_branches_curves_alive(function):
    seen, waiting = {}, [getattr(hazard, function)("tomari")]
    while waiting:
        if id(value := waiting.pop()) not in seen and not isinstance(value, type | ModuleType):
            seen[id(value)] = value
            is_function = isinstance(value, FunctionType)
            waiting += [value.__closure__, value.__defaults__] if is_function else gc.get_referents(value)
    assert not [value for value in seen.values() if isinstance(value, Block | Calculation | EndCurves)]
