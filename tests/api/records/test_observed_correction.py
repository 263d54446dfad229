import json
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import hazard
from hazard.errors import InputError
from hazard.files.records.event_records import read_events, warn_if_old_ratios
from hazard.files.sites.site_files import read_site

# At 1 s, a long sine of amplitude A gives 10 A at 5% damping.
TIME_S = np.arange(6001) * 0.01
SINE = np.sin(2 * np.pi * TIME_S) * np.minimum(1, np.minimum(TIME_S, 60 - TIME_S) / 10)
NODA_GAL = 20.69 * 2 * np.pi  # the control point at Mj 7, 20 km, 1 s
EVENTS = "id,magnitude,xeq_km,files\nfirst,7,20,a.csv\nsecond,7,20,b_*.csv\n"


@pytest.fixture
def records(cli):
    def save(name, **ratios):
        columns = {f"{key}_gal": SINE * ratio * NODA_GAL / 10 for key, ratio in ratios.items()}
        pd.DataFrame({"time_s": TIME_S} | columns).to_csv(name, index=False, float_format="%.6g")

    save("a.csv", ns=1, ew=4, ud=0.6 * 3)  # on bedrock, Noda's vertical is 0.6 of the horizontal at 1 s
    save("b_1.csv", ns=8)
    save("b_2.csv", ew=8)
    Path("events.csv").write_text(EVENTS)


@pytest.mark.parametrize("mean, horizontal", [("geometric", 4), ("arithmetic", 5)])
def test_known_ratios_come_back(cli, records, mean, horizontal):
    found = json.loads(cli("correction", "events.csv", "--mean", mean, "--periods", 1, "--json", "--no-plot").out)
    assert found["horizontal"] + found["vertical"] == pytest.approx([horizontal, 3], rel=0.002)
    table = pd.read_parquet("hazard-out/correction.parquet")
    assert table.events.tolist() == [2, 1]
    assert table.sigma_ln[0] == pytest.approx(np.log(4) / np.sqrt(2), rel=1e-4)


def test_the_model_and_a_tree_take_the_file_as_it_is(cli, records):
    assert cli("correction", "events.csv", "--site", "tomari").status == 0
    ratios = "--set", "observed_ratios=hazard-out/observed_ratios.csv"
    event = "--magnitude", 7, "--distance", 20, "--periods", 1, "--component", "both", "--site", "tomari"
    found = json.loads(cli("spectrum", *event, *ratios, "--set", "observed_correction=true", "--json", "--no-plot").out)
    assert found["median"] == pytest.approx([4 * NODA_GAL, 1.8 * NODA_GAL], rel=0.002)
    outcome = cli("uhs", "--site", "tomari", "--periods", 1, "--fractiles", "none", *ratios, "--json", "--no-plot")
    standings = {item["name"]: item["standing"] for item in json.loads(outcome.out)["inputs"]}
    assert standings["observed correction"] == "derived" and "observed correction of 1.0" not in standings


def test_assumed_events_give_assumed_ratios(cli, records):
    Path("events.csv").write_text("# standing: assumed\n" + EVENTS)
    cli("correction", "events.csv", "--no-plot")
    assert "# standing: assumed" in Path("hazard-out/observed_ratios.csv").read_text()


def test_hypocentres_give_the_distances_that_the_tomari_study_prints(cli, records):
    rows = "7.8,139.180,42.782,35,a.csv\n5.4,139.457,43.022,35,b_1.csv\n6.3,139.882,41.958,24,b_2.csv\n"
    Path("events.csv").write_text("magnitude,lon,lat,depth_km,files\n" + rows)
    outcome = cli("correction", "events.csv", "--site", "tomari", "--no-plot")
    distances = pd.read_parquet("hazard-out/event_ratios.parquet").xeq_km.unique()
    assert distances == pytest.approx(np.hypot([113, 86, 131], [35, 35, 24]), abs=1)
    assert "Event 1: The hypocentral distance" in outcome.err and "Event 2: Extrapolated" in outcome.err


@pytest.mark.parametrize(
    "table, options, message",
    [
        (EVENTS.replace("a.csv", "gone.csv"), [], "line 2: no record file gone.csv"),
        (EVENTS.replace("b_*", "a"), [], "line 3: 'a.csv' is repeated"),
        (EVENTS.replace("a.csv", "*.csv"), [], "line 2: the event has 4 record files"),
        (EVENTS.replace("first,7", "first,70"), [], "line 2: magnitude is 70"),
        (EVENTS.replace("7,20,a", "7,,a"), [], "line 2: the event has no distance"),
        ("magnitude,lon,lat,depth_km,files\n7,140,43,10,a.csv\n", [], "without a site"),
        (EVENTS, ["--periods", "1,10"], "--periods"),
        (EVENTS, ["--mean", "median"], "unknown mean"),
        (EVENTS, ["--set", "damping=0.02"], "damping cannot be set"),
    ],
)
def test_bad_input(cli, records, table, options, message):
    Path("events.csv").write_text(table)
    outcome = cli("correction", "events.csv", *options)
    assert outcome.status == 2 and message in outcome.err


