import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import shapely

import hazard
from hazard.api.scenario import map_results
from hazard.geometry import mesh_codes
from hazard.scenario.simple import intensity_of

KM = 180 / np.pi / 6371  # in degrees
FAULTS = "scenario,lat,lon,strike,dip,rake,top_km,length_km,width_km,kind,m0_nm\n"
KILOMETRE = [f"64414278{a}{b}" for a in "1234" for b in "1234"]  # the 250 m cells of one


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def avs30_file(folder, codes, values, header="# CODE, JCODE, AVS, ARV"):
    rows = "".join(
        f"{code},{10 * bool(value):2},{value:5.1f},   0.8807\n" for code, value in zip(codes, values, strict=True)
    )
    return written(folder / "avs.csv", f"#\n# VER. = 1.0\n# DATE = 2014-12-08\n#\n# UPDATED\n#\n{header}\n{rows}")


def test_mesh_codes_agree_with_jismesh():
    lon, lat, valid = mesh_codes.centres(np.array([5238337032]), 10)
    assert valid and (lon[0], lat[0]) == pytest.approx((138.379688, 34.980208), abs=1e-6)
    assert mesh_codes.codes_at(np.array(141.3544), np.array(43.0621), 10) == 6441427814
    found = [int(mesh_codes.codes_at(np.array(133.0484), np.array(35.4681), digits)) for digits in mesh_codes.DIVISIONS]
    assert found == [5333, 533310, 53331063, 533310632, 5333106322, 53331063223]


@pytest.mark.parametrize("digits", mesh_codes.DIVISIONS)
def test_a_point_lies_in_the_cell_of_its_code(digits):
    lon, lat = np.random.default_rng(0).uniform((123, 24), (153, 46), (2000, 2)).T
    x, y, valid = mesh_codes.centres(mesh_codes.codes_at(lon, lat, digits), digits)
    cell = mesh_codes.cell_of(digits)
    assert valid.all() and np.abs(x - lon).max() <= cell.step_lon / 2 and np.abs(y - lat).max() <= cell.step_lat / 2


def test_the_tokyo_datum_gives_sapporos_fault_origins():
    tokyo = np.array([(142.2592, 42.6052), (141.9185, 42.9667), (141.5392, 42.9388), (141.3790, 42.9610)]).T
    world = np.array([(142.2554, 42.6077), (141.9148, 42.9692), (141.5355, 42.9413), (141.3753, 42.9634)]).T
    assert np.array(mesh_codes.from_tokyo(*tokyo)) == pytest.approx(world, abs=1.2e-4)
    assert np.array(mesh_codes.to_tokyo(*world)) == pytest.approx(tokyo, abs=1.2e-4)


def test_worked_values_of_the_simple_method(tmp_path):
    """Crustal Mw 7, its centre 10 km deep, 20 km away, on AVS30 200 m/s."""
    catalog = written(tmp_path / "f.csv", f"{FAULTS}f,0,135,90,90,0,0,60,20,crustal,{10**19.6}\n")
    cells = written(tmp_path / "c.csv", f"lon,lat,avs30\n135.2,{20 * KM},200\n")
    row = hazard.intensity_map("f", catalog=catalog, avs30=cells).map.iloc[0]
    assert (row.distance_km, row.pga_gal, row.pgv_cm_s) == pytest.approx((20, 331.3, 51.70), rel=3e-4)
    assert (row.bedrock_pgv_cm_s, row.bedrock_pga_gal) == pytest.approx((20.31, 331.3 / 1.4), rel=5e-4)
    assert row.intensity == pytest.approx(5.837, abs=5e-4) and row.intensity_class == "6-"


def test_intensity_never_falls_as_pgv_rises():
    assert intensity_of(np.array(1.0)) == pytest.approx(2.165)
    assert (np.diff(intensity_of(np.geomspace(0.01, 1000, 5000))) >= 0).all()


