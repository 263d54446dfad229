import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import csv

import hazard
from hazard.files.results.geojson import write_geojson
from hazard.files.results.table_writers import write_csv
from hazard.geometry.lattice import Lattice

REGION = ("curves", "--tree", "tomari-region", "--periods", "0.02", "--poe", "1e-4")


def features(path):
    return json.loads(path.read_text("utf-8"))["features"]


def test_a_grid_gives_tables_geojson_and_a_map(cli, tmp_path):
    done = cli(*REGION, "--grid", "140,42.8,140.8,43.2,0.2", "--out", "out", "--block-size", 4)
    assert done.status == 0
    assert "28 other faults" in done.err and "seismic bedrock" in done.err and "15 of 15 sites" in done.err
    spectra = pd.read_parquet("out/uhs.parquet").query("statistic == 'mean'")
    assert spectra.lon.tolist() == [140, 140.2, 140.4, 140.6, 140.8] * 3
    assert spectra.lat.tolist() == [42.8] * 5 + [43] * 5 + [43.2] * 5
    points = features(tmp_path / "out/map.geojson")
    assert [point["geometry"]["coordinates"] for point in points] == spectra[["lon", "lat"]].to_numpy().tolist()
    assert [point["properties"]["SA0.02_poe0.0001"] for point in points] == pytest.approx(list(spectra.level), 1e-7)
    assert (tmp_path / "out/map.png").read_bytes().startswith(b"\x89PNG")


def test_no_plot_imports_neither_matplotlib_nor_pandas_nor_distributed(tmp_path):
    arguments = [*REGION, "--grid", "140,43,140.5,43.5,0.1", "--no-plot", "--quiet", "--out", str(tmp_path)]
    code = f"import sys; from hazard.cli.main import run; assert run({arguments}) == 0; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"matplotlib", "pandas", "distributed"} & set(modules)


def test_ids_and_order_are_kept_and_two_sites_may_share_a_point(tmp_path):
    file = tmp_path / "sites.csv"
    file.write_text(
        "id,lon,lat,vs_km_s,vp_km_s\n柏崎,140.5,43,0.7,2\n007,140.5,43,1.5,3\nfar,141.1,43,0.7,2\n", "utf-8"
    )
    spectra = hazard.uhs(tree="tomari-region", sites=file, periods=[0.2], poe=[1e-4], fractiles="none").uhs
    assert spectra.site.tolist() == ["柏崎", "007", "far"]
    assert spectra.level[0] > spectra.level[1]  # the softer of the two


@pytest.mark.parametrize(
    ("row", "words"),
    [("b,140.6,43,", ["vs30"]), ("b,43,139,400", ["lat", "139"]), ("a,140.6,43,400", ["'a' is repeated"])],
)
def test_a_bad_site_is_refused_with_its_line(cli, tmp_path, row, words):
    (tmp_path / "sites.csv").write_text(f"id,lon,lat,vs30\na,140.5,43,400\n{row}\nc,140.7,43,700\n")
    done = cli(*REGION, "--sites", "sites.csv")
    assert done.status == 2
    assert all(word in done.err for word in ["sites.csv, line 3", *words])


def test_a_grid_with_gaps_is_recognised_and_scattered_points_are_not():
    lon, lat = (axis.ravel() for axis in np.meshgrid(179 + np.arange(30) / 8, np.arange(20) / 12))
    kept = np.random.default_rng(1).random(600) < 0.6
    found = Lattice.of(((lon[kept] + 180) % 360 - 180).round(4), lat[kept].round(4))
    assert (found.step_lon, found.step_lat) == pytest.approx((1 / 8, 1 / 12), 1e-4)
    assert Lattice.of(*np.random.default_rng(2).random((2, 50))) is None


def test_geojson_keeps_text_cuts_cells_at_the_antimeridian_and_has_no_nan(tmp_path):
    properties = {"site": ['"%s"', "b"], "100%": np.array([np.nan, 2.5])}
    write_geojson(tmp_path / "m.json", [(np.array([180.0, 10]), np.zeros(2), properties)], {}, Lattice(1, 1))
    cut, whole = features(tmp_path / "m.json")
    assert cut["properties"] == {"site": '"%s"', "100%": None}
    assert [(half[0][0][0], half[0][1][0]) for half in cut["geometry"]["coordinates"]] == [(179.5, 180), (-180, -179.5)]
    assert whole["geometry"]["coordinates"] == [[[9.5, -0.5], [10.5, -0.5], [10.5, 0.5], [9.5, 0.5], [9.5, -0.5]]]


@pytest.mark.parametrize(
    ("lon", "lat", "on_land"),
    [(141.35, 43.06, True), (139.5, 43, False), (-179, 67, True), (0, -80, True), (178, -17.8, True), (-30, 0, False)],
)
def test_the_base_map_knows_land_from_sea(lon, lat, on_land):
    from hazard.report.maps import Extent

    extent = Extent.around([lon - 1, lon + 1], [lat - 1, lat + 1])
    assert bool(extent.land is not None and extent.land.contains_point((extent.x(lon), lat))) == on_land


def test_csv_keeps_every_digit_and_type(tmp_path):
    numbers = [0.1 + 0.2, 5e-324, -1e300, 50.0, np.nan, None]
    names = ["a,b", 'say "x"', "two\nlines", "=1+1", "柏崎", None]
    table = pa.table({"x": numbers, "whole": [-3.0] * 6, "name": names, "n": range(6), "yes": [True, False] * 3})
    write_csv([table.slice(0, 0), table.slice(0, 2), table.slice(2)], tmp_path / "t.csv")
    expected = table.to_pandas().replace("=1+1", "'=1+1")
    found = csv.read_csv(tmp_path / "t.csv").to_pandas()
    pd.testing.assert_frame_equal(found.fillna({"name": ""}), expected.fillna({"name": ""}), check_exact=True)
