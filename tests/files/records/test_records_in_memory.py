"""Arrays, tables, traces and earlier results give what their files give."""

import numpy as np
import pandas as pd
import pytest

import hazard
from hazard.errors import InputError

TIME_S = np.arange(1000) * 0.01
NS, EW, UD = np.random.default_rng(1).normal(size=(3, 1000)) * 100 * np.exp(-((TIME_S - 4) ** 2) / 2)
NAMED = {"ns": NS, "ew": EW, "ud": UD}
FRAME = pd.DataFrame({"time_s": TIME_S} | {f"{name}_gal": values for name, values in NAMED.items()})
STATED = {"dt": 0.01, "unit": "gal"}
DESIGN = {"period_s": [0.02, 0.1, 0.5, 3.0], "sa_gal": [300, 800, 700, 100]}
ENVELOPE = {"magnitude": 6, "distance": 30, "dt": 0.01}


def measures(record, **options):
    return hazard.motion_measures(record, periods=[0.1, 1], **options)


def with_attrs(frame, **attrs):
    frame = pd.DataFrame(frame)
    frame.attrs = attrs
    return frame


@pytest.fixture(scope="module")
def from_file(tmp_path_factory):
    FRAME.to_csv(path := tmp_path_factory.mktemp("record") / "record.csv", index=False)
    return measures(path)


@pytest.fixture(scope="module")
def fitted():
    return hazard.match(with_attrs(DESIGN, standing="assumed", name="a sketch"), **ENVELOPE)


@pytest.mark.parametrize(
    ("record", "options", "guessed"),
    [
        (NAMED, STATED, False),
        (FRAME, {}, False),
        (FRAME.set_index("time_s"), {}, False),
        (FRAME.to_records(index=False), {}, False),
        (FRAME.assign(site="a"), {}, False),
        (FRAME.assign(note="text"), {}, False),
        (pd.DataFrame(NAMED, TIME_S), {"unit": "gal"}, False),
        (pd.DataFrame(NAMED, pd.date_range("2020", periods=1000, freq="10ms", tz="UTC")), {"unit": "gal"}, False),
        (with_attrs(NAMED, dt=0.01, unit="gal"), {}, False),
        ([FRAME.ud_gal, FRAME.ns_gal, FRAME.ew_gal], {"dt": 0.01}, False),
        (np.array([NS, EW, UD]), STATED, True),
        (np.array([NS, EW, UD]).T, STATED, True),
        (FRAME.to_numpy().tolist(), {"unit": "gal"}, True),
        ([NS, EW.tolist(), UD], STATED, True),
    ],
)
def test_every_form_gives_the_bits_of_the_file(record, options, guessed, from_file):
    result = measures(record, **options)
    assert result.response.sa_gal.tolist() == from_file.response.sa_gal.tolist()
    assert result.intensity.equals(from_file.intensity)
    assert ["taken as h1, h2, ud" in text for text in result.run["warnings"]] == ([True] if guessed else [])


def test_one_component_and_its_hash():
    results = [measures(record, **STATED) for record in (NS, NS.tolist(), pd.Series(NS), EW)]
    assert results[0].peaks.pga_gal.tolist() == [np.abs(NS).max()]
    hashes = [result.run["inputs"][0]["sha256"] for result in results]
    assert hashes[0] == hashes[1] == hashes[2] != hashes[3]
    assert results[0].plot("motion").axes


def test_obspy_traces(from_file):
    obspy = pytest.importorskip("obspy")
    channels = {"HNZ": UD, "HNN": NS, "HNE": EW}
    stream = obspy.Stream([obspy.Trace(data, {"delta": 0.01, "channel": code}) for code, data in channels.items()])
    assert measures(stream, unit="gal").response.equals(from_file.response)
    assert measures(stream[0], unit="gal").peaks.component.tolist() == ["ud"]
    stream[0].data = np.ma.masked_greater(UD, 50)
    with pytest.raises(InputError, match="has gaps"):
        measures(stream, unit="gal")


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (np.where(np.arange(1000) == 17, np.nan, NS), "<files>, index 17: the sample is not a finite"),
        (np.ma.array(NS, mask=np.arange(1000) == 5), "index 5"),
        (pd.DataFrame({"ns": [1.5, "x", 2]}, ["a", "b", "c"]), "index b"),
        ({"ns": NS, "ew": np.append(EW[1:], np.inf)}, "index 999: ew is not"),
        (np.append(NS, -9999), "index 1000: -9999 seems to mark"),
        ({"ns": NS, "ew": EW[1:]}, "differ in length"),
        ({"ns": NS, "dt": 0.01}, "<files>, dt: this is not a series"),
        (NS + 1j, "real numbers"),
        (np.zeros((9, 50)), "shape"),
        ([[1, 2], [1], [2], [3]], "rows differ"),
        ([NS, None], r"<files\[1\]>: cannot read a value of type NoneType"),
        ({}, "no samples"),
        ([], "in 0 files"),
    ],
)
def test_bad_samples_are_named(record, message):
    with pytest.raises(InputError, match=message):
        measures(record, **STATED)


def test_a_design_in_memory_is_matched_as_its_file_is(fitted, tmp_path):
    pd.DataFrame(DESIGN).to_csv(tmp_path / "design.csv", index=False)
    assert hazard.match(tmp_path / "design.csv", **ENVELOPE).matched.equals(fitted.matched)
    assert fitted.plot("match").axes
    with pytest.raises(InputError, match=r"attrs\['damping'\]: the spectrum's damping is 0.02"):
        hazard.match(with_attrs(DESIGN, damping="2%"), damping=0.05, **ENVELOPE)
    with pytest.raises(InputError, match="<target>, row 3: the level at 3 s is -1"):
        hazard.match(DESIGN | {"sa_gal": [300, 800, 700, -1]}, **ENVELOPE)


def test_a_matched_motion_carries_its_unverified_target(fitted):
    for record in (fitted, fitted.matched):
        result = measures(record)
        assert result.peaks.pga_gal[0] == fitted.criteria.pga_gal[0]
        assert "a sketch" in [item["name"] for item in result.run["unverified"]]


def test_a_uniform_hazard_spectrum_in_memory(tmp_path):
    uhs = hazard.uhs("tomari", periods=[0.02, 0.1, 0.5, 2.5], poe=1e-4, out=tmp_path, plot=False)
    expected = hazard.match(tmp_path, **ENVELOPE)
    for target in (uhs, uhs.uhs):
        result = hazard.match(target, **ENVELOPE)
        assert result.matched.equals(expected.matched)
        assert result.run["unverified"] == expected.run["unverified"]


def test_dropped_rows_are_noticed():
    assert "The index skips" in measures(pd.Series(NS).drop([400, 401]), **STATED).run["warnings"][0]


def test_the_waveforms_of_a_scenario():
    scenario = hazard.scenario_waveforms("tsukisamu", site={"lon": 141.35, "lat": 43.06}, case=1, seeds=1)
    for record in (scenario, scenario.waveforms):
        result = measures(record, case="1")
        assert result.intensity.intensity[0] == pytest.approx(scenario.measures.intensity[0], abs=1e-5)
        assert {item["name"] for item in result.run["unverified"]} == {
            item["name"] for item in scenario.run["unverified"]
        }
