"""One rupture, 0.01 a year, whose motion at 1 s is lognormal with median 0.2 g and sigma 0.6."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, invgauss, norm, truncnorm

import hazard
from hazard.sources.renewal import Bpt

G = 980.665
TREE = """\
ground_motion: {model: noda2002, control_points: flat.csv, sigma: 0.6}
defaults: {magnitude_scale: Mj, magnitude: 7, xeq_km: 30, xeq_site: [140, 43]}
"""
ONE = "sources: {toy: {kind: fault, rate: 0.01}}\n"


def rate(level_gal):
    return 0.01 * norm.sf(np.log(np.asarray(level_gal) / (0.2 * G)) / 0.6)


@pytest.fixture
def toy(tmp_path):
    psv = 0.2 * G / (2 * math.pi)
    rows = [f"{band},{m},{km},{psv!r},{psv!r}\n" for band, km in (("near", 10), ("far", 100)) for m in (6, 8)]
    (tmp_path / "flat.csv").write_text("band,magnitude,xeq_km,0.02,5\n" + "".join(rows))
    (tmp_path / "site.yaml").write_text("lon: 140\nlat: 43\nvs_km_s: 2.2\ntree: tree.yaml\n")

    def run(text=ONE, **options):
        (tmp_path / "tree.yaml").write_text(TREE + text)
        return hazard.curves(tmp_path / "site.yaml", **{"periods": 1, "fractiles": [], "plot": False} | options)

    return run


@pytest.mark.parametrize("plain", [False, True])
def test_tails_keep_their_precision_in_files(toy, tmp_path, plain):
    for kind, read in (("parquet", pd.read_parquet), ("csv", pd.read_csv)):
        toy(levels=[2 * G, 5 * G], out=tmp_path / "out", format=kind, plain=plain)
        curves = read(tmp_path / f"out/curves.{kind}")
        np.testing.assert_allclose(curves.annual_rate, [6.21107e-7, 4.05210e-10], rtol=2e-6)
        np.testing.assert_allclose(curves.poe, -np.expm1(-curves.annual_rate), rtol=1e-12)


def test_splitting_into_8000_ruptures_changes_nothing(toy):
    split = ", ".join(f"{6.5 + i / 8000}: {0.01 / 8000}" for i in range(8000))
    text = f"sources: {{toy: {{kind: fault, magnitude: null, magnitude_rates: {{{split}}}}}}}"
    np.testing.assert_allclose(
        toy(text, levels=[2 * G, 5 * G], poe=[]).curves.annual_rate, [6.21107e-7, 4.05210e-10], rtol=2e-6
    )


def test_tiny_renewal_probabilities_combine():
    from hazard.sources.renewal import window_hazard

    each = window_hazard(np.array([3e-4]), np.full(8000, 1e-4))
    assert -np.expm1(-each.sum()) == pytest.approx(2.399712e-4, rel=1e-6)


def test_truncation_renormalises(toy, tmp_path):
    epsilon = np.array([-3.5, -2, 0, 2.9, 3.01])
    text = "sources: {toy: {kind: fault, rate: 0.01, ground_motion: {truncation: 3}}}"
    found = toy(text, levels=0.2 * G * np.exp(0.6 * epsilon)).curves.annual_rate
    np.testing.assert_allclose(found, 0.01 * truncnorm.sf(epsilon, -3, 3), rtol=1e-6)


def test_spectra_do_not_depend_on_the_levels_asked_for(toy):
    result = toy(levels=[0.01 * G, 0.5 * G], poe=[1e-6, 0.1, 1e-16])
    spectra = result.uhs.set_index("poe").level
    assert spectra[1e-6] / G == pytest.approx(1.863, rel=5e-4)
    assert spectra[1e-16] / G == pytest.approx(0.2 * np.exp(0.6 * norm.isf(1e-14)), rel=1e-3)
    assert np.isnan(spectra[0.1])
    assert any("exceeds the total rate of earthquakes, 0.01 a year" in w for w in result.run["warnings"])


def test_a_site_that_no_source_reaches(toy):
    result = toy("sources: {toy: {kind: fault, rate: 0.01, max_distance_km: 20}}")
    assert (result.curves.poe == 0).all() and result.uhs.level.isna().all()
    assert ["no earthquake occurs within reach" in warning for warning in result.run["warnings"]] == [True]


def test_a_window_of_50_years(toy):
    result = toy(levels=[100, 400], years=50, poe=0.02)
    np.testing.assert_allclose(result.curves.annual_rate, rate([100, 400]), rtol=1e-6)
    np.testing.assert_allclose(result.curves.poe, -np.expm1(-50 * rate([100, 400])), rtol=1e-6)
    assert -np.expm1(-50 * rate(result.uhs.level.item())) == pytest.approx(0.02, rel=1e-3)


def test_twenty_sources_with_their_own_rate_branches(toy):
    text = "sources:\n" + "".join(f"  s{i}: {{kind: fault, rate: 0.01}}\n" for i in range(20))
    text += "branch_sets: [{name: rate, for_each: all, sets: rate_factor, branches: {0.5: 1/4, 1: 1/2, 1.5: 1/4}}]"
    result = toy(text, levels=2 * G, fractiles=[0.05, 0.5, 0.84])
    mean, *fractiles = result.curves.annual_rate / rate(2 * G)
    assert result.run["tree"]["paths"] == 3**20
    assert mean == pytest.approx(20, rel=1e-6)
    exact = 10 + 0.5 * binom.ppf([0.05, 0.5, 0.84], 40, 0.5)
    np.testing.assert_allclose(fractiles, exact, rtol=result.run["fractiles"]["error_bound"] + 1e-6)


def test_the_mean_is_over_probabilities(toy):
    text = ONE + "branch_sets: [{name: rate, for_each: toy, sets: rate, branches: {0.1: 0.3, 2: 0.7}}]"
    assert toy(text, levels=0.01).curves.poe.item() == pytest.approx(1 - 0.3 * math.exp(-0.1) - 0.7 * math.exp(-2))


def test_weights_may_depend_on_the_period(toy):
    text = (
        ONE
        + """\
