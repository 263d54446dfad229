"""The shipped study against its printed values, and against a separate direct calculation of the same model."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hazard

PRINTED = pd.read_csv(Path(__file__).parents[2] / "data/tomari_printed.csv", comment="#")
RELATIONS = ["matsuda1975", "takemura1998", "irikura_miyake2001", "ohtake2002"]


def three_figures(values):
    return {float(f"{value:.3g}") for value in values}


def with_choices(branches):
    choices = [dict(choice.split("=") for choice in path.split("/")) for path in branches.path]
    return branches.assign(**pd.DataFrame(choices).rename(columns={"magnitude": "relation"}))


@pytest.fixture(scope="module")
def branches():
    return with_choices(hazard.tree("tomari").branches)


@pytest.fixture(scope="module")
def main_job():
    return hazard.curves("tomari", component="both")


@pytest.mark.parametrize("row", list(PRINTED.itertuples()), ids=lambda row: f"{row.id}-{row.case}")
def test_printed_magnitudes_and_rates(branches, row):
    rows = branches[(branches.source == row.id) & (branches.case.isna() | (branches.case == row.case))]
    relation = rows.relation.fillna("matsuda1975")
    printed = {(name, getattr(row, name)) for name in RELATIONS if pd.notna(getattr(row, name))}
    assert set(zip(relation, rows.magnitude, strict=True)) == printed
    if row.id != "kuromatsunai":
        assert three_figures(rows[(relation == "matsuda1975") & rows.slip_rate.isna()].annual_rate) == {row.rate}


@pytest.mark.parametrize(
    ("mean", "elapsed", "printed"),
    [(3600, 5900, 1.87e-3), (3600, 4900, 1.62e-3), (5000, 5900, 9.83e-4), (5000, 4900, 7.02e-4)],
)
def test_printed_renewal_probabilities(branches, mean, elapsed, printed):
    rows = branches[(branches.mean_interval == str(mean)) & (branches.elapsed == str(elapsed))]
    assert three_figures(-np.expm1(-rows.annual_rate)) == {printed}
    assert rows.weight.sum() == pytest.approx(1 / 4)


def test_shape_and_weights_of_the_tree(branches, main_job):
    counts = branches.groupby("source").size()
    assert counts[["shiribetsugawa", "fs10", "shakotan-nw", "fb2", "kuromatsunai"]].tolist() == [30, 12, 30, 12, 8]
    assert (counts == 2).sum() == 27 and len(counts) == 4 + 28 + 17
    assert main_job.run["tree"]["paths"] == 30 * 12 * 30 * 12 * 8 * 2**27 * 16
    np.testing.assert_allclose(branches.groupby("source").weight.sum(), 1)
    rows = branches[branches.source == "shiribetsugawa"]
    slip_mm_yr = (rows.annual_rate * 10 ** (0.6 * rows.magnitude - 4.0) * 1000).round(9)
    assert rows.groupby(slip_mm_yr).weight.sum().to_dict() == pytest.approx({0.047: 1 / 2, 0.17: 1 / 4, 0.5: 1 / 4})


def test_check_spectra(main_job):
    spectra = main_job.uhs.query("statistic == 'mean' and component == 'horizontal'").set_index(["poe", "period_s"])
    found = [[spectra.level[poe, period] for period in (0.02, 0.13, 0.3, 1)] for poe in (1e-4, 1e-5)]
    np.testing.assert_allclose(found, [[433, 1183, 831, 326], [796, 2197, 1520, 594]], rtol=0.005)


def test_check_rate_at_550_gal_and_the_share_of_the_zones():
    result = hazard.curves("tomari", periods=0.02, levels=550, fractiles=[])
    (rate,), sources = result.curves.annual_rate, result.sources
    assert rate == pytest.approx(4.3e-5, rel=0.02)
    assert sources.annual_rate.sum() == pytest.approx(rate, rel=1e-12)
    assert sources[sources.source.str.match("hagiwara|kakimi")].annual_rate.sum() / rate == pytest.approx(
        2 / 3, abs=0.05
    )


@pytest.mark.parametrize(
    ("change", "level"), [({"fix": "correction=without"}, 507), ({"overrides": {"clamp_near": True}}, 428)]
)
def test_check_values_of_changed_inputs(change, level):
    result = hazard.uhs("tomari", periods=0.02, poe=1e-4, fractiles=[], **change)
    assert result.uhs.level.item() == pytest.approx(level, rel=0.005)


def test_fast_path_against_plain():
    options = {"periods": 0.02, "levels": [10, 200, 550, 1000], "poe": [], "fractiles": [0.16, 0.84]}
    fast, plain = (hazard.curves("tomari", plain=plain, **options).curves for plain in (False, True))
    mean = fast.statistic == "mean"
    np.testing.assert_allclose(fast.annual_rate[mean], plain.annual_rate[mean], rtol=0.005)
    np.testing.assert_allclose(fast.outside_share[mean], plain.outside_share[mean], atol=0.02)
    assert (abs(fast.annual_rate / plain.annual_rate - 1) <= 0.005 + fast.error_bound + plain.error_bound).all()


def test_doubling_every_grid_moves_no_spectrum(main_job):
    finer = hazard.uhs("tomari", component="both", refine=2).uhs
    assert not finer.level.equals(main_job.uhs.level)
    np.testing.assert_allclose(finer.level, main_job.uhs.level, rtol=0.005, equal_nan=False)


def test_fractiles_are_bounded_and_ordered(main_job):
    assert main_job.run["fractiles"]["method"] == "convolution"
    assert 0 < main_job.curves.error_bound.max() <= main_job.run["fractiles"]["error_bound"] < 0.01
    assert hazard.uhs("tomari", periods=1).run["fractiles"]["error_bound"] > 0.001
    table = main_job.curves.pivot(index=["component", "period_s", "level"], columns="statistic", values="annual_rate")
    assert (table.drop(columns="mean").diff(axis=1).fillna(0) >= 0).all(axis=None)
    assert (table.groupby(["component", "period_s"]).diff().fillna(0) <= 0).all(axis=None)


def test_the_median_does_not_jitter_between_zone_paths():
    levels = np.geomspace(100, 800, 200)
    median = hazard.curves("tomari", periods=0.02, levels=levels, fractiles=0.5).curves.query("statistic == 'q0.5'")
    assert np.abs(np.diff(np.log(median.annual_rate), 2)).max() < 0.02  # the two sides of the gap differ by up to 15%


def test_sampling_agrees_with_convolution():
    options = {"periods": 0.02, "levels": [200, 550, 1000], "poe": [], "fractiles": [0.16, 0.84]}
    exact, sampled = (hazard.curves("tomari", method=m, **options).curves for m in ("convolution", "sampling"))
    assert (abs(exact.annual_rate / sampled.annual_rate - 1) <= exact.error_bound + 2 * sampled.error_bound).all()


def test_renewal_tree_adds_a_poisson_branch():
    result = hazard.tree("tomari", tree="tomari-renewal")
    rows = with_choices(result.branches).query("source == 'kuromatsunai'")
    poisson = rows[rows.occurrence == "poisson"]
    assert poisson.weight.sum() == pytest.approx(1 / 2)
    np.testing.assert_allclose(poisson.annual_rate, 1 / poisson.mean_interval.astype(float))
    assert {"name": "occurrence weights", "standing": "assumed"} in result.run["unverified"]


def test_pinning_renewal_gives_the_study_back():
    options = {"periods": 1, "levels": [100, 400], "fractiles": [], "poe": []}
    pinned = hazard.curves("tomari", tree="tomari-renewal", fix={"occurrence": "renewal"}, **options)
    pd.testing.assert_frame_equal(pinned.curves, hazard.curves("tomari", **options).curves)
    assert "occurrence weights" not in pinned.run["notice"]


def test_fix_for_one_source_takes_precedence():
    pinned = with_choices(hazard.tree("tomari", fix=["fs10.correction=with", "correction=without"]).branches)
    assert set(pinned[pinned.correction == "with"].source) == {"fs10"}
    assert set(pinned[pinned.source == "fs10"].correction) == {"with"}
    np.testing.assert_allclose(pinned.groupby("source").weight.sum(), 1)


def test_the_assumed_planes_have_the_published_distances(branches):
    planes = (
        with_choices(hazard.tree("tomari", tree="tomari-region").branches).groupby(["source", "case"]).xeq_km.mean()
    )
    np.testing.assert_allclose(planes, branches.groupby(["source", "case"]).xeq_km.mean(), atol=0.5)