def test_the_deep_event_correction():
    """Hakodate is 341.2 km from the trench: log V1 = (9.905e-3 − 4.021e-5·341.2)(130 − 30)."""
    where = {"grid": "140.7,41.8,140.7,41.8,0.1", "avs30": 300}
    plain, corrected = (hazard.intensity_map("tomakomai-oki", correction=c, **where) for c in (None, "northeast"))
    assert corrected.map.case.tolist() == ["1", "2", "max"] and plain.map.case.tolist() == ["max"]
    assert corrected.map.pgv_cm_s[2] / plain.map.pgv_cm_s[0] == pytest.approx(
        10 ** (0.9905 - 4.021e-3 * 341.2), rel=0.01
    )
    assert any("hypo_depth_km > 120" in warning for warning in plain.run["warnings"])


def test_water_is_missing_and_the_files_open_as_geometry(cli):
    found = json.loads(
        cli("map", "tsukisamu", "--avs30", avs30_file(Path(), KILOMETRE, [0, *[150] * 15]), "--json").out
    )
    table, features = pd.read_parquet("hazard-out/map.parquet"), json.loads(Path("hazard-out/map.geojson").read_text())
    assert found["missing_cells"] == 1 and "map.png" in found["files"]
    assert table.cell.tolist() == list(map(int, KILOMETRE)) and table.intensity.isna().tolist() == [True] + [False] * 15
    assert features["features"][0]["properties"]["intensity"] is None
    assert json.loads(pq.read_metadata("hazard-out/map.parquet").metadata[b"geo"])["primary_column"] == "geometry"
    for cells in (
        shapely.from_wkb(table.geometry),
        [shapely.geometry.shape(f["geometry"]) for f in features["features"]],
    ):
        assert shapely.union_all(cells).bounds == pytest.approx((141.35, 43.058333, 141.3625, 43.066667), abs=1e-6)
        assert shapely.area(cells) == pytest.approx(1 / 320 / 480, rel=1e-3)


def test_a_large_map_joins_its_cells_in_the_geojson(tmp_path, monkeypatch):
    monkeypatch.setattr(map_results, "MOST_FEATURES", 100)
    result = hazard.intensity_map("shinji", grid="132.5,35,133.5,36,0.02", out=tmp_path, plot=False, format="csv")
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    assert len(features) < 400 and "geometry" not in pd.read_csv(tmp_path / "map.csv")
    for name, cells in result.map.groupby("intensity_class"):
        strips = [shapely.geometry.shape(f["geometry"]) for f in features if f["properties"]["intensity_class"] == name]
        assert shapely.contains_xy(shapely.union_all(strips), cells.lon, cells.lat).all()
        assert shapely.area(strips).sum() == pytest.approx(len(cells) * 0.02**2)


