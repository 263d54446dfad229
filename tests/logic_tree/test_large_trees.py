"""Trees of many faults, from their files to their fractiles and sensitivity."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml

import hazard

FOLDER = Path(__file__).parents[1] / "data/faults/many-faults"
SITE = FOLDER / "site.yaml"
ONE_CURVE = {"periods": [0.2], "levels": [30, 300, 1000], "poe": []}


@pytest.mark.parametrize("tree", ["f300.yaml", "chained.yaml"])
def test_convolution_lies_within_the_sampled_fractiles_about_it(tree):
    exact = hazard.curves(SITE, tree=FOLDER / tree, fractiles=[0.16, 0.84], **ONE_CURVE)
    assert exact.run["fractiles"]["method"] == "convolution" and exact.run["fractiles"]["error_bound"] <= 0.004
    about = [0.145, 0.175, 0.825, 0.855]  # four standard errors of 10,000 samples
    sampled = hazard.curves(SITE, tree=FOLDER / tree, fractiles=about, method="sampling", **ONE_CURVE)
    found, limits = (r.curves.annual_rate.to_numpy().reshape(-1, 3)[1:] for r in (exact, sampled))
    assert (limits[::2] * 0.996 <= found).all() and (found <= limits[1::2] * 1.004).all()


def test_auto_samples_a_tangled_tree_and_says_so(cli):
    tree = yaml.safe_load((FOLDER / "chained.yaml").read_text())
    tree["sources"]["faults"]["table"] = str(FOLDER / "f300.csv")
    branches = {"a": {"weight": 0.5, "rate_factor": 2}, "b": 0.5}
    tree["branch_sets"] = [
        {"name": f"s{i}", "shared_by": [f"f{i}", f"f{(i + 1) % 300}"], "branches": branches} for i in range(300)
    ]
    Path("ring.yaml").write_text(yaml.safe_dump(tree))
    command = ("curves", "--site", SITE, "--tree", "ring.yaml", "--periods", 0.2, "--no-plot", "--poe", "none")
    done = cli(*command, "--levels", 100, "--json")
    assert json.loads(done.out)["fractiles"]["method"] == "sampling" and "by sampling 10,000 paths" in done.err


def test_sensitivity_gives_the_level_of_the_tree_pinned_by_hand():
    options = {"tree": FOLDER / "f30.yaml", "poe": [1e-4]}
    table = hazard.sensitivity(SITE, period=[0.2], **options).sensitivity
    for row in table.head(9).itertuples():
        fix = {row.set.removesuffix(" (all)"): row.branch}
        pinned = hazard.uhs(SITE, periods=[0.2], fractiles=[], fix=fix, **options).uhs
        assert row.level == pytest.approx(pinned.level[0], rel=1e-9)
    assert (np.diff(table.swing) <= 1e-12).all()


def test_a_count_of_paths_too_long_for_json_is_given_as_text():
    from hazard.logic_tree.factor import recorded_paths

    assert json.loads(json.dumps([recorded_paths(6**3000), recorded_paths(2 * 10**5000)])) == [6**3000, "2.0000e5000"]


@pytest.mark.parametrize("plain", [False, True])
def test_a_range_warning_is_about_the_model_s_own_earthquakes(tmp_path, plain):
    """Both branches share one plane, but Noda's model is never asked about the larger earthquake."""
    (tree := tmp_path / "tree.yaml").write_text("""
ground_motion: {model: noda2002, sigma: 0.5, magnitude_conversion: takemura1990}
sources:
  f: {kind: fault, lon: 139.8, lat: 37, strike: 0, dip: 60, rake: 90, top_km: 2, length_km: 150, width_km: 30,
      magnitude: 8.3, magnitude_scale: Mj, rate: 0.001}
branch_sets:
  - name: model
    shared_by: all
    branches: {noda: 1/2, zhao: {weight: 1/2, magnitude: 8.7, ground_motion: zhao2006_crustal}}
""")
    run = hazard.curves(SITE, tree=tree, plain=plain, **ONE_CURVE).run
    assert not [limit for limit in run["outside_range"]["limits"] if limit.startswith("noda2002: magnitude")]