@settings(derandomize=True, max_examples=200, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.integers(0, len(EVENTS)), st.integers(0, 70), st.binary(max_size=12))
def test_any_bytes_give_events_or_an_input_error(records, at, length, piece):
    Path("any.txt").write_bytes(EVENTS.encode()[:at] + piece + EVENTS.encode()[at + length :])
    with suppress(InputError):
        assert all(event.xeq_km > 0 for event in read_events(Path("any.txt"), read_site("tomari", {}).sites)[0])


@pytest.mark.parametrize(
    "table, message",
    [
        ("magnitude,xeq_km,files,mag_type\n7,20,a.csv,Mw", "The magnitude is Mw"),
        ("magnitude,xeq_km,files,weight\n7,20,a.csv,2", "'weight' is not used"),
        ("magnitude,xeq_km,files,depth_km\n7,120,a.csv,110", "110 km deep"),
        ("magnitude,xeq_km,files,lon,lat,depth_km\n7,20,a.csv,139.2,42.8,35", "the hypocentre is 11"),
        ("magnitude,xeq_km,files\n6,70,a.csv", "times Noda's spectrum"),
        ("magnitude,xeq_km,files\n7,20,b_1.csv", "Its one horizontal"),
        ("magnitude,xeq_km,files\n7,20,a.csv\n7,20,copy.csv", "Event 2: Its record is a copy"),
        ("magnitude,xeq_km,files\n7,20,1.knet\n7,20,4.knet", "different sensors"),
        ("magnitude,xeq_km,files\n7,20,1.knet", "Borehole records are taken as outcrop"),
        ("magnitude,xeq_km,files\n7,20,4.knet", "header says 5.2"),
    ],
)
def test_doubtful_events(cli, records, table, message):
    Path("copy.csv").write_bytes(Path("a.csv").read_bytes())
    for channel in "14":
        header = "Origin Time 0\nMag. 5.2\nStation Code A\nRecord Time 0\nSampling Freq(Hz) 100\nDuration Time(s) 60.01"
        counts = " ".join(f"{count:.0f}" for count in SINE * 1e4)
        Path(f"{channel}.knet").write_text(f"{header}\nDir. {channel}\nScale Factor 1(gal)/1000\nMemo.\n{counts}")
    Path("events.csv").write_text(table)
    outcome = cli("correction", "events.csv", "--site", "tomari", "--periods", 1, "--no-plot")
    assert outcome.status == 0 and message in outcome.err


def test_sound_events_draw_no_warning_and_old_ratios_are_told_from_new(cli, records):
    Path("events.csv").write_text("date,magnitude,xeq_km,files\n2020-01-01,7,20,a.csv\n")
    assert "Warning" not in cli("correction", "events.csv", "--site", "tomari", "--periods", 1, "--no-plot").err
    with warnings.catch_warnings(action="error"):
        warn_if_old_ratios(Path("moved.csv"), Path("hazard-out/observed_ratios.csv").read_text())
    with pytest.warns(UserWarning, match="site term"):
        warn_if_old_ratios(
            Path("moved.csv"), "geometric mean ratio of the records of 2 events to noda2002. Events table"
        )


def test_events_and_records_in_memory_give_what_their_files_do(cli, records):
    first, ns, ew = (pd.read_csv(name) for name in ("a.csv", "b_1.csv", "b_2.csv"))
    expected = hazard.correction("events.csv", periods=[0.5, 1])
    for files in ([first, [ns, ew]], [Path("a.csv"), ["b_1.csv", ew]], [dict(first), "b_*.csv"]):
        events = {"id": ["first", "second"], "magnitude": 7, "xeq_km": 20, "files": files}
        result = hazard.correction(events, periods=[0.5, 1])
        assert result.event_ratios.equals(expected.event_ratios)
        assert len({item["sha256"] for item in result.run["inputs"][:4]}) == 4
    assert result.plot("correction").axes
    frame = pd.DataFrame({"magnitude": 7, "xeq_km": 20, "files": [SINE, None], "unit": "gal", "dt_s": 0.01}, ["x", "y"])
    with pytest.raises(InputError, match="<events>, row y: the event has 0 record files"):
        hazard.correction(frame)
    assert frame.files["x"] is SINE


def test_a_tree_takes_the_result_as_it_does_the_file(cli, records):
    events = pd.read_csv("events.csv")
    events.attrs["standing"] = "assumed"
    result = hazard.correction(events, site="tomari", out="out", plot=False)

    def curves(ratios):
        tree = {"extends": "tomari", "ground_motion": {"observed_ratios": ratios}}
        return hazard.curves("tomari", tree=tree, periods=[1], fractiles="none")

    expected = curves("out/observed_ratios.csv")
    for found in (curves(result), curves(result.ratios)):
        assert found.curves.equals(expected.curves) and len(found.run["warnings"]) == len(expected.run["warnings"])
        assert "observed correction" in [item["name"] for item in found.run["unverified"]]
