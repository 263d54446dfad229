"""One source's key, or one weight, replaced for a run: each gives what the same change to the tree gives."""

from copy import deepcopy

import numpy as np
import pandas as pd
import pytest

import hazard

SITE = {"lon": 140, "lat": 36, "vs30_m_s": 760}
POINTS = pd.DataFrame(
    {
        "id": ["a.1", "a.1", "b"],
        "case": ["near", "far", "only"],
        "weight": [0.5, 0.5, 1],
        "lon": [140.1, 140.3, 139.8],
        "largest": [7, 7, 6.5],
    }
)
COMMON = {"kind": "point", "lat": 36.1, "depth_km": 10, "rake": 0, "b": 1, "m_min": 5, "rate": 0.01}
TREE = {
    "ground_motion": {"model": "sadigh1997"},
    "defaults": {"magnitude_scale": "Mw"},
    "sources": {
        "points": COMMON | {"table": POINTS, "m_max": "$largest"},
        "c": COMMON | {"lon": 140, "m_max": 7, "region": "west"},
    },
    "branch_sets": [
        {"name": "case", "for_each": "points", "branches": "rows"},
        {"name": "slope", "for_each": "all", "sets": "b", "branches": {0.8: 0.2, 0.9: 0.2, 1.1: 0.6}},
        {
            "name": "gmm",
            "shared_by": "all",
            "branches": {"own": 0.5, "narrow": {"weight": 0.5, "ground_motion": {"sigma": 0.5}}},
        },
    ],
}


def curves(tree=TREE, **overrides):
    return hazard.curves(SITE, tree=tree, periods="PGA", levels=[50, 300], poe=[], overrides=overrides)


def rates(tree=TREE, **overrides):
    return curves(tree, **overrides).curves.annual_rate.to_numpy()


def with_set(name, source, **keys):
    """The tree, extended by a last set that acts on one source or table."""
    return {"extends": TREE, "branch_sets": [{"name": name, "for_each": source, **keys}]}


@pytest.mark.parametrize(
    ("name", "value", "source", "keys"),
    [
        ("a.1.lon", 140.2, "a.1", {"lon": 140.2}),  # which its cases set
        ("b.b", np.float64(1.2), "b", {"b": 1.2}),  # which its branches set
        ("points.depth_km", 15, "points", {"depth_km": 15}),
        ("c.a", 3, "c", {"a": 3}),  # in place of its rate
        ("c.depths", {5: 0.25, 12: 0.75}, "c", {"depths": {5: 0.25, 12: 0.75}}),
        ("c.depths", "{5: 1/4, 12: 3/4}", "c", {"depths": {5: 0.25, 12: 0.75}}),
        ("b.largest", 7.5, "b", {"m_max": 7.5}),
        ("a.1.ground_motion.sigma", 0.7, "a.1", {"ground_motion": {"sigma": 0.7}}),
        ("c.ground_motion", "boore2014", "c", {"ground_motion": "boore2014"}),
    ],
)
def test_a_key_of_one_source(name, value, source, keys):
    expected = rates(with_set("last", source, branches={"only": {"weight": 1, **keys}}))
    assert rates(**{name: value}) == pytest.approx(expected, rel=1e-12)
    assert expected != pytest.approx(rates(), rel=1e-3)


def test_a_source_goes_before_its_table_and_its_table_before_all():
    given = {"b.rate": 0.04, "points.rate": 0.03, "rate": 0.02}
    assert rates(**given) == pytest.approx(rates(**{"b.rate": 0.04, "a.1.rate": 0.03, "c.rate": 0.02}), rel=1e-12)


def test_a_new_region_is_the_one_that_sets_go_by():
    tree = with_set("factor", "all", where={"region": "west"}, sets="rate_factor", branches={2: 1})
    assert rates(tree, **{"b.region": "west"}) == pytest.approx(rates(tree, **{"b.rate": 0.02}), rel=1e-12)


def test_another_table():
    tree = deepcopy(TREE)
    tree["sources"]["points"]["table"] = moved = POINTS.assign(lon=POINTS.lon + 0.1)
    assert (rates(**{"points.table": moved}) == rates(tree)).all()


@pytest.mark.parametrize(
    ("given", "source", "weights"),
    [
        ({"slope.0.8": 0.6}, "all", [0.6, 0.1, 0.3]),
        ({"slope.0.8.weight": "1/2", "slope.1.1.weight": 0.1}, "all", [0.5, 0.4, 0.1]),
        ({"a.1.slope.1.1": 0}, "a.1", [0.5, 0.5, 0]),
        ({"points.slope.0.9.weight": 1}, "points", [0, 1, 0]),
    ],
)
def test_the_other_weights_share_the_remainder(given, source, weights):
    result = curves(**given)
    tree = with_set("slope", source, sets="b", branches=dict(zip((0.8, 0.9, 1.1), weights, strict=True)))
    assert result.curves.annual_rate.to_numpy() == pytest.approx(rates(tree), rel=1e-12)
    assert sum("in proportion" in text for text in result.run["warnings"]) == 1


def test_a_weight_holds_for_every_measure_and_the_rest_keep_their_own():
    weights = {0.8: {"weight": {"default": 0.2, "PGA": 0.6}}, 0.9: {"weight": {"default": 0.6, "PGA": 0.2}}, 1.1: 0.2}
    expected = rates(with_set("slope", "all", sets="b", branches={0.8: 0.3, 0.9: 0.1, 1.1: 0.6}))
    assert rates(with_set("slope", "all", sets="b", branches=weights), **{"slope.1.1": 0.6}) == pytest.approx(expected)


def test_a_shared_set_is_said_to_change_for_all():
    assert any("all 3 sources" in text for text in curves(**{"c.gmm.own": 0.9}).run["warnings"])


def test_a_change_that_a_pin_undoes_draws_a_warning():
    run = hazard.tree(tree=TREE, fix={"gmm": "own"}, overrides={"gmm.own": 0.9}).run
    assert any("gmm.own=0.9 has no effect" in text for text in run["warnings"])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"poins.rate": 1}, "Did you mean 'points'"),
        ({"a.2.rate": 1}, "Did you mean 'a.1'"),
        ({"a.1.depht_km": 1}, "Did you mean 'depth_km'"),
        ({"c.ground_motion.sigmma": 1}, "Did you mean 'sigma'"),
        ({"c.xeq_km": 20}, "unknown key 'xeq_km'"),
        ({"slop.0.8": 1}, "Did you mean 'slope'"),
        ({"c.slop.0.8": 1}, "Did you mean 'slope'"),
        ({"gmm.narow.weight": 1}, "Did you mean 'narrow'"),
        ({"gmm.own": 1.5}, "from 0 to 1"),
        ({"gmm.own": [1]}, "not a number"),
        ({"gmm.own": 0.5, "gmm.narrow": 0.6}, "sum to 1.1"),
        ({"c.rate": "often"}, "not a number"),
        ({"c.rate": 1, "c.a": 3}, "both rate and a"),
        ({"c.table": "c.csv"}, "unknown table of sources"),
    ],
)
def test_refused(given, words):
    with pytest.raises(hazard.InputError, match=words) as caught:
        curves(**given)
    assert str(caught.value).startswith("--set: ")


def test_a_published_distance_of_tomari(cli):
    ends = hazard.tree("tomari", overrides={"shakotan-nw.xeq_km": 20}).branches
    assert set(ends[ends.source == "shakotan-nw"].xeq_km) == {20}
    assert cli("tree", "--site", "tomari", "--set", "damping=5", "--no-plot").err.count("--set: ") == 1
