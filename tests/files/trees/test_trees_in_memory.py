"""A tree's parts as dicts, DataFrames and earlier results give what their files give."""

import json

import numpy as np
import pandas as pd
import pytest

import hazard

SITE = {"lon": 140, "lat": 36, "vs30_m_s": 760, "vs_km_s": 2.2, "vp_km_s": 4.2}
RING = [[139.5, 35.5], [140.5, 35.5], [140.5, 36.5], [139.5, 36.5], [139.5, 35.5]]
FEATURE = {"type": "Feature", "properties": {"id": "z"}, "geometry": {"type": "Polygon", "coordinates": [RING]}}
LAYER = {"type": "FeatureCollection", "features": [FEATURE]}
ZONE = {"kind": "zone", "magnitude_scale": "Mw", "rake": 0, "depth_km": 10, "b": 1, "m_min": 5, "m_max": 7, "rate": 0.1}
FAULT = {"kind": "fault", "magnitude_scale": "Mw", "top_km": 2, "rake": 90, "magnitude": 6.9, "rigidity_gpa": 30}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def curves(tree=None, site=SITE, overrides=None, **sources):
    tree = tree or {"ground_motion": "boore2014", "sources": sources}
    return hazard.curves(site, tree=tree, periods=[0.3], levels=[50, 300], poe=[], overrides=overrides)


def assert_same(first, second):
    assert first.curves.annual_rate.equals(second.curves.annual_rate) and first.curves.annual_rate.any()


def faults(count):
    ranges = {"lon": (139, 141), "lat": (35, 37), "strike": (0, 360), "dip": (40, 90), "slip_rate_mm_yr": (0.1, 2)}
    ranges |= {"length_km": (20, 50), "width_km": (12, 18)}
    random = np.random.default_rng(1)
    return pd.DataFrame({"id": range(count)} | {key: random.uniform(*ends, count) for key, ends in ranges.items()})


def test_300_faults_give_the_bits_of_their_csv(tmp_path):
    result = curves(faults=FAULT | {"table": (frame := faults(300))})
    assert not list(tmp_path.iterdir())
    assert any(item.get("sha256") and "faults.table" in item["file"] for item in result.run["inputs"])
    frame.to_csv("faults.csv", index=False)
    assert_same(result, curves(faults=FAULT | {"table": "faults.csv"}))


def test_an_error_names_the_row_or_key():
    with pytest.raises(hazard.InputError, match=r"faults\.table>, row 2: .*dip is '120'"):
        curves(faults=FAULT | {"table": faults(3).assign(dip=[60, 70, 120])})
    with pytest.raises(hazard.InputError, match=r"sources\.z\.m_max: .*not above m_min"):
        curves(z=ZONE | {"outline": RING, "m_max": 4})


def test_layers(tmp_path):
    (tmp_path / "zones.geojson").write_text(json.dumps(LAYER))
    expected = curves(z=ZONE | {"outlines": "zones.geojson"})
    wkt = pd.DataFrame({"id": ["z"], "wkt": [f"POLYGON (({', '.join(f'{x} {y}' for x, y in RING)}))"]})
    for layer in (LAYER, FEATURE, wkt):
        assert_same(curves(z=ZONE | {"outlines": layer}), expected)
        assert_same(curves(zones=ZONE | {"table": layer}), expected)
    assert_same(curves(z=ZONE | {"outline": FEATURE["geometry"]}), expected)


def test_extending_a_dict_or_a_shipped_tree():
    base = {"ground_motion": "boore2014", "sources": {"z": ZONE | {"outline": RING}}}
    assert_same(curves({"extends": base, "sources": {"z": {"b": 0.9}}}), curves(z=ZONE | {"outline": RING, "b": 0.9}))
    ends = hazard.tree(
        tree={"extends": "tomari", "sources": {"zones": None, "other-faults": None, "kuromatsunai": None}}
    )
    assert set(ends.branches.source) == {"shiribetsugawa", "shakotan-nw", "fs10", "fb2"}


def test_a_catalogs_zones_bring_their_assumptions():
    random = np.random.default_rng(2)
    events = pd.DataFrame(
        {"time": pd.date_range("1980", "2020", 400), "mw": 4 + random.exponential(0.43, 400).round(1)}
    )
    events = events.assign(lon=random.uniform(139.6, 140.4, 400), lat=random.uniform(35.6, 36.4, 400), depth_km=10.0)
    found = hazard.catalog(events, zones=LAYER, min_magnitude=4.1, out="catalog", plot=False)
    zones = {"kind": "zone", "outlines": LAYER, "rake": 0, "m_max": 7}
    result, from_file = (curves(zones=zones | {"table": table}) for table in (found, "catalog/zones.parquet"))
    assert_same(result, from_file)
    assert found.run["unverified"]
    assert all(item["name"] in str(result.run["unverified"]) for item in found.run["unverified"])


def test_observed_ratios_and_planes():
    ratios = pd.DataFrame({"period_s": [0.02, 5], "horizontal": [0.5, 0.5], "vertical": [0.5, 0.5]})
    ratios.to_csv("ratios.csv", index=False)
    planes = faults(1).assign(id="f", top_km=2, dip=60).drop(columns="slip_rate_mm_yr")
    planes.to_csv("planes.csv", index=False)

    def tree(ratios, planes):
        fault = {"kind": "fault", "xeq_km": 30, "xeq_site": [140, 36], "magnitude": 7, "rate": 1e-3}
        return {
            "ground_motion": {
                "model": "noda2002",
                "sigma": 0.5,
                "observed_correction": True,
                "observed_ratios": ratios,
            },
            "sources": {"f": fault | {"magnitude_scale": "Mj"}},
            "deterministic": {"f": {"source": "f", "method": "waveforms", "plane_table": planes}},
        }

    expected = curves(tree("ratios.csv", "planes.csv"))
    assert_same(curves(tree(ratios, planes)), expected)
    assert_same(curves(tree(ratios * [1, 2, 2], planes), overrides={"f.observed_ratios": ratios}), expected)
    with pytest.raises(hazard.InputError, match=r"plane_table>, row 0: .*dip is '0'"):
        curves(tree(ratios, planes.assign(dip=0)))


