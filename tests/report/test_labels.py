"""Labels are asked for by key, in the language of the moment, and follow the table of intensity measures."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

import hazard
from hazard import report
from hazard.ground_motion.measures import IMTS, MeasureType
from hazard.report.rows import Rows, measure_label, shown_measures
from hazard.report.words import in_language, japanese

PACKAGE = Path(hazard.__file__).parent
SOURCES = {path: path.read_text("utf-8") for path in PACKAGE.rglob("*.py")}
TRANSLATING = {
    path: ast.parse(text) for path, text in SOURCES.items() if re.search(r"\bt[(,]", text) and "report" in text
}
LABELLING = {"set_title", "set_xlabel", "set_ylabel", "text", "annotate", "page", "map_page", "curve_panels"}
LABEL_KEYWORDS = {"label", "title", "xlabel", "ylabel"}


def calls(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call)]


def keys_of(tree):
    """The first argument of each `t(...)`: a literal, or a variable that is assigned literals."""
    assigned = [(ast.unparse(node.targets[0]), node.value) for node in ast.walk(tree) if isinstance(node, ast.Assign)]
    for call in calls(tree):
        function, *arguments = call.args if ast.unparse(call.func) == "partial" else (call.func, *call.args)
        if ast.unparse(function) == "t":
            values = [arguments[0], *(value for name, value in assigned if name == ast.unparse(arguments[0]))]
            literals = [value.value for value in values if isinstance(value, ast.Constant)]
            assert literals, f"line {call.lineno}: the key of {ast.unparse(call)} cannot be read from the source"
            yield from literals


def test_every_key_has_its_japanese():
    keys = {key for tree in TRANSLATING.values() for key in keys_of(tree)}
    keys |= set(re.findall(r"""\bt\(["'](.*?)["']""", (PACKAGE / "report/document.html").read_text("utf-8")))
    assert len(keys) > 250 and sorted(keys - japanese().keys()) == []
    assert [key for key in japanese() if "{}" in key and key not in keys] == []


def test_a_translation_keeps_every_value():
    for english, translated in japanese().items():
        values = [f"<{i}>" for i in range(english.count("{}"))]
        assert all(value in translated.format(*values) for value in values), english


@pytest.mark.parametrize("module", sorted(path.stem for path in PACKAGE.glob("report/*.py")))
def test_plots_have_the_style_and_no_label_in_plain_english(module):
    tree = ast.parse(SOURCES[PACKAGE / f"report/{module}.py"])
    for function in (node for node in tree.body if isinstance(node, ast.FunctionDef)):
        if function.name.startswith("draw_") and ast.unparse(function.returns) == "Figure":
            assert list(map(ast.unparse, function.decorator_list)) == ["styled()"]
    for call in calls(tree):
        labels = [keyword.value for keyword in call.keywords if keyword.arg in LABEL_KEYWORDS]
        labels += call.args if ast.unparse(call.func).rpartition(".")[2] in LABELLING else []
        parts = [part for label in labels for part in (label.values if isinstance(label, ast.JoinedStr) else [label])]
        texts = [part.value for part in parts if isinstance(part, ast.Constant) and isinstance(part.value, str)]
        assert [text for text in texts if re.search("[a-z]{4}", text)] == []


def texts_of(figure):
    return {label.get_text() for label in figure.findobj(Text)}


def curves_of(imt, unit, levels, **more):
    columns = {"site": "mean", "component": "horizontal", "statistic": "mean", "imt": imt, "unit": unit} | more
    columns = {name: np.full(len(levels), text, object) for name, text in columns.items()}
    numbers = {"period_s": np.nan, "years": 1.0, "level": levels, "poe": np.logspace(-2, -5, len(levels))}
    numbers["annual_rate"] = numbers["poe"]
    return Rows(columns | {name: np.broadcast_to(values, len(levels)) for name, values in numbers.items()})


@pytest.mark.parametrize("name", ["mean", "Period (s)", "3 others", "all sources, vertical"])
def test_a_name_that_looks_like_a_label_is_not_translated(name):
    rows = curves_of("PGV", "cm/s", [1.0, 10, 100], source=name)
    with in_language("ja"):
        texts = texts_of(report.curves.draw_sources(rows, ""))
    assert {name, "全震源", "速度（cm/s）", "mean：震源別の平均ハザード"} <= texts
    assert {name, "all sources", "Velocity (cm/s)"} <= texts_of(report.curves.draw_sources(rows, ""))


@pytest.mark.parametrize(
    "row, scale",
    [
        (MeasureType("PGD", "Displacement", "cm", (0.1, 100)), "log"),
        (MeasureType("MMI", "Mercalli intensity", "MMI", (1, 10), is_logarithmic=True), "linear"),
    ],
)
def test_a_new_row_of_measures_is_drawn(monkeypatch, row, scale):
    monkeypatch.setitem(IMTS, row.name, row)
    rows, label = curves_of(row.name, row.unit, [2.0, 4, 8]), f"{row.quantity} ({row.unit})"
    (axes,) = report.curves.draw_curves(rows, "").axes
    assert (axes.get_xlabel(), axes.get_xscale(), axes.get_title()) == (label, scale, f"{row.name}, horizontal")
    (axes,) = report.spectra.draw_uhs(rows, "").axes
    assert (axes.get_ylabel(), axes.get_yscale()) == (label, scale)


def test_only_the_measures_of_a_spectrum_stand_for_many(monkeypatch):
    monkeypatch.setitem(IMTS, "PGD", MeasureType("PGD", "Displacement", "cm", (0.1, 100)))
    monkeypatch.setitem(IMTS, "SD", MeasureType("SD", "Displacement", "cm", (0.1, 100), has_period=True))
    imts, periods_s = ["PGD", "PGA", "SA", "SA", "PGV"], [np.nan, 0, 0.3, 1, np.nan]
    rows = Rows({"imt": np.array(imts, object), "period_s": np.array(periods_s)})
    assert shown_measures(rows) == [("PGA", 0), ("SA", 0.3), ("SA", 1)]
    assert [measure_label(imt, 1) for imt in ("SA", "SD", "PGD")] == ["1 s", "SD 1 s", "PGD"]
