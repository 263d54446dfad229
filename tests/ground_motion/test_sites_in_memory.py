"""A dict for a site's file, and a DataFrame for a table of sites."""

import json

import pandas as pd
import pytest

import hazard
from hazard.files.parsing.shipped import FOLDERS

POINT = {"kind": "point", "lon": 140.2, "lat": 36, "depth_km": 12, "rake": 0, "magnitude": 7, "magnitude_scale": "Mw"}
TREE = {"ground_motion": {"model": "boore2014"}, "sources": {"one": POINT | {"rate": 0.01}}}
SITE = {"name": "here", "lon": 140, "lat": 36, "vs30_m_s": 400}
SITES = pd.DataFrame({"lon": [140, 140.1], "lat": 36, "vs30": [400, 700]}, pd.Index(["a", "b"], name="id"))
QUICK = {"periods": "PGA", "poe": 1e-3, "fractiles": []}


def test_a_dict_with_its_tree_is_the_same_as_two_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = hazard.uhs(SITE | {"tree": TREE}, **QUICK)
    assert not list(tmp_path.iterdir())
    assert {item["file"] for item in found.run["inputs"] if item.get("sha256")} == {"<site>", "<site.tree>"}
    (tmp_path / "tree.yaml").write_text(json.dumps(TREE))
    (tmp_path / "site.yaml").write_text(json.dumps(SITE | {"tree": "tree.yaml"}))
    assert found.uhs.equals(hazard.uhs("site.yaml", **QUICK).uhs)


def test_a_frame_is_the_same_as_its_file(tmp_path):
    SITES.to_csv(tmp_path / "sites.csv")
    found = hazard.uhs(sites=SITES, tree=TREE, **QUICK).uhs
    assert list(found.site) == ["a", "b"]
    assert found.equals(hazard.uhs(sites=tmp_path / "sites.csv", tree=TREE, **QUICK).uhs)


@pytest.mark.parametrize(("kind", "name"), [("column", "example-terrace"), ("profile", "vs600")])
def test_a_frame_within_a_site_is_the_same_as_its_file(kind, name):
    def result(ground):
        if kind == "column":
            return hazard.uhs({"extends": "tomari", kind: ground}, **QUICK | {"periods": 0.02}).uhs
        return hazard.scenario_waveforms(
            "tsukisamu", site={"lon": 141.35, "lat": 43.06, kind: ground}, case=1, seeds=1
        ).measures

    assert result(pd.read_csv(FOLDERS[kind] / f"{name}.csv", comment="#")).equals(result(name))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"site": SITE | {"vs30": 400}}, "unknown key 'vs30'. Did you mean 'vs30_m_s'"),
        ({"site": SITE | {"z1pt0_m": [1]}}, "<site>, z1pt0_m"),
        ({"site": SITE | {"vs30_m_s": 0.4}}, "<site>, vs30_m_s"),
        ({"site": SITE | {"column": {"a": 1}}}, "<site>, column"),
        ({"sites": SITES.assign(vs30=[400, None])}, "row b: vs30_m_s is blank"),
        ({"sites": SITES.assign(lat=[36, 140])}, "row b: .*swapped"),
        ({"sites": SITES.to_numpy()}, "sites: cannot read a value of type ndarray"),
    ],
)
def test_an_error_names_the_key_or_row(given, message):
    with pytest.raises(hazard.InputError, match=message):
        hazard.uhs(**given, tree=TREE, **QUICK)
