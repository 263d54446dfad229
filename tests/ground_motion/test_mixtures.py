"""Unlike things are not averaged in silence: dampings, definitions of the horizontal, and kinds of ground."""

import json
from pathlib import Path

import pytest

import hazard

LEAK = Path(__file__).parents[1] / "data/faults/sigma-leak"
QUICK = {"poe": 1e-4, "fractiles": []}
SOURCE = "{kind: point, lon: 140.2, lat: 36, depth_km: 12, rake: 0, magnitude: 7, magnitude_scale: Mw, rate: 0.01}"


def tree_of(folder, *motions):
    branches = "".join(
        f"      b{i}: {{weight: 1/{len(motions)}, ground_motion: {motion}}}\n" for i, motion in enumerate(motions)
    )
    (folder / "site.yaml").write_text("lon: 140\nlat: 36\nvs_km_s: 0.7\nvs30_m_s: 700\nz1pt4_m: 300\n")
    (folder / "tree.yaml").write_text(
        f"ground_motion: {{magnitude_conversion: takemura1990}}\nsources:\n  p: {SOURCE}\n"
        f"branch_sets:\n  - name: model\n    shared_by: all\n    branches:\n{branches}"
    )
    return {"site": folder / "site.yaml", "tree": folder / "tree.yaml"}


def noda(damping):
    return f"{{model: noda2002, sigma: 0.53, damping: {damping}}}"


def test_a_damping_that_only_one_model_takes_is_refused():
    with pytest.raises(hazard.InputError, match=r"different dampings.*noda2002 \(1%\), zhao2006_crustal \(5%\)"):
        hazard.uhs(LEAK / "site.yaml", tree=LEAK / "tree.yaml", periods=0.1, overrides="damping=0.01", **QUICK)


def test_a_branch_set_over_dampings_is_refused_until_it_is_pinned(tmp_path):
    study = tree_of(tmp_path, noda(0.02), noda(0.05))
    for command in (hazard.uhs, hazard.disagg, hazard.sensitivity):
        with pytest.raises(hazard.InputError, match="different dampings"):
            command(**study)
    assert "damping" not in hazard.tree(**study).run
    assert hazard.uhs(**study, periods=0.1, fix="model=b0", **QUICK).run["damping"] == 0.02


@pytest.mark.parametrize(("overrides", "damping"), [({}, 0.05), ({"damping": 0.01}, 0.01)])
def test_damping_is_in_every_table_and_the_record(tmp_path, overrides, damping):
    study = tree_of(tmp_path, noda(0.05))
    results = [
        hazard.curves(**study, periods=0.1, overrides=overrides, **QUICK),
        hazard.spectrum(magnitude=7, distance=30, overrides=overrides),
    ]
    assert {result.run["damping"] for result in results} == {damping}
    assert {value for result in results for name in result for value in result[name].damping} == {damping}


def test_damping_is_printed_and_drawn(cli, tmp_path):
    study = tree_of(tmp_path, noda(0.01))
    arguments = ["--site", study["site"], "--tree", study["tree"], "--periods", "0.1,1", "--levels", "100,300"]
    result = hazard.curves(**study, periods="0.1,1", **QUICK)
    figures = [result.plot(name) for name in result.pictures]
    labels = {label for figure in figures for axes in figure.axes for label in (axes.get_xlabel(), axes.get_ylabel())}
    assert {label for label in labels if "gal" in label or "cm/s" in label} == {
        "Acceleration, 1% damping (gal)",
        "Pseudo-velocity, 1% damping (cm/s)",
    }
    assert cli("curves", *arguments, "--no-plot").out.count(", 1% damping") == 2
    spectrum = ["spectrum", "--magnitude", 7, "--distance", 30, "--set", "damping=0.01", "--no-plot"]
    assert "Damping: 1%." in cli(*spectrum).out
    assert json.loads(cli(*spectrum, "--json").out)["damping"] == 0.01


def test_a_soil_column_amplifies_only_spectra_of_its_own_damping():
    with pytest.raises(hazard.InputError, match="5%-damped spectra, and these are at 1%"):
        hazard.uhs("tomari", periods=0.1, overrides={"damping": 0.01, "column": "example-terrace"})


def test_four_definitions_of_the_horizontal_are_named(tmp_path):
    definitions = {
        "zhao2006_crustal": "geometric mean",
        "boore2014": "RotD50",
        "si_midorikawa1999_crustal": "larger of two",
        "morikawa_fujiwara2013_crustal": "peak of the vector sum",
    }
    run = hazard.uhs(**tree_of(tmp_path, *definitions), periods="PGA", **QUICK).run
    assert run["horizontal"] == definitions
    (warning,) = run["warnings"]
    assert all(f"{model} ({definition})" in warning for model, definition in definitions.items())


def test_definitions_with_one_median_draw_no_warning(tmp_path):
    study = tree_of(tmp_path, noda(0.05), "zhao2006_crustal", "boore_atkinson2008")
    assert hazard.uhs(**study, periods=0.1, **QUICK).run["warnings"] == []


def test_rock_and_soil_are_not_averaged_in_silence(tmp_path):
    study = tree_of(tmp_path, noda(0.05), "zhao2006_crustal")
    (warning,) = hazard.uhs(**study, periods=0.1, overrides="vs30_m_s=250", **QUICK).run["warnings"]
    assert "noda2002 (700 m/s), zhao2006_crustal (250 m/s)" in warning


def test_a_soil_column_is_held_to_the_velocity_that_the_model_takes(tmp_path):
    (tmp_path / "column.csv").write_text("thickness_m,vs_m_s,density_g_cm3,damping\n4,300,1.8,0.02\n0,700,2.0,0.01\n")
    settings = {"vs30_m_s": 250, "column": tmp_path / "column.csv"}
    study = tree_of(tmp_path, "zhao2006_crustal")
    run = hazard.uhs(**study, periods=0.1, overrides=settings, soil_method="linear", **QUICK).run
    assert any("The bedrock motion is for Vs 250 m/s" in warning for warning in run["warnings"])
