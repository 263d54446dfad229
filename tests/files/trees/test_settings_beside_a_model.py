"""A sigma that is written beside a model is that model's alone."""

from pathlib import Path

import pytest

import hazard

FOLDER = Path(__file__).parents[2] / "data/faults/sigma-leak"
TREE = (FOLDER / "tree.yaml").read_text()
ZHAO = "ground_motion: zhao2006_crustal"
OPTIONS = {"periods": [0.1], "poe": [1e-4], "fractiles": []}


def zhao(tmp_path, text, **options):
    (tmp_path / "tree.yaml").write_text(text)
    options = options or {"fix": {"model": "zhao"}}
    result = hazard.uhs(FOLDER / "site.yaml", tree=tmp_path / "tree.yaml", **OPTIONS, **options)
    return result.uhs.level[0], [warning for warning in result.run["warnings"] if "is written beside" in warning]


@pytest.mark.parametrize("options", [{}, {"fix": {"model": "noda"}, "overrides": {"model": "zhao2006_crustal"}}])
def test_another_model_keeps_its_own_sigma_and_says_so(tmp_path, options):
    level, (warning,) = zhao(tmp_path, TREE, **options)
    alone = hazard.uhs(FOLDER / "site.yaml", tree=FOLDER / "zhao_alone.yaml", **OPTIONS).uhs.level[0]
    assert level == alone == pytest.approx(1551, rel=0.002)
    assert "line 1: sigma 0.53 is written beside noda2002" in warning and "zhao2006_crustal takes its own" in warning


@pytest.mark.parametrize(
    ("old", "new", "expected", "warned"),
    [
        ("sigma: 0.53, truncation: 3, magnitude_conversion: takemura1990}", "truncation: 3, magnitude_conversion: "
         "takemura1990}\ndefaults: {ground_motion: {sigma: 0.53}}", 890, False),
        ("sigma: 0.53, truncation: 3, magnitude_conversion: takemura1990}", "sigma: 0.4, truncation: 3, "
         "magnitude_conversion: takemura1990}\ndefaults: {ground_motion: {sigma: 0.53}}", 890, True),
        (ZHAO, "ground_motion: {model: zhao2006_crustal, sigma: 0.53}", 890, False),
        (ZHAO, "ground_motion: {model: zhao2006_crustal, sigma: null}", 1551, False),
        ("sigma: 0.53,", "sigma: 0.53, inland_correction: true,", 1551, True),
        ("rate: 0.01}", "rate: 0.01, ground_motion: {sigma: 0.53}}", 890, False),
    ],
)  # fmt: skip
def test_where_the_sigma_is_written_decides(tmp_path, old, new, expected, warned):
    assert old in TREE
    level, warnings = zhao(tmp_path, TREE.replace(old, new))
    assert level == pytest.approx(expected, rel=0.002) and bool(warnings) == warned


def test_a_model_with_no_sigma_of_its_own_borrows_one_with_a_warning(tmp_path):
    swapped = TREE.replace("model: noda2002", "model: zhao2006_crustal").replace(ZHAO, "ground_motion: noda2002")
    level, (warning,) = zhao(tmp_path, swapped)
    assert level == zhao(tmp_path, TREE, fix={"model": "noda"})[0] and "has none of its own" in warning


def test_two_dampings_are_refused():
    with pytest.raises(hazard.InputError, match="damping"):
        hazard.uhs(FOLDER / "site.yaml", tree=FOLDER / "tree.yaml", overrides={"damping": 0.01}, **OPTIONS)
