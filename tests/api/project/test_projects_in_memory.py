"""`check` and `run_batch` take dicts and DataFrames."""

import json

import pandas as pd
import pytest
import yaml

import hazard

SITE = {"name": "plant", "lon": 140.0, "lat": 36.0, "vs30_m_s": 400}
POINT = {"kind": "point", "lon": 140.2, "lat": 36.1, "depth_km": 10, "magnitude": 6.5, "rate": 0.01, "rake": 90}
POINT |= {"magnitude_scale": "Mw"}
TREE = {"ground_motion": "boore2014", "sources": {"near": POINT}}
BIGGER = TREE | {"sources": {"near": POINT | {"magnitude": 7}}}
SITES = pd.DataFrame({"id": ["a", "b"], "lon": [140.0, 140.1], "lat": 36.0, "vs30_m_s": 400})


def test_check_gives_the_same_from_dicts_as_from_files(tmp_path):
    for name, content in (("site", SITE), ("tree", TREE)):
        (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(content))
    expected = hazard.check(site=tmp_path / "site.yaml", tree=tmp_path / "tree.yaml")
    for found in (hazard.check(site=SITE, tree=TREE), hazard.check(SITE | {"tree": TREE}), hazard.check(TREE)):
        assert found.errors.empty and found.run["tree"] == expected.run["tree"] != {}
        assert any(item.get("file", "").startswith("<") and item["sha256"] for item in found.run["inputs"])


def test_check_names_each_key_and_row():
    table = pd.DataFrame([POINT, POINT | {"rate": -1}]).assign(id=["p", "q"])
    tree = TREE | {"sources": {"near": POINT | {"depth_km": "deep"}, "more": {"table": table}}}
    errors = hazard.check(site=SITE | {"lat": 136}, tree=tree).errors
    assert set(zip(errors["file"], errors["part"], strict=True)) == {
        ("<site>", "lat"),
        ("<tree>", "sources.near.depth_km"),
        ("<tree.sources.more.table>", "row 1"),
    }
    assert errors["line"].isna().all()


def test_a_batch_in_memory_gives_what_its_jobs_give_alone_and_resumes(tmp_path):
    def batch(bigger):
        jobs = [
            {"name": "one", "site": SITE, "vary": {"tree": {"small": TREE, "big": bigger}}},
            {"name": "many", "sites": SITES, "tree": TREE},
        ]
        return {"defaults": {"command": "uhs", "periods": [0.2], "poe": 1e-3}, "jobs": jobs}

    result = hazard.run_batch(batch(BIGGER), out=tmp_path, plot=False)
    assert result.summary["status"].tolist() == ["done"] * 3
    assert result.run["inputs"][0]["file"] == "<file>"
    for job, inputs in (("one_big", {"site": SITE, "tree": BIGGER}), ("many", {"sites": SITES, "tree": TREE})):
        alone = hazard.uhs(**inputs, periods=0.2, poe=1e-3).uhs
        pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / job / "uhs.parquet"), alone, check_exact=True)
    assert json.loads((tmp_path / "many/run.json").read_text())["call"].startswith("hazard.run_batch(")
    again = hazard.run_batch(batch(TREE), out=tmp_path, plot=False)
    assert again.summary["reused"].tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ([{"site": "tomari", "period": 1}], r"<file>, jobs\[0\].period: unknown option"),
        ([{"site": "tomari", "years": -1}], r"<file>, jobs\[0\].years: -1 is out of range"),
        ([{"name": "a"}, {"name": "a"}], r"jobs\[1\].*the first at jobs\[0\]"),
        ([{"site": SITE | {"lat": 136}, "tree": TREE}], "job1: <site>, lat"),
    ],
)
def test_a_batch_in_memory_names_the_key(jobs, message):
    with pytest.raises(hazard.InputError, match=message):
        hazard.run_batch({"jobs": jobs}, dry_run=True)