branch_sets:
  - name: rate
    for_each: toy
    sets: rate
    branches:
      1e-7: {weight: {default: 1/2, 1.0: 0.9}}
      3e-7: {weight: {default: 1/2, 1.0: 0.1}}
"""
    )
    result = toy(text, periods=[0.5, 1], levels=0.01, poe=[])
    np.testing.assert_allclose(result.curves.annual_rate, [2e-7, 1.2e-7], rtol=1e-6)
    np.testing.assert_allclose(result.sources.annual_rate, result.curves.annual_rate)


def test_share_of_hazard_outside_the_range(toy):
    result = toy("sources: {a: {kind: fault, rate: 0.003}, b: {kind: fault, rate: 0.001, magnitude: 8.5}}", poe=1e-4)
    assert result.uhs.outside_share.item() == pytest.approx(0.25)
    assert result.run["outside_range"]["limits"] == ["noda2002: magnitude > 8"]
    assert len(result.run["warnings"]) == 1 and "25% at 0.0001" in result.run["warnings"][0]


@pytest.mark.parametrize(("elapsed", "chance"), [(0, 0), (200, 1.81771e-11), (1000, 0.107446), (10_000, 0.230736)])
def test_renewal_soon_and_long_after_an_event(toy, elapsed, chance):
    keys = f"occurrence: bpt, mean_interval_yr: 1000, aperiodicity: 0.24, elapsed_yr: {elapsed}"
    result = toy(f"sources: {{toy: {{kind: fault, {keys}}}}}", levels=[0.01, 0.2 * G], years=30, fractiles=0.5)
    np.testing.assert_allclose(result.curves.poe, [chance, chance / 2] * 2, rtol=1e-5, atol=1e-100)


def test_renewal_counts_later_events_in_a_long_window():
    intervals = invgauss(0.5**2, scale=100 / 0.5**2).rvs((200_000, 12), random_state=1)
    times = np.cumsum(intervals[intervals[:, 0] > 60], axis=1)
    np.testing.assert_allclose(Bpt(100, 0.5, 60).at_least(250)[:5], (times[:, :5] <= 310).mean(axis=0), atol=0.005)