def test_a_correction_stands_for_its_ratios():
    seconds = np.arange(2000) / 100
    np.savetxt(
        "record.csv",
        np.c_[seconds, *[30 * np.sin(15 * seconds) * np.hanning(2000)] * 3],
        delimiter=",",
        header="time_s,ns_gal,ew_gal,ud_gal",
        comments="",
    )
    events = pd.DataFrame({"id": ["e"], "magnitude": [6.5], "xeq_km": [60], "file": ["record.csv"]})
    found = hazard.correction(events, site=SITE, out="correction", plot=False)
    motion = {"model": "noda2002", "sigma": 0.5, "observed_correction": True}
    zones = {"z": ZONE | {"outline": RING, "magnitude_scale": "Mj"}}
    result, from_file = (
        curves({"ground_motion": motion | {"observed_ratios": ratios}, "sources": zones})
        for ratios in (found, "correction/observed_ratios.csv")
    )
    assert_same(result, from_file)
    assert {item["name"] for item in result.run["unverified"]} == {item["name"] for item in from_file.run["unverified"]}


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float32[pyarrow]", pd.SparseDtype(float)], ids=str)
def test_any_kind_of_float_gives_the_bits_of_its_csv(dtype):
    (frame := faults(2).round(2)).to_csv("faults.csv", index=False)
    assert_same(*(curves(faults=FAULT | {"table": table}) for table in (frame.astype(dtype), "faults.csv")))


def test_a_float32_in_a_dict_is_the_number_that_it_prints():
    assert curves(z=ZONE | {"outline": RING, "b": np.float32(0.9)}) == curves(z=ZONE | {"outline": RING, "b": 0.9})
    assert curves(z=ZONE | {"outline": RING, "b": 0.8}) != curves(z=ZONE | {"outline": RING, "b": 0.9})


def doubled_where(wanted):
    table = faults(2).assign(group=[7.0, 7.5])
    doubling = {"name": "twice", "for_each": "all", "where": {"group": wanted}, "sets": "rate_factor"}
    sources = {"faults": FAULT | {"table": table, "labels": ["group"]}}
    return curves({"ground_motion": "boore2014", "sources": sources, "branch_sets": [doubling | {"branches": {2: 1}}]})


@pytest.mark.parametrize("whole", [7, 7.0])
def test_where_finds_a_whole_number_in_a_column_of_floats(whole):
    result, once = doubled_where([whole, 7.5]), curves(faults=FAULT | {"table": faults(2)})
    np.testing.assert_allclose(result.curves.annual_rate, 2 * once.curves.annual_rate)
    assert "none of its sources" not in str(result.run["warnings"])


def test_a_value_of_where_that_no_source_has_draws_a_warning():
    assert "none of its sources has group 8." in str(doubled_where([8, 7.5]).run["warnings"])


def test_a_branch_named_true_can_be_pinned():
    flag = {"name": "flag", "shared_by": "all", "branches": {True: {"weight": 0.5, "rate_factor": 2}, False: 0.5}}
    tree = {"ground_motion": "boore2014", "sources": {"z": ZONE | {"outline": RING}}, "branch_sets": [flag]}
    on, off = (hazard.curves(SITE, tree=tree, periods=0.3, fix={"flag": branch}) for branch in (True, False))
    np.testing.assert_allclose(on.curves.annual_rate, 2 * off.curves.annual_rate)


def test_an_unnamed_index_of_text_draws_a_warning_unless_a_column_repeats_it():
    frame = faults(2).assign(id=["a", "b"])
    for labels, is_lost in ((["east", "west"], True), (["a", "b"], False)):
        warnings = curves(faults=FAULT | {"table": frame.set_axis(labels)}).run["warnings"]
        assert ("The index has no name" in str(warnings)) == is_lost


def test_what_is_no_table_or_no_standing_is_refused():
    with pytest.raises(hazard.InputError, match=r"faults\.table: .*give a DataFrame"):
        curves(faults=FAULT | {"table": faults(2).to_dict("records")})
    (frame := faults(2)).attrs["standing"] = ["assumed"]
    with pytest.raises(hazard.InputError, match="unknown standing"):
        curves(faults=FAULT | {"table": frame})


def test_when_finds_a_whole_number_in_a_column_of_floats():
    (frame := faults(2).assign(group=[7.0, 7.5])).to_csv("faults.csv", index=False)
    source = FAULT | {"labels": ["group"], "when": {"choice": "$group"}}
    choice = {"name": "choice", "shared_by": "all", "branches": {7.0: 0.3, 7.5: 0.7}}
    tree = {"ground_motion": "boore2014", "branch_sets": [choice]}
    assert_same(*(curves(tree | {"sources": {"both": source | {"table": table}}}) for table in (frame, "faults.csv")))


def test_a_table_as_the_type_of_a_feature_is_refused():
    with pytest.raises(hazard.InputError):
        curves(z=ZONE | {"outline": {"type": faults(2)}})
