import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import hazard

SITES = ["../札幌,141.35,43.06", "007,141.6,43.2", "c,141.2,42.9"]
QUICK = {"seeds": 3, "periods": "0.1,1"}
HEADER = "thickness_m,vs_m_s,vp_m_s,density_g_cm3,qs\n"


def sites_file(folder, rows=SITES):
    (path := folder / f"sites{rows[0][-2:]}.csv").write_text("\n".join(["id,lon,lat", *rows]), "utf-8")
    return path


def test_tables_and_exports_read_back_alike(cli, tmp_path):
    done = cli("scenario", "tsukisamu", "--sites", sites_file(tmp_path), "--at2", "--format", "csv", "--json")
    out, found = Path("hazard-out"), json.loads(done.out)
    assert done.status == 0 and len(found["measures"]) == 9 and (out / "scenario.png").exists()
    assert found["bedrock_vs_m_s"] == 600 and "generic deep profile" in found["notice"]
    waveforms = pd.read_csv(out / "waveforms.csv", dtype={"site": str})
    assert list(waveforms) == ["site", "case", "surface", "time_s", "ns_gal", "ew_gal", "ud_gal"]
    assert len(list(out.glob("*.AT2"))) == 27
    row = next(row for row in found["measures"] if (row["site"], row["case"]) == ("007", "2"))
    spectra = pd.read_csv(out / "spectra.csv", dtype={"site": str}).query("site == '007' and case == 2")
    assert (spectra.low_gal <= spectra.sa_gal).all() and (spectra.sa_gal <= spectra.high_gal).all()
    for record in ([out / "waveforms.csv", "--site", "007", "--case", "2"], sorted(out.glob("2_007_case2_*"))):
        again = json.loads(cli("motion", *record, "--periods", "1", "--json", "--out", "again", "--no-plot").out)
        for key in ("pga_gal", "pgv_cm_s", "intensity"):
            assert again[key] == pytest.approx(row[key], rel=1e-4)
        assert again["sa_gal"][0] == pytest.approx(spectra.query("period_s == 1").sa_gal[:2].max(), rel=1e-3)


def test_a_seed_gives_the_same_waveforms_however_the_work_is_split(tmp_path):
    def waveforms(rows=SITES, **options):
        table = hazard.scenario_waveforms("tsukisamu", sites=sites_file(tmp_path, rows), **QUICK, **options).waveforms
        return table.sort_values(["site", "case", "time_s"], ignore_index=True)

    first = waveforms(seed=5, scheduler="sync")
    assert first.equals(waveforms(seed=5, workers=7, block_size=1))
    assert first.equals(waveforms(SITES[::-1], seed=5, workers=1, block_size=2))
    assert first.equals(waveforms(seed=5, scheduler="processes", workers=2))
    alone = waveforms(SITES[2:], seed=5, case=3)
    assert alone.equals(first.query("site == 'c' and case == '3'").reset_index(drop=True))
    assert not np.array_equal(alone.ns_gal, waveforms(SITES[2:], seed=6, case=3).ns_gal)


def test_the_same_on_a_cluster(tmp_path):
    from distributed import Client

    sites = sites_file(tmp_path)
    with Client(n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None) as client:
        there = hazard.scenario_waveforms("nishi-sapporo", sites=sites, scheduler=client, **QUICK)
    assert there.waveforms.equals(hazard.scenario_waveforms("nishi-sapporo", sites=sites, **QUICK).waveforms)


def test_the_sites_own_profile_is_used_and_named():
    own, generic = (hazard.scenario_waveforms("nishi-sapporo", site="tomari", profile=p) for p in (None, "vs600"))
    assert own.run["bedrock_vs_m_s"] == 1400 and "Tomari's deep profile" in own.run["notice"]
    assert own.measures.pga_gal[0] < generic.measures.pga_gal[0]


def test_a_profile_with_no_vp_or_q_says_what_was_assumed(tmp_path):
    (path := tmp_path / "deep.csv").write_text("thickness_m,vs_m_s,density_g_cm3\n100,500,1.9\n,1500,2.2\n")
    run = hazard.scenario_waveforms("nishi-sapporo", site="tomari", profile=path, **QUICK).run
    assert "Vp of the deep profile" in run["notice"] and "Q of the deep" in run["notice"]
    assert "not seismic bedrock" in run["warnings"][0]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("-5,600,2000,1.9,100\n,3000,5500,2.6,200", "line 2: thickness_m is -5"),
        (",600,2000,1.9,100\n,3000,5500,2.6,200", "line 2: thickness_m is blank"),
        ("50,0.6,2.0,1.9,100\n,3.0,5.5,2.6,200", "line 2: vs_m_s 0.6 is out of range"),
        ("50,600,2000,1.9,100\n,5500,3000,2.6,200", "line 3: no solid"),
        ("50,600,2000,1900,100\n,3000,5500,2600,200", "line 2: density_g_cm3 1900"),
        ("50,600,2000,1.9,NaN\n,3000,5500,2.6,200", "line 2: qs"),
    ],
)
def test_bad_profiles(cli, rows, said):
    Path("deep.csv").write_text(HEADER + rows)
    done = cli("scenario", "tsukisamu", "--site", "tomari", "--profile", "deep.csv")
    assert done.status == 2 and said in done.err


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("tsukisamu", "no site"),
        ("tsukisam --site tomari", "Did you mean 'tsukisamu'"),
        ("tsukisamu --site tomari --start 29,3", "off the fault"),
        ("tsukisamu --site tomari --seed -1", "--seed"),
        ("tsukisamu --site tomari --seeds 0", "--seeds"),
        ("tsukisamu --site tomari --element 0", "--element"),
        ("f57 --site tomari --element 0.11", "elements"),
        ("tsukisamu --site tomari --q 100", "--q"),
    ],
)
def test_bad_arguments(cli, options, said):
    done = cli("scenario", *options.split())
    assert done.status == 2 and said in done.err


def test_a_site_on_another_continent_is_refused(cli, tmp_path):
    done = cli("scenario", "tsukisamu", "--sites", sites_file(tmp_path, ["far,41.35,43.06"]))
    assert done.status == 2 and "site 'far' is" in done.err


@pytest.mark.parametrize(("name", "kind"), [("yasaka", "crustal"), ("tomakomai-oki", "intraslab")])
def test_the_waveform_file_says_what_kind_of_earthquake_it_is(tmp_path, name, kind):
    hazard.scenario_waveforms(name, site="tomari", case=1, seeds=1, element=6, periods=[1], out=tmp_path, plot=False)
    assert json.loads((tmp_path / "run.json").read_text("utf-8"))["settings"]["kind"] == kind
    assert json.loads(pq.read_metadata(tmp_path / "waveforms.parquet").metadata[b"hazard"])["settings"]["kind"] == kind