def test_a_grid_takes_avs30_from_the_cell_under_it(tmp_path):
    avs30 = avs30_file(tmp_path, KILOMETRE, 100 + np.arange(16))
    table = hazard.intensity_map("tsukisamu", grid="141.3,43.05,141.4,43.07,125m", avs30=avs30).map.dropna()
    assert len(table) == 64
    assert table.avs30_m_s.tolist() == [100 + KILOMETRE.index(str(code // 10)) for code in table.cell]


def test_tokyo_datum_cells_move_north_west(tmp_path):
    plain = hazard.intensity_map("tsukisamu", avs30=avs30_file(tmp_path, KILOMETRE, [200] * 16)).map
    told = hazard.intensity_map("tsukisamu", avs30=tmp_path / "avs.csv", tokyo_datum="avs30").map
    marked = hazard.intensity_map("tsukisamu", avs30=avs30_file(tmp_path, [f"{c}N" for c in KILOMETRE], [200] * 16)).map
    assert told.equals(marked)
    assert (told.lon - plain.lon).values == pytest.approx(-0.0037, abs=1e-4)
    assert (told.lat - plain.lat).values == pytest.approx(0.0024, abs=1e-4)


def test_a_fault_in_the_tokyo_datum(tmp_path):
    """Sapporo's study gives this fault's origin in both."""
    text = f"{FAULTS[:-1]},datum\nf,42.9610,141.3790,10,45,90,6,28,17,crustal,,Tokyo\n"
    grid = "141.1,42.8,141.7,43.3,0.1"
    converted = hazard.intensity_map("f", catalog=written(tmp_path / "f.csv", text), grid=grid).map.distance_km
    assert converted.values == pytest.approx(hazard.intensity_map("tsukisamu", grid=grid).map.distance_km, abs=0.015)


def test_people_are_shared_among_the_land_cells_and_all_counted(cli):
    """One cell of 1 km: a quarter water, a quarter soft and half rock. Another lies off the map."""
    avs30 = avs30_file(Path(), KILOMETRE, [0] * 4 + [100] * 4 + [1400] * 8)
    people = written(Path("p.csv"), "KEY_CODE,人口,area\n64414278,900,中央区\n64414278,30,=north\n53331063,7,中央区\n")
    outcome = cli("map", "tsukisamu", "--avs30", avs30, "--population", people, "--no-plot", "--format", "csv")
    table, exposure = (
        pd.read_csv(f"hazard-out/{name}.csv", dtype={"intensity_class": str}) for name in ("map", "exposure")
    )
    (soft,), (rock,) = (set(table.intensity_class[table.avs30_m_s == value]) for value in (100, 1400))
    found = exposure[exposure.population > 0].set_index(["area", "intensity_class"]).population.to_dict()
    expected = {("中央区", soft): 300, ("中央区", rock): 600, ("'=north", soft): 10, ("'=north", rock): 20}
    assert found == pytest.approx(expected | {("中央区", "unknown"): 7})
    assert "7 of 937 people" in outcome.err and "中央区" in outcome.out


@pytest.mark.parametrize(
    ("code", "value", "cause"),
    [
        ("6441827811", 200, "bad mesh code '6441827811'"),
        ("6441427815", 200, "bad mesh code"),
        ("64414278", 200, "The others have 10 digits"),
        ("6441x27811", 200, "bad mesh code"),
        (KILOMETRE[0], 200, "already on line 8"),
        ("6441427711", -5, "AVS30 is not within"),
    ],
)
def test_bad_cells_are_refused_with_the_row(cli, code, value, cause):
    outcome = cli("map", "tsukisamu", "--avs30", avs30_file(Path(), [*KILOMETRE[:2], code], [200, 200, value]))
    assert outcome.status == 2 and "line 10" in outcome.err and cause in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "no cells"),
        (("--grid", "141,43,142,44,300m"), "unknown mesh"),
        (("--grid", "10,43,11,44,1km"), "beyond the JIS mesh"),
        (("--grid", "141,43,142,44,1", "--method", "simpel"), "Did you mean 'simple'"),
        (("--grid", "141,43,142,44,1", "--correction", "north"), "unknown correction"),
        (("--grid", "135,35,136,36,1", "--avs30", "avs.csv"), "none of the map's cells"),
    ],
)
def test_bad_options(cli, arguments, cause):
    avs30_file(Path(), KILOMETRE, [200] * 16)
    outcome = cli("map", "tsukisamu", *arguments)
    assert outcome.status == 2 and cause in outcome.err


def test_amplification_is_that_of_jshis(shared):
    """The file rounds AVS30 to 0.1 m/s, which moves ARV by up to 0.04%."""
    path = shared("outside/jshis/Z-V3-JAPAN-AMP-VS400_M250-6441_sapporo_excerpt.csv")
    arv, table = np.loadtxt(path, delimiter=",")[:, 3], hazard.intensity_map("tsukisamu", avs30=path).map
    assert (table.intensity.isna() == (arv == 0)).all()
    assert (table.pgv_cm_s / table.bedrock_pgv_cm_s)[arv > 0].values == pytest.approx(1.41 * arv[arv > 0], rel=5e-4)
