import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from scipy.integrate import cumulative_trapezoid

from hazard.api.match import match
from hazard.files.design_spectra import read_design
from hazard.motion.envelope import Envelope

EVENT = ("--magnitude", 6.5, "--distance", 15, "--dt", 0.01)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    out = tmp_path_factory.mktemp("match")
    return match("example-550gal", magnitude=6.5, distance=15, component="both", out=out), out


def test_the_example_is_marked_as_one():
    design = read_design("example-550gal")
    assert design.provenance.standing == "assumed" and "not the plant's Ss1" in design.provenance.name
    levels = design.spectra["horizontal"].at([0.01, 0.02, 1.0, 6.0])
    assert levels == pytest.approx([np.nan, 550, 550, np.nan], nan_ok=True)


def test_envelope():
    envelope = Envelope.noda(7.0, 10.0)
    times = np.array([envelope.tb_s / 2, envelope.tb_s, envelope.tc_s, envelope.td_s])
    assert times[1:] == pytest.approx(np.cumsum([10**0.57, 10**1.1, 10**1.13]))
    assert envelope.at(times) == pytest.approx([0.25, 1, 1, 0.1])


def test_scipy_finds_the_criteria_met(fitted):
    result, _ = fitted
    periods, acc = np.geomspace(0.02, 5, 173), signal.resample_poly(result.matched.h1_gal, 4, 1)
    sa = []
    for omega in 2 * np.pi / periods:
        b, a, _ = signal.cont2discrete(([omega**2], [1, 0.1 * omega, omega**2]), 0.005 / 4, "foh")
        sa.append(np.abs(signal.lfilter(b[0], a, np.append(acc, np.zeros(4000)))).max())
    target = read_design("example-550gal").spectra["horizontal"].at(periods)
    assert min(sa / target) > 0.85 and max(sa / target) < 1.15
    inside = (periods >= 0.1) & (periods <= 2.5)
    achieved, wanted = (np.trapezoid((x * periods)[inside], periods[inside]) for x in (sa, target))
    assert result.criteria.si_ratio[0] == pytest.approx(achieved / wanted, abs=0.003)
    assert result.criteria.met.all() and (result.criteria.si_ratio >= 1).all()


@pytest.mark.parametrize("column", ["h1_gal", "ud_gal"])
def test_no_drift_and_the_envelope_is_followed(fitted, column):
    time_s, acc = fitted[0].matched.time_s.to_numpy(), fitted[0].matched[column].to_numpy()
    velocity = cumulative_trapezoid(acc, time_s, initial=0)
    displacement = cumulative_trapezoid(velocity, time_s, initial=0)
    assert abs(velocity[-1]) < 1e-6 and abs(displacement[-1]) < 1e-6
    assert abs(displacement.mean()) < 0.15 * np.abs(displacement).max()
    stationary = acc[1:] / Envelope.noda(6.5, 15).at(time_s[1:])
    spread = [part.std() for part in np.array_split(stationary, 6)]
    assert max(spread) < 1.5 * min(spread)


def test_components_are_independent_and_a_seed_repeats(fitted):
    both = fitted[0].matched
    assert abs(np.corrcoef(both.h1_gal, both.ud_gal)[0, 1]) < 0.16
    assert match("example-550gal", magnitude=6.5, distance=15, component="vertical").matched.ud_gal.equals(both.ud_gal)
    assert not match("example-550gal", magnitude=6.5, distance=15, seed=1).matched.h1_gal.equals(both.h1_gal)


@pytest.mark.parametrize("names", [["matched.parquet"], ["matched_ud.AT2", "matched_h1.AT2"]])
def test_motion_reads_it_and_keeps_the_notice(cli, fitted, names):
    found = json.loads(cli("motion", *(fitted[1] / name for name in names), "--json", "--no-plot").out)
    peaks = [found["components"][name]["pga_gal"] for name in ("h1", "ud")]
    assert peaks == pytest.approx(fitted[0].criteria.pga_gal.tolist(), rel=1e-6)
    assert peaks == pytest.approx([550, 366.7], rel=0.06)
    assert "Ss1" in found["notice"] and "Noda envelope" in found["notice"]


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_uniform_hazard_spectrum(cli, form):
    rows = [
        {"site": "a", "component": "horizontal", "imt": "SA", "period_s": period, "statistic": statistic}
        | {"poe": poe, "level": level * scale * more, "unit": "gal"}
        for period, level in ((0.02, 200), (0.15, 500), (1, 150), (3, 40))
        for poe, scale in ((1e-3, 1), (1e-4, 2))
        for statistic, more in (("mean", 1), ("q0.84", 1.5))
    ]
    getattr(pd.DataFrame(rows), f"to_{form}")(f"uhs.{form}", index=False)
    assert "Choose with --poe" in cli("match", f"uhs.{form}", *EVENT).err
    assert "has no poe" in cli("match", ".", "--poe", "1e-5", *EVENT).err
    assert (
        cli("match", ".", "--poe", "1e-4", "--statistic", "q0.84", *EVENT, "--format", "csv", "--no-plot").status == 0
    )
    found = json.loads(cli("motion", "hazard-out/matched.csv", "--periods", "0.15,1", "--json", "--no-plot").out)
    assert found["sa_gal"] == pytest.approx([1500, 450], rel=0.1)


def test_an_impossible_target_is_written_with_status_3(cli):
    Path("spike.csv").write_text("period_s,sa_gal\n0.02,100\n0.29,100\n0.3,5000\n0.31,100\n3,10\n")
    outcome = cli("match", "spike.csv", *EVENT, "--no-plot")
    assert outcome.status == 3 and "NOT MET" in outcome.out and "misses the criteria" in outcome.err
    assert not pd.read_parquet("hazard-out/criteria.parquet").met[0]


@pytest.mark.parametrize(
    "rows, options, message",
    [
        ("0.02,100\n1,-5", [], "line 3: the level at 1 s is -5"),
        ("0.02,100\n1,nan", [], "line 3: sa_gal"),
        ("0,100\n1,50", [], "line 2: period_s is 0"),
        ("1,100\n1,50", [], "is repeated"),
        ("1,100", [], "one period"),
        ("3,100\n5,50", [], "no part between 0.1 and 2.5 s"),
        ("0.1,100\n1,50", ["--component", "both"], "no vertical spectrum"),
        ("0.1,100\n1,50", ["--poe", "1e-4"], "no column imt"),
        ("0.1,100\n1,50", ["--seed", "-1"], "--seed"),
        ("0.1,100\n1,50", ["--magnitude", "71"], "--magnitude"),
    ],
)
def test_bad_targets(cli, rows, options, message):
    Path("design.csv").write_text(f"period_s,sa_gal\n{rows}\n")
    outcome = cli("match", "design.csv", *EVENT, *options)
    assert outcome.status == 2 and message in outcome.err
