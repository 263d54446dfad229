"""A stated dip direction decides the side, and no column with a physical meaning is passed over in silence."""

from pathlib import Path

import pytest
from gis_projects import FAULT, NORTHWARD, PLANE, ZONE, bottom_lon, in_empty_folder, read  # noqa: F401

import hazard
from hazard.errors import InputError
from hazard.geometry.compass import dip_direction_of

FOLDER = Path(__file__).parents[2] / "data" / "faults" / "fault-dip-direction"
WEST, EAST = 140 - 0.238, 140 + 0.238  # 15 km / tan 35° is 21.4 km, and a degree is 90 km


def table(heading, value, **keys):
    Path("f.csv").write_text(f'id,trace,{heading}\nf,"{NORTHWARD}",{value}\n', "utf-8")
    return FAULT | {"table": "f.csv"} | keys


@pytest.mark.parametrize("tree", ["as_drawn", "gis", "reversed"])
def test_the_hanging_wall_is_on_the_stated_side(tree):
    """1,592 gal is what a trace drawn by the right-hand rule gives."""
    result = hazard.uhs(site=FOLDER / "site.yaml", tree=FOLDER / f"{tree}.yaml", periods="PGA", poe=1e-4, fractiles=[])
    assert result.uhs.level[0] == pytest.approx(1592, abs=1)
    assert result.run["warnings"] == []


@pytest.mark.parametrize(
    ("azimuth", "texts"),
    [
        (270, ["W", "west", "Westward", "to the west", "W-dipping", "西", "西傾斜", "西側", "西落ち", "270", "270°"]),
        (45, ["NE", "north-east", "North East", "N.E.", "北東", "東北", "N45E", "N 45° E", "northeasterly", "045"]),
        (202.5, ["SSW", "south-southwest", "南南西", "S22.5W"]),
        (330, ["N30W", "330 deg"]),
        (120, ["S60E"]),
    ],
)
def test_ways_to_write_a_direction(azimuth, texts):
    assert [dip_direction_of(text) for text in texts] == [azimuth] * len(texts)


@pytest.mark.parametrize("text", ["NE-SW", "E-W", "-999", "999", "N120E", "both"])
def test_what_is_no_direction_is_refused(text):
    with pytest.raises(InputError, match=r"f.csv, line 2: .*not a compass point"):
        read(table("dip_dir", text))


@pytest.mark.parametrize(
    "heading", ["dip_direction", "DipDir", "Dip Dir.", "dip azimuth (deg)", "ns_dip_dir", "傾斜方向"]
)
@pytest.mark.parametrize("labelled", [False, True])
def test_the_usual_headings(heading, labelled):
    model, warnings = read(table(heading, "Ｗ", labels=[heading] if labelled else []))
    assert bottom_lon(model) == pytest.approx(WEST, abs=0.002) and not warnings


@pytest.mark.parametrize(("direction", "lon"), [("E", EAST), ("right", EAST), ("left", WEST), (250, WEST)])
def test_as_a_key(direction, lon):
    model, warnings = read(FAULT | {"trace": NORTHWARD, "dip_dir": direction})
    assert bottom_lon(model) == pytest.approx(lon, abs=0.002) and not warnings


def test_a_plane_keeps_its_top_edge():
    (right,), (left,) = (read(PLANE | keys)[0].variants[0].ruptures.segments for keys in ({}, {"dip_direction": "W"}))
    assert left[0] == pytest.approx(right[1]) and left[1] == pytest.approx(right[0])
    assert left[2][0] == pytest.approx(280 - right[3][0])


def test_each_segment_may_have_its_own():
    segment = {key: PLANE[key] for key in ("lon", "lat", "strike", "dip", "top_km", "length_km", "width_km")}
    planes = [segment, segment | {"dip_direction": "E"}]
    model, _ = read({"kind": "fault", "rake": 90, "magnitude": 7, "rate": 1e-3, "planes": planes, "dip_direction": "W"})
    first, second = model.variants[0].ruptures.segments
    assert first[2][0] < 140 < second[2][0]


def test_the_ruptures_of_a_zone():
    finite = {
        "area_relation": "peer",
        "strike": 10,
        "dip": 40,
        "top_km": 0,
        "bottom_km": 20,
        "dip_direction": "W",
        "spacing_km": 20,
    }
    model, _ = read(ZONE | finite | {"outline": [[139, 35], [139, 36], [140, 36]]})
    assert model.variants[0].ruptures.planes[0][:2] == (190, 40)


def test_a_branch_may_choose_the_side():
    sides = {"name": "side", "for_each": "f", "sets": "dip_direction", "branches": {"E": 0.5, "W": 0.5}}
    model, _ = read(FAULT | {"trace": NORTHWARD}, branch_sets=[sides])
    assert [bottom_lon(model, 0), bottom_lon(model, 1)] == pytest.approx([EAST, WEST], abs=0.002)


def test_along_the_strike():
    with pytest.raises(InputError, match=r"f.csv, line 2: .*along its strike of 0°"):
        read(table("dip_dir", "S"))
    assert "only 12° off its strike" in read(table("dip_dir", "348"))[1][0]
    assert not read(table("dip_dir", "S", dip=90))[1]


@pytest.mark.parametrize(("value", "labels"), [("", []), ("vertical", []), ("不明", []), ("E or W", ["dip_dir"])])
def test_a_missing_direction_draws_a_warning(value, labels):
    model, (warning,) = read(table("dip_dir", value, labels=labels))
    assert "taken to dip to the right" in warning and bottom_lon(model) == pytest.approx(EAST, abs=0.002)


@pytest.mark.parametrize(
    ("heading", "key"),
    [("slip_rate", "slip_rate_mm_yr"), ("Dip Angle", "dip"), ("Mmax", "m_max"), ("upper_depth", "top_km")],
)
def test_a_physical_column_is_not_for_labels(heading, key):
    with pytest.raises(InputError, match=f"Did you mean '{key}'") as refused:
        read(table(heading, 5))
    assert "labels" not in str(refused.value)
    (warning,) = read(table(heading, 5, labels=[heading]))[1]
    assert f"looks like {key}, but is not used" in warning


def test_other_labels_draw_no_warning():
    assert not read(table("mapped_by", "GSJ", labels=["mapped_by"]))[1]
    with pytest.raises(InputError, match="list it under 'labels'"):
        read(table("mapped_by", "GSJ"))


def test_a_column_of_units_is_not_passed_over():
    with pytest.raises(InputError, match="No unit or datum is converted"):
        read(table("depth_unit", "m"))
    assert "units that their keys name" in read(table("depth_unit", "m", labels=["depth_unit"]))[1][0]


def test_a_column_that_a_key_names_needs_no_label_and_falls_back_on_the_default():
    for value, dip in (("50", 50), ("", 70)):
        model, warnings = read(table("angle", value, dip="$angle"), defaults={"magnitude_scale": "Mw", "dip": 70})
        assert model.variants[0].ruptures.surface.dip == dip and not warnings
    with pytest.raises(InputError, match=r"f.csv, line 2: .*no value in column 'angle'"):
        read(table("angle", "", dip="$angle"))
