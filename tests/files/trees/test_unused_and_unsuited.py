"""A value that never counts, a source that counts twice, and a model that does not suit its source draw warnings."""

import json
from pathlib import Path

import pytest
from gis_projects import FAULT, NORTHWARD, PLANE, SQUARE, ZONE, in_empty_folder, read, write_geojson  # noqa: F401

import hazard
from hazard.errors import InputError
from hazard.files.trees.tree_files import read_model

TRACED, AREA = FAULT | {"trace": NORTHWARD}, ZONE | {"outline": SQUARE}
POINT = ZONE | {"kind": "point", "lon": 140, "lat": 36}
M_MAX = {"name": "largest", "for_each": "all", "sets": "m_max", "branches": {"6.8": 0.5, "7.3": 0.5}}
MODELS = {"name": "model", "shared_by": "all", "sets": "ground_motion.model", "branches": {"sadigh1997": 1}}
RATES = {"name": "rates", "for_each": "all", "sets": "rate", "branches": {"0.1": 0.5, "0.2": 0.5}}


def notes_of_extension(**sections):
    assert read(AREA, branch_sets=[M_MAX, MODELS, RATES])[1] == []
    Path("variant.yaml").write_text(json.dumps({"extends": "tree.yaml"} | sections))
    return list(read_model(Path("variant.yaml")).notes)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"sources": {"f": {"m_max": 8}}}, "m_max has no effect: every branch of 'largest'"),
        ({"sources": {"f": {"a": 4}}}, "a has no effect: every branch of 'rates'"),
        ({"ground_motion": "toro2002"}, "model has no effect: every branch of 'model'"),
        ({"defaults": {"b": 0.7}}, "b has no effect: each source gives its own"),
        ({"branch_sets": [M_MAX | {"name": "m_max"}]}, "branch set 'largest' has no effect: every branch of 'm_max'"),
    ],
)
def test_what_an_extension_says_in_vain(sections, words):
    (note,) = notes_of_extension(**sections)
    assert words in note


@pytest.mark.parametrize(
    "sections",
    [
        {"sources": {"f": {"b": 0.7}}},
        {"ground_motion": {"truncation": 3}},
        {"branch_sets": [M_MAX]},
        {"branch_sets": [M_MAX | {"name": "later", "when": {"largest": "7.3"}}]},
    ],
)
def test_an_extension_that_counts_draws_none(sections):
    assert notes_of_extension(**sections) == []


@pytest.mark.parametrize(("cell", "count"), [("8.2", 1), ("7.30", 0)])
def test_a_cell_that_no_branch_keeps(cell, count):
    Path("points.csv").write_text(f"id,m_max\np,{cell}\n")
    notes = read(POINT | {"table": "points.csv"}, branch_sets=[M_MAX])[1]
    assert len(notes) == count
    assert all("points.csv, line 2: source 'p': m_max has no effect" in note for note in notes)


@pytest.mark.parametrize(("second", "count"), [({}, 1), ({"magnitude": 6.8}, 0), ({"quake": 6.8}, 0)])
def test_a_feature_pasted_twice(second, count):
    first = {"id": "a", "name": "A", "quake": 7}
    features = [(cells, "LineString", NORTHWARD) for cells in (first, first | {"id": "b", "name": "B"} | second)]
    notes = read(FAULT | {"table": write_geojson(*features), "dip_direction": "E", "magnitude": "$quake"})[1]
    assert len(notes) == count
    assert all("source 'b': it repeats 'a'" in note for note in notes)


def test_a_mistyped_point_of_a_trace():
    notes = read(TRACED | {"trace": [[140, 35.85], [141, 36], [140, 36.15]]})[1]
    assert any("runs 183 km between ends 33 km apart" in note for note in notes)  # 2 × hypot(90, 16.7)
    assert read(TRACED | {"trace": [[140, 35.85], [140.1, 36], [140, 36.15]]})[1] == []


@pytest.mark.parametrize(
    ("source", "model", "depth_km"),
    [
        (AREA | {"depth_km": 100}, "boore2014", 100),
        (POINT | {"depth_km": 200}, "zhao2006_interplate", 200),
        (PLANE | {"dip": 30}, "zhao2006_intraslab", 7),
        (TRACED | {"top_km": 60, "bottom_km": 80, "area_relation": "peer"}, "sadigh1997", 70),
    ],
)
def test_a_model_for_earthquakes_at_another_depth(source, model, depth_km):
    (note,) = read(source | {"ground_motion": model})[1]
    assert f"mean depth is {depth_km} km, but {model} is for" in note


def test_a_deep_source_suits_an_intraslab_model():
    assert read(AREA | {"depth_km": 100, "ground_motion": "zhao2006_intraslab"})[1] == []


def warnings_at(lon, lat):
    Path("site.yaml").write_text(f"lon: {lon}\nlat: {lat}\nvs30_m_s: 600\n")
    return hazard.uhs(site="site.yaml", tree="tree.yaml", periods="PGA", poe=1e-4).run["warnings"]


@pytest.mark.parametrize(("lon", "lat", "expected"), [(175, -41, True), (140, 36, False)])
def test_japans_correction_abroad(lon, lat, expected):
    motion = {"model": "si_midorikawa1999_intraslab", "correction": "northeast"}
    read(POINT | {"lon": lon, "lat": lat, "depth_km": 60, "ground_motion": motion})
    assert any("Japan's arcs" in text for text in warnings_at(lon, lat)) == expected


def test_the_extrapolated_share_where_no_level_is_reached():
    read(POINT)
    assert "Some hazard is from outside the model's range (boore2014: rjb_km > 400)." in warnings_at(-140, 36)


def test_a_distance_in_metres():
    with pytest.raises(InputError, match="Give 0 to 13,000 km"):
        hazard.spectrum(magnitude=7, distance=30_000)
