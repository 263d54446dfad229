"""A value that cannot be right draws a warning, and ordinary ones draw none."""

import shutil
from pathlib import Path

import pytest
from doc_examples import example_files
from gis_projects import FAULT, NORTHWARD, PLANE, SQUARE, ZONE, in_empty_folder, read  # noqa: F401
from sample_inputs import FOLDER

import hazard
from hazard.files.openquake.job_file import read_job_file
from hazard.files.openquake.job_model import read_job_model

TRACED, AREA = FAULT | {"trace": NORTHWARD}, ZONE | {"outline": SQUARE}
SLIPPING = PLANE | {"rate": None, "slip_rate_mm_yr": 2, "rigidity_gpa": 30}
SCALED = PLANE | {"magnitude": None, "magnitude_scale": "Mj", "magnitude_relation": "matsuda1975"}
RENEWING = PLANE | {"occurrence": "bpt", "aperiodicity": 0.24, "elapsed_yr": 1200}
IN_SLAB = {"ground_motion": "zhao2006_intraslab"}
POINT = ZONE | {"kind": "point", "lon": 140, "lat": 36}


@pytest.mark.parametrize("source", [TRACED, AREA, SLIPPING, SCALED, RENEWING, POINT])
def test_ordinary_sources_draw_none(source):
    assert read(source)[1] == []


@pytest.mark.parametrize(
    ("source", "keys", "words"),
    [
        (SLIPPING, {"slip_rate_mm_yr": 0.002}, "Is it in m a year?"),
        (SLIPPING, {"slip_rate_mm_yr": 400}, "No plate moves so fast"),
        (SLIPPING, {"slip_rate_mm_yr": 99, "dip": 80}, "it slips 99 mm a year"),
        (SLIPPING, {"slip_rate_mm_yr": 9999}, "'unknown'"),
        (SLIPPING, {"slip_rate_mm_yr": 0}, "adds no hazard"),
        (SLIPPING, {"rigidity_gpa": 3}, "about 30 GPa"),
        (PLANE, {"rate": 1}, "a slip of 1,971 mm a year"),  # 10^19.55 N m / (30 GPa × 600 km²)
        (PLANE, {"rate": None, "mean_interval_yr": 3.6}, "add up to a slip"),
        (PLANE, {"rate": None, "mean_interval_yr": 9999}, "'unknown'"),
        (POINT, {"rate": 500}, "add up to a slip"),
        (AREA, {"rate": 100}, "more than anywhere on Earth"),
        (AREA, {"rate": None, "a": 9}, "more than anywhere on Earth"),
        (AREA, {"b": 2.07}, "Is it beta"),
        (AREA, {"m_max": 9.9}, "None so large"),
        (AREA | IN_SLAB, {"depth_km": 800}, "in metres"),
        (
            POINT,
            {
                "m_max": 9,
                "area_relation": "wells_coppersmith1994",
                "strike": 0,
                "dip": 90,
                "top_km": 0,
                "bottom_km": 20,
            },
            "7.9",
        ),
        (RENEWING, {"elapsed_yr": 1854}, "calendar year"),
        (RENEWING, {"elapsed_yr": 1700, "rate": 1 / 500}, "3.4 mean intervals"),
        (RENEWING, {"elapsed_yr": 1.2}, "thousands of years"),
        (RENEWING, {"aperiodicity": 2.4}, "less regular than Poisson"),
        (PLANE, {"dip": 0.785}, "in radians"),
        (PLANE, {"rake": 1.571}, "in radians"),
        (PLANE | IN_SLAB, {"top_km": 500}, "depths in metres"),
        (TRACED | IN_SLAB, {"bottom_km": 180, "mesh_km": 10}, "depths in metres"),
        (PLANE, {"magnitude": 8.4}, "cannot fit on a fault of 600 km²"),
        (PLANE, {"magnitude": 5}, "breaks the whole"),
        (SCALED, {"length_km": 300}, "far beyond its data of 7 to 80 km"),
        (SCALED, {"length_km": 2}, "Set a magnitude_floor"),
        (SCALED, {"magnitude_relation": "irikura_miyake2001", "length_km": 200}, "400 to 1,800 km²"),
        (SCALED, {"magnitude_rounding": 1}, "not a number of decimals"),
        (SLIPPING, dict.fromkeys(("lon", "lat", "strike")) | TRACED | {"rate": None, "length_km": 333}, "gives 33.4"),
        (PLANE, {"bottom_km": 10}, "bottom_km has no effect"),
        (PLANE, {"magnitude_floor": 7.5}, "magnitude_floor has no effect"),
        (PLANE, {"mesh_km": 1}, "mesh_km has no effect"),
        (PLANE, {"slip_balance": "moment"}, "slip_balance has no effect"),
        (TRACED, {"width_km": 25}, "width_km has no effect"),
        (SLIPPING, {"magnitude_scale": "Mj"}, "rigidity_gpa has no effect"),
    ],
)
def test_one_warning_with_its_place(source, keys, words):
    (warning,) = read(source | keys)[1]
    assert words in warning and warning.startswith("tree.yaml, line ")


