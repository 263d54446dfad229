"""Disaggregation and sensitivity. The toy sources occur 0.01 a year, with lognormal motion of sigma 0.6."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import hazard
from hazard.psha.conditional_spectrum import correlation

G = 980.665
TREE = """\
ground_motion: {model: noda2002, sigma: 0.6}
defaults: {magnitude_scale: Mj, xeq_site: [140, 43], rate: 0.01}
sources:
  small: {kind: fault, magnitude: 6, xeq_km: 12}
  large: {kind: fault, magnitude: 8, xeq_km: 95}
branch_sets:
  - name: model
    shared_by: all
    branches:
      a: {weight: 0.9, ground_motion: {control_points: a.csv}}
      b: {weight: 0.1, ground_motion: {control_points: b.csv}}
"""


@pytest.fixture
def toy(tmp_path):
    """At 1 s, model a gives the small source 0.2 g and model b gives the large one 0.4 g. All else is negligible."""
    for name, medians in (("a", (0.2, 1e-9)), ("b", (1e-9, 0.4))):
        rows = [
            (band, m, km, g * G / (2 * math.pi))
            for band, km in (("near", 10), ("far", 100))
            for m, g in zip((6, 8), medians, strict=True)
        ]
        lines = "".join(f"{band},{m},{km},{psv!r},{psv!r}\n" for band, m, km, psv in rows)
        (tmp_path / f"{name}.csv").write_text("band,magnitude,xeq_km,0.02,5\n" + lines)
    (tmp_path / "tree.yaml").write_text(TREE)
    (tmp_path / "site.yaml").write_text("lon: 140\nlat: 43\nvs_km_s: 2.2\ntree: tree.yaml\n")
    return tmp_path / "site.yaml"


def test_bins_carry_the_weights_of_the_ground_motion_models(toy):
    result = hazard.disagg(toy, period=1, level=0.4 * G)
    cells, summary = result.disagg.query("share > 1e-9").set_index("source"), result.disagg_summary.iloc[0]
    assert cells.annual_rate.sum() == pytest.approx(1.61595e-3, rel=1e-5)
    assert cells.share["large"] == pytest.approx(0.3094, abs=5e-5)
    assert cells.loc["small", ["magnitude", "distance_km", "epsilon"]].tolist() == [6.125, 15, 1.5]
    means = summary[["mean_magnitude", "mean_distance_km", "mean_epsilon"]].astype(float)
    np.testing.assert_allclose(
        means, 0.6906 * np.array([6, 12, math.log(2) / 0.6]) + 0.3094 * np.array([8, 95, 0]), rtol=1e-4
    )
    assert (summary.mode_magnitude, summary.mode_distance_km, summary.leading_source) == (6.125, 15, "small")


def test_spread_epsilon_follows_the_normal_distribution(toy):
    cells = hazard.disagg(toy, period=1, level=0.4 * G, epsilon="spread", fix={"model": "a"}).disagg.query(
        "source == 'small'"
    )
    assert cells.epsilon.tolist() == [1.5, 2.5]
    np.testing.assert_allclose(
        cells.annual_rate, 0.01 * np.array([norm.sf(math.log(2) / 0.6) - norm.sf(2), norm.sf(2)]), rtol=1e-6
    )


def test_conditional_spectrum_of_one_earthquake(toy):
    cms = hazard.disagg(toy, period=1, poe=-math.expm1(-0.01 * norm.sf(2)), fix={"model": "a"}).cms.set_index(
        "period_s"
    )
    rho = 1 - math.cos(math.pi / 2 - 0.366 * math.log(3))
    assert cms.level[1] == pytest.approx(0.2 * G * math.exp(1.2), rel=1e-4) and cms.sigma_ln[1] < 1e-6
    assert cms.level[3] == pytest.approx(0.2 * G / 3 * math.exp(1.2 * rho), rel=1e-4)
    assert cms.sigma_ln[3] == pytest.approx(0.6 * math.sqrt(1 - rho**2), rel=1e-6)
    assert cms.uhs_level[3] == pytest.approx(0.2 * G / 3 * math.exp(1.2), rel=1e-4)


@pytest.mark.parametrize(
    ("first", "second", "expected"),  # from pygmm's baker_jayaram_2008
    [(0.01, 0.05, 0.94763092), (0.02, 0.1, 0.90739423), (0.05, 0.15, 0.91530497), (0.1, 0.19, 0.79961578),
     (0.1, 0.2, 0.78140017), (0.05, 1, 0.41571614), (0.2, 0.3, 0.85214386), (1, 10, 0.25352674)],
)  # fmt: skip
def test_correlation(first, second, expected):
    assert correlation(first, second) == correlation(second, first) == pytest.approx(expected, abs=1e-8)


def test_sensitivity_against_the_closed_form(toy):
    table = hazard.sensitivity(toy, period=1, poe=-math.expm1(-0.01 * norm.sf(1))).sensitivity
    assert table.branch.tolist() == ["a", "b"] and table.weight.tolist() == [0.9, 0.1]
    np.testing.assert_allclose(table.level, np.array([0.2, 0.4]) * G * math.exp(0.6), rtol=1e-5)


def test_a_probability_that_is_never_reached(toy):
    result = hazard.disagg(toy, period=1, poe=[0.5, 1e-3])
    assert set(result.disagg.poe) == {1e-3} and np.isnan(result.disagg_summary.mean_magnitude[0])
    assert any("0.5 is never reached" in warning for warning in result.run["warnings"])
    with pytest.raises(hazard.InputError, match=r"--poe: probability 0\.5 is never reached"):
        hazard.sensitivity(toy, period=1, poe=0.5)


def test_tomari_cells_sum_to_each_sources_curve(cli):
    assert cli("disagg", "--site", "tomari", "--period", "0.02", "--poe", "1e-4").status == 0
    cells = pd.read_parquet("hazard-out/disagg.parquet")
    assert cells.annual_rate.sum() == pytest.approx(1e-4, rel=0.005)
    sources = hazard.curves("tomari", periods=0.02, levels=cells.level[0], fractiles=[], poe=[]).sources
    expected = sources.set_index("source").annual_rate.loc[lambda rate: rate > 1e-7]
    np.testing.assert_allclose(cells.groupby("source").annual_rate.sum()[expected.index], expected, rtol=0.01)
    assert all(Path("hazard-out", name).stat().st_size for name in ("disagg.png", "cms.png", "cms.parquet"))


def test_tomari_sensitivity_equals_runs_with_the_set_fixed(cli):
    done = cli("sensitivity", "--site", "tomari", "--period", "0.02", "--poe", "1e-4")
    table = pd.read_parquet("hazard-out/sensitivity.parquet")
    assert done.status == 0 and table.swing.is_monotonic_decreasing and table.set[0] == "correction (all)"
    levels = table.set_index(["set", "branch"]).level
    for row, fix in ((("correction (all)", "without"), "correction=without"), (("m_max", "model2"), "m_max=model2")):
        fixed = hazard.uhs("tomari", periods=0.02, poe=1e-4, fractiles=[], fix=fix).uhs.level.item()
        assert levels[row] == pytest.approx(fixed, rel=0.002)
    assert Path("hazard-out/sensitivity.png").stat().st_size


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--period", "9"], "outside the range"), (["--poe", "1e-4", "--level", "300"], "both given"),
     (["--epsilon", "star"], "threshold, spread"), (["--distance-bin", "0"], "--distance-bin"),
     (["--magnitude-bin", "1e-4", "--distance-bin", "0.1"], "Widen the bins")],
)  # fmt: skip
def test_bad_options(cli, options, words):
    done = cli("disagg", "--site", "tomari", *options)
    assert done.status == 2 and words in done.err


def test_a_level_is_judged_at_its_own_period_alone():
    """The other periods are there for the conditional spectrum, and the level means nothing at them."""
    at_level = hazard.disagg("tomari", period=0.02, level=400).run["warnings"]
    share = hazard.curves("tomari", periods=0.02, levels=400, poe="none").curves.outside_share[0]
    assert len(at_level) == 1 and f"{share:.1%} of 400 gal at 0.02 s" in at_level[0]
    assert "outside the model's range" in at_level[0]
