import json
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import hazard
from hazard.soil.liquefaction import corrected_n, motion_factor, pl_class

DATA = Path(__file__).parents[1] / "data"
HEADER = "thickness_m,vs_m_s,density_g_cm3,spt_n,fines_percent,d50_mm,plasticity_index\n"
BASE, G = ",600,2.1,,,,\n", 9.80665


def sand(folder, thickness_m=10, spt_n=4, grains="30,0.15,", vs_m_s=150):
    """With water at 1 m, its stresses at 5 m are 95.5 and 55.5 kPa."""
    (path := folder / "sand.csv").write_text(f"{HEADER}{thickness_m},{vs_m_s},{19.1 / G},{spt_n},{grains}\n{BASE}")
    return path


@pytest.mark.parametrize(
    ("spt_n", "edition", "n1", "na", "rl", "fl"),
    [
        (4, 2012, 5.418, 8.697, 0.1995, 0.418),
        (4, 2017, 5.418, 10.677, 0.2261, 0.474),
        (8, 2012, 10.837, 16.282, 0.2730, 0.572),
        (8, 2017, 10.837, 19.708, 0.3044, 0.637),
    ],
)
def test_worked_values(tmp_path, spt_n, edition, n1, na, rl, fl):
    row = hazard.liquefaction(sand(tmp_path, spt_n=spt_n), water_table=1, pga=30 * G, edition=edition).layers.iloc[0]
    assert (row.l, row.rl) == pytest.approx((0.4775, rl), abs=5e-5)
    assert (row.n1, row.na, row.fl) == pytest.approx((n1, na, fl), abs=5e-4)


def test_pl_is_the_integral_to_20_m(cli):
    def integrand(z):
        effective = 19.1 * z - 10 * (z - 2)
        rl = 0.0882 * np.sqrt(170 * 5 / (effective + 70) / 1.7)
        return max(1 - (3.3 * rl + 0.67) * rl / ((1 - 0.015 * z) * 150 / 980.665 * 19.1 * z / effective), 0) * (
            10 - z / 2
        )

    options = ("--water-table", 2, "--pga", 150, "--edition", 2012, "--motion-type", 2, "--json")
    found = json.loads(cli("liquefaction", sand(Path(), 30, 5, "5,0.3,"), *options).out)
    assert found["pl"] == pytest.approx(quad(integrand, 2, 20, limit=200)[0], rel=1e-3)
    assert 5 < found["pl"] < 15 and found["class"] == "high" and "liquefaction.png" in found["files"]


def test_branches_of_the_formulas():
    n1, fines, d50 = np.full(3, 10.0), np.array([5, 70, 0.0]), np.array([0.3, 0.03, 20])
    assert corrected_n(n1, fines, d50, 2012) == pytest.approx([10, 25 + 60 / 18, 6.4])
    assert corrected_n(n1, fines, d50, 2017) == pytest.approx([10, 4.5 * 12.47 - 2.47, 6.4])
    assert motion_factor(np.array([0.05, 0.2, 0.5]), 2) == pytest.approx([1, 1.33, 2])
    assert list(map(pl_class, (0, 5, 15, 15.1))) == ["very low", "low", "high", "very high"]


@pytest.mark.parametrize(
    ("grains", "water_m", "status"),
    [("60,0.02,30", 1, "cohesive"), ("0,15,", 1, "too coarse"), ("5,0.3,", 11, "water below 10 m")],
)
def test_soils_that_are_not_assessed(tmp_path, grains, water_m, status):
    result = hazard.liquefaction(sand(tmp_path, 20, grains=grains), water_table=water_m, pga=600)
    assert result.layers.status[0] == status and np.isnan(result.layers.fl[0]) and result.liquefaction.pl[0] == 0


def test_a_stiff_column_is_loaded_as_a_rigid_body(tmp_path):
    time_s = np.arange(2000) * 0.01
    acc_gal = 200 * np.sin(np.pi * time_s) * np.minimum(1, np.minimum(time_s, 20 - time_s) / 6)
    np.savetxt(tmp_path / "m.csv", np.c_[time_s, acc_gal], delimiter=",", header="time_s,ns_gal", comments="")
    depths = hazard.liquefaction(sand(tmp_path, vs_m_s=600), water_table=1, motion=tmp_path / "m.csv").depths
    assert depths.l.values == pytest.approx(
        200 / 980.665 * depths.total_stress_kpa / depths.effective_stress_kpa, 0.005
    )


def test_50_blows_for_10_cm_is_dense_sand():
    result = hazard.liquefaction(DATA / "faults" / "spt-50-over-10" / "column.csv", pga=300)
    assert result.layers.spt_n[0] == 50 and result.liquefaction.pl[0] == 0


@pytest.mark.parametrize("pga", [0.3, 4.9, 30_000])
def test_a_pga_in_another_unit_draws_a_warning(pga):
    assert "--pga is in gal" in str(hazard.liquefaction("example-alluvium", pga=pga).run["warnings"])


@pytest.mark.parametrize(("form", "name"), [("parquet", "waveforms.parquet"), ("csv", "waveforms.csv")])
def test_a_scenarios_waveforms_bring_their_motion_type(cli, form, name):
    Path("sites.csv").write_text("id,lon,lat\na,141.2,43.1\n")
    options = ("--case", 1, "--seeds", 1, "--element", 4, "--periods", 1, "--format", form, "--no-plot")
    assert cli("scenario", "tsukisamu", "--sites", "sites.csv", *options).status == 0
    if form == "csv":  # as stored by a release that did not record the kind
        record = json.loads(Path("hazard-out/run.json").read_text("utf-8"))
        del record["settings"]["kind"]
        Path("hazard-out/run.json").write_text(json.dumps(record))
    else:
        Path("hazard-out/run.json").unlink()
    default, first, second = (
        hazard.liquefaction("example-alluvium", motion=f"hazard-out/{name}", motion_type=kind) for kind in (None, 1, 2)
    )
    assert default.liquefaction.pl[0] == second.liquefaction.pl[0] < first.liquefaction.pl[0]
    assert default.run["settings"]["motion_type"] == 2 and "motion-type" not in str(default.run["warnings"])
    assert "scenario_faults" not in str(default.run["warnings"])
    assert "the scenario is crustal" in str(first.run["warnings"])


def test_the_motion_type_of_another_record_is_a_stated_guess(cli):
    options = ("--motion", DATA / "soil" / "motion.csv", "--scale", 100, "--no-plot")
    outcome = cli("liquefaction", "example-alluvium", *options)
    assert "motion type I (plate boundary)" in outcome.out and "choose with --motion-type" in outcome.err
    cli("soil", "example-alluvium", *options, "--out", "up")
    again = hazard.liquefaction("example-alluvium", motion="up/surface.parquet", motion_type=2)
    assert "amplified twice" in str(again.run["warnings"]) and "motion-type" not in str(again.run["warnings"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("example-alluvium",), "no load"),
        (("example-alluvium", "--pga", 200, "--edition", 1996), "unknown edition"),
        (("example-alluvium", "--pga", 200, "--water-table", -1), "--water-table"),
        (("example-terrace", "--pga", 200), "water table is not known"),
        (("example-terrace", "--pga", 200, "--water-table", 1), "no layer has an SPT N"),
    ],
)
def test_refusals(cli, arguments, cause):
    outcome = cli("liquefaction", *arguments)
    assert outcome.status == 2 and cause in outcome.err