def test_a_rake_past_180_is_the_same_angle():
    assert read(PLANE | {"rake": 270})[0].variants[0].ruptures.rake == -90


def test_many_sources_share_one_warning():
    Path("f.csv").write_text("id,slip_rate_mm_yr,strike\nsound,2,0\n" + "".join(f"f{i},0.002,{i}\n" for i in range(40)))
    factors = {"name": "factor", "for_each": "f", "sets": "rate_factor", "branches": {1: 0.5, 2: 0.5}}
    (warning,) = read(SLIPPING | {"table": "f.csv"}, branch_sets=[factors])[1]
    assert warning.startswith("f.csv, line 3: source 'f0'") and "Likewise 39 more (f1, f2, f3, ...)" in warning


@pytest.mark.parametrize("slipped", ["38.2,23.1", "-23.1,38.2", "23.1,-38.2"])
def test_a_source_that_a_slip_of_the_pen_took_from_the_rest(slipped):
    Path("f.csv").write_text(f"id,lon,lat\na,22.5,38\nb,{slipped}\nc,23,38.4\n")
    (warning,) = read(PLANE | {"table": "f.csv"})[1]
    assert warning.startswith("f.csv, line 3:") and "swapped" in warning


def test_a_column_that_every_branch_displaces():
    Path("f.csv").write_text("id,magnitude\nf,7.2\n")
    relations = {"name": "m", "for_each": "f", "sets": "magnitude_relation", "branches": {"matsuda1975": 1}}
    (warning,) = read(PLANE | {"table": "f.csv", "magnitude_scale": "Mj"}, branch_sets=[relations])[1]
    assert "its magnitude is not used: every branch of 'm' sets magnitude_relation" in warning


def test_shipped_trees_and_the_manual_draw_none():
    hazard.init("project", lon=139, lat=37.5)
    for name, text in (examples := example_files("sources.md")).items():
        Path(name).write_text(text)
    trees = [name for name in examples if name.endswith(".yaml") and name != "site.yaml"]
    for tree in ("project/tree.yaml", "tomari", "tomari-renewal", *trees):
        run = hazard.check(tree=tree).run
        assert not run["errors"] and not [text for text in run["warnings"] if ", line " in text]


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("source_tree.xml", "3.5 0.9", "9.5 2.07", "Is it beta"),
        ("source_tree.xml", "3.5 0.9", "7.5 0.9", "more than anywhere on Earth"),
        ("source_tree.xml", ">45<", ">0.785<", "in radians"),
        ("source_tree.xml", ">0.5</uncertaintyModel>", ">2.5</uncertaintyModel>", "its data end at 7.9"),
        ("sources.xml", "<rake>90", "<rake>1.57", "in radians"),
        ("sources.xml", "140.7 37.3 140.8 37.6", "140.7 37.3 140.701 37.303", "cannot fit"),
        ("sources.xml", "140.7 37.3 140.8 37.6", "140.7 37.3 14.8 37.6", "coordinate mistyped"),
    ],
)
def test_nrml_is_held_to_the_same(name, old, new, words):
    shutil.copytree(FOLDER, ".", dirs_exist_ok=True)
    assert not read_job_model(read_job_file(Path("job.ini"))).notes
    Path(name).write_text(Path(name).read_text("utf-8").replace(old, new, 1), "utf-8")
    notes = read_job_model(read_job_file(Path("job.ini"))).notes
    assert any(words in note and note.startswith("sources.xml, line ") for note in notes)
