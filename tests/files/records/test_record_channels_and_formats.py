import re
import sys
from pathlib import Path

import numpy as np
import pytest

from hazard.cautions import collected_warnings
from hazard.errors import InputError
from hazard.files.records.record_files import read_record
from hazard.invocation import public_function

FAULTS = Path(__file__).parents[2] / "data" / "faults"
TIME_S = np.arange(1000) * 0.01
ENVELOPE = np.exp(-(((TIME_S - 5) / 1.5) ** 2))
UD, NS, EW = (peak * ENVELOPE * np.cos(2 * np.pi * hz * (TIME_S - 5)) for peak, hz in ((30, 7), (100, 2), (200, 3)))
NAMED, UNNAMED = {"ns": 100, "ew": 200, "ud": 30}, {"h1": 100, "h2": 200, "ud": 30}


def rows(*columns, between=" ", form="{:.5f}"):
    return "".join(between.join(map(form.format, row)) + "\n" for row in zip(*columns, strict=True))


def wrapped(values, width, form="{:10.4f}"):
    return "".join("".join(map(form.format, values[i : i + width])) + "\n" for i in range(0, len(values), width))


@public_function
def peaks(paths, *options, **choices):
    waveform, _ = read_record(paths, *options, **choices)
    assert waveform.dt_s == pytest.approx(0.01)
    return {name: np.abs(acc).max() for name, acc in waveform.components.items()}, " ".join(collected_warnings())


@pytest.fixture
def read(tmp_path):
    def saved_and_read(files, *options, **choices):
        files = files if isinstance(files, dict) else {"record.txt": files}
        for name, content in files.items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return peaks([tmp_path / name for name in files], *options, **choices)

    return saved_and_read


def silently(expected):
    return pytest.approx(expected, rel=0.002), ""


@pytest.mark.parametrize(
    "name, options, expected",
    [
        *((f"record-vertical-first/{name}", ["gal"], {"ns": 99.8, "ew": 200, "ud": 29.9})
          for name in ("named.csv", "seed.csv", "comment.dat")),
        ("record-formats/knet.csv", [], {"ns": 99.8, "ew": 200, "ud": 29.9}),
        ("record-formats/esm.asc", [], {"ew": 99.8}),
        ("record-formats/wrapped.acc", ["gal", 0.01], {"h1": 99.8}),
        ("record-formats/count_and_step.txt", ["g"], {"h1": 0.0998 * 980.665}),
    ],
)  # fmt: skip
def test_files_that_were_misread_or_refused(name, options, expected):
    assert peaks(FAULTS / name, *options) == silently(expected)


@pytest.mark.parametrize(
    "above, expected",
    [
        ("time CI.CCC..HNZ CI.CCC..HNN CI.CCC..HNE", NAMED),
        ("t U N E", NAMED),
        ("時間 上下動 南北動 東西動", NAMED),
        ("時間 UD成分 NS成分 EW成分", NAMED),
        ("time acc_z acc_n acc_e", NAMED),
        ("time Acc(UD) Acc(NS) Acc(EW)", NAMED),
        ("time U_D N_S E_W", NAMED),
        ("time Up-Down North-South East-West", NAMED),
        ("time UD2 NS2 EW2", NAMED),
        ("time az ax ay", UNNAMED),
        ("time HNZ HN1 HN2", UNNAMED),
        ("time Z 1 2", UNNAMED),
        ("time Vert. Long. Tran.", UNNAMED),
        ("time V L T", UNNAMED),
        ("time UP 360 090", UNNAMED),
        ("time Vertical N45E S45E", UNNAMED),
        ("# Lat 35 N, Lon 135 E\n# components: vertical, north, east", NAMED),
        ("# channel order ZNE", NAMED),
        ("# column 1: time\n# column 2: UD\n# column 3: NS\n# column 4: EW", NAMED),
        ("# 成分の順序: 上下、南北、東西", NAMED),
        ("# Components: UP, 000, 090\ntime a1 a2 a3", UNNAMED),
        ("UD NS EW", NAMED),
    ],
)
def test_a_vertical_that_comes_first(read, above, expected):
    assert read(f"{above}\n{rows(TIME_S, UD, NS, EW)}", "gal") == silently(expected)


@pytest.mark.parametrize(
    "names, expected",
    [
        ("a.UD a.NS a.EW", NAMED),
        ("CI.A..HNZ_20190706T031952Z.txt CI.A..HNN_20190706T031952Z.txt CI.A..HNE_20190706T031952Z.txt", NAMED),
        ("z.txt n.txt e.txt", NAMED),
        ("記録_上下.txt 記録_南北.txt 記録_東西.txt", NAMED),
        ("GIL-UP.txt GIL000.txt GIL090.txt", UNNAMED),
    ],
)
def test_directions_in_the_names_of_files(read, names, expected):
    files = dict(zip(names.split(), map(rows, (UD, NS, EW)), strict=True))
    assert read(files, "gal", 0.01) == silently(expected)


@pytest.mark.parametrize("name, direction", [("a_UD.txt", "ud"), ("scaled_up.txt", "h1"), ("a_EW.txt", "h1")])
def test_the_name_of_a_lone_file(read, name, direction):
    assert read({name: rows(NS)}, "gal", 0.01) == silently({direction: 100})


LAYOUTS = {
    "count and step": ("1000 0.01\n" + rows(NS), ["gal"]),
    "step and count": ("0.01, 1000\n" + rows(NS), ["gal"]),
    "on two lines": ("1000\n0.01\n" + rows(NS), ["gal"]),
    "count above counts": ("1000\n" + rows(np.roll(NS, 500) * 1000, form="{:.0f}"), ["0.001gal", 0.01]),
    "headings in a comment": ("A title\n# time (s)  acc (g)\n" + rows(TIME_S, NS / 980.665), []),
    "prose": ("We scaled it\n" + rows(NS), ["gal", 0.01]),
    "NPTS above columns": ("NPTS=1000, DT=0.01\n" + rows(TIME_S, NS), ["gal"]),
    "double precision": (wrapped(NS, 5, "{:14.5E}").replace("E", "D"), ["gal", 0.01]),
    "count alone": ("1000\n" + rows(NS), ["gal", 0.01]),
    "count, step and unit": ("1000 0.01 gal\n" + wrapped(NS, 8), ["gal"]),
    "labelled": ("npts 1000\ndt 0.01\nunit gal\n" + rows(TIME_S, NS), []),
    "rate": ("# Sampling rate (Hz): 100\n# Acceleration in m/s2\n" + rows(NS / 100), []),
    "multiple of a unit": ("# units: 0.001 gal\n# dt = 10 ms\n" + rows((NS * 1000).round()), []),
    "counts": ("time_s counts\n" + rows(TIME_S, (NS * 4000).round()), ["2.5e-4gal"]),
    "seven a line": (wrapped(NS, 7), ["gal", 0.01]),
    "three a line": (wrapped(NS, 3), ["gal", 0.01]),
    "run together": (wrapped(NS / 1000, 8, "{:9.6f}"), ["10m/s2", 0.01]),
    "pairs": (wrapped(np.c_[TIME_S, NS].ravel(), 6), ["gal"]),
    "sample numbers": (rows(np.arange(1000), NS), ["gal", 0.01]),
    "milliseconds": (rows(TIME_S * 1000, NS), ["gal", 0.01]),
    "index": (",time,acc_mg\n" + rows(np.arange(1000), TIME_S, NS / 0.980665, between=","), []),
    "clock": ("".join(f"2020-01-01T10:00:{t:05.2f}Z,{a:.4f}\n" for t, a in zip(TIME_S, NS, strict=True)), ["gal"]),
    "a, v, d": ("t a v d\n" + rows(TIME_S, NS, EW, UD), ["gal"]),
    "another figure": ("# PGA = 0.102 g, Vs 300 m/s\n" + rows(TIME_S, NS), ["gal"]),
    "code page": ("Estación Peñalolén\n".encode("latin-1") + rows(TIME_S, NS).encode(), ["gal"]),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_of_one_component(read, name):
    assert read(LAYOUTS[name][0], *LAYOUTS[name][1]) == silently({"h1": 100})


ESM = "SAMPLING_INTERVAL_S: 0.01\nNDATA: 1000\nSTATION_CODE: A\nSTREAM: HNZ\nUNITS: cm/s^2\n"
INTEGERS = "   -999" * 10 + "\n"
REFUSALS = {
    "promises 1200 samples": ("1200 0.01\n" + rows(NS), ["gal"]),
    "promises 1100 samples": ("1100 0.01\n" + rows(TIME_S, NS), ["gal"]),
    "promises 1000 samples": (ESM + rows(NS[:-1]), []),
    "but --dt is 0.02": ("# dt: 0.01\n" + rows(NS), ["gal", 0.02]),
    "the file is in g, but --unit is gal": ("# Unit: g\n" + rows(TIME_S, NS / 981), ["gal"]),
    "That is velocity": ("# Velocity (cm/s)\n" + rows(TIME_S, NS), ["gal"]),
    "holds velocity or displacement": ("time ns_vel\n" + rows(TIME_S, NS), ["gal"]),
    "holds displacement": (ESM + "DATA_TYPE: DISPLACEMENT\n" + rows(NS), []),
    "holds a response spectrum": (ESM + "DATA_TYPE: ACCELERATION RESPONSE SPECTRUM\n" + rows(NS), []),
    "holds raw counts": ("time counts\n" + rows(TIME_S, NS), ["gal"]),
    "line 501: -9999 seems to mark": (rows(TIME_S, np.where(TIME_S == 5, -9999, NS)), ["gal"]),
    "a spectrum, not a record": ("period_s sa_gal\n" + rows(TIME_S, NS), []),
    "time_ms": (rows(TIME_S * 1000, NS), ["gal"]),
    "there are 6 columns": (rows(UD, NS, EW, UD / 2, NS / 2, EW / 2), ["gal", 0.01]),
    "COSMOS": ("Corrected acceleration (Format v01.20 with 13 text lines)\n" + rows(NS), ["gal", 0.01]),
    "CSMIP": ("CORRECTED ACCELEROGRAM 123\n" + INTEGERS + wrapped(NS, 10), ["gal", 0.01]),
    "SMC": ("2 CORRECTED ACCELEROGRAM\n" + INTEGERS + wrapped(NS, 10), ["gal", 0.01]),
    "GeoNet": ("Corrected accelerogram 2018 GNS Science\n" + INTEGERS + wrapped(NS, 10), ["gal", 0.01]),
    "a format that is not read": ("Some agency\n" + INTEGERS + wrapped(NS, 10), ["gal", 0.01]),
    "pickle": (b"\x80\x04obspy.core.stream", ["gal"]),
    "has 2000001 samples": ("time_s,acc_gal\n" + "0,x\n" * 2_000_001, []),
    "has 2000008 samples": ("1 2 3 4 5 6 7 x\n" * 250_001, []),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(read, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(REFUSALS[message][0], *REFUSALS[message][1])


def at2(title, values):
    return f"PEER\n{title}\nIN UNITS OF CM/S/S\nNPTS= {len(values)}, DT= .01 SEC\n{wrapped(values, 5)}"


DOUBTS = {
    "taken as h1, h2, ud": (rows(TIME_S, UD, NS, EW), "gal"),
    "taken as h1, h2: none is vertical": (rows(TIME_S, UD, NS), "gal"),
    "peak is only 0.102 gal": (rows(TIME_S, NS / 981), "gal"),
    "peak of 10000 gal": (rows(TIME_S, NS), "m/s2"),
    "raw counts": (rows(TIME_S, (NS * 20).round()), "gal"),
    "successive samples": ("# dt 0.01\n" + wrapped(np.random.default_rng(0).normal(0, 30, 1000), 8), "gal"),
    "a borehole and a surface": ("t UD1 NS2 EW2\n" + rows(TIME_S, UD, NS, EW), "gal"),
    "name suggests velocity": ({"kobe_vel.txt": rows(TIME_S, NS)}, "gal"),
    "is 0 from 4.7 to 5.3 s": (rows(TIME_S, np.where(abs(TIME_S - 5) < 0.295, 0, NS)), "gal"),
    "ud shows no motion": ("t UD NS\n" + rows(TIME_S, 0 * UD, NS), "gal"),
    "clipped": (rows(TIME_S, NS.clip(-60, 60)), "gal"),
    "lone spike of 850 gal at 2 s": (rows(TIME_S, np.where(TIME_S == 2, 850, NS)), "gal"),
    "h2 is the integral of h1": (rows(TIME_S, NS, 0.01 * (NS.cumsum() - NS / 2)), "gal"),
    "promises 1200 samples": ("# Number of samples: 1200\n" + rows(TIME_S, NS), "gal"),
    "gives a step of 0.005 s": ("# 200 Hz sampling\n" + rows(TIME_S, NS), "gal"),
    "mentions g,": ("# El Centro, g\n" + rows(TIME_S, NS), "gal"),
    "which this line mentions": ("# El Centro, gal\n" + rows(TIME_S, NS), None),
    "speaks of velocity": ("# Ground velocity at the dam\n" + rows(TIME_S, NS), "gal"),
    "factor of 0.5": ("# Scale factor: 0.5\n" + rows(TIME_S, NS), "gal"),
    "header gives a peak of 50": (ESM + "PGA_CM/S^2: -50\n" + rows(NS), None),
    "name says horizontal": ({"a.NS": ESM + rows(UD)}, None),
    "taken as one record": ({"a": at2("Kobe, Takatori, 0", NS), "b": at2("Kobe, Port Island, 90", EW)}, None),
    "the same values": ({"a": at2("Kobe, 0", NS), "b": at2("Kobe, 90", NS)}, None),
}


@pytest.mark.parametrize("message", DOUBTS)
def test_doubts(read, message):
    assert message in read(*DOUBTS[message])[1]


def test_components_of_one_record_may_end_a_little_apart(read):
    assert read({"a": at2("Kobe, UP", UD[:-5]), "b": at2("Kobe, 90", NS)}) == silently({"h1": 100, "ud": 30})


def test_kiknet_csv_keeps_its_sensors_apart(read):
    text = "#K-NET CSV\n#DurationTime(s)\n#10\n#Time,RelativeTime(s)," + ",".join(f"{i}(gal)" for i in range(1, 7))
    body = rows(TIME_S, NS / 4 + 50, EW / 4, UD / 4, NS - 20, EW, UD, between=",").splitlines()
    text += "".join(f"\n2020/01/01 00:00:{t:05.2f},{row}" for t, row in zip(TIME_S, body, strict=True))
    assert read(text, surface="borehole") == silently({"ns": 25, "ew": 50, "ud": 7.5})
    assert read(text, surface="ground") == silently(NAMED)
    assert "The surface sensor is read" in read(text)[1]
    with pytest.raises(InputError, match="promises 1000 samples"):
        read(text.rpartition("\n")[0])


@pytest.fixture
def written(tmp_path):
    obspy = pytest.importorskip("obspy")

    def by_obspy(format_name, channels, kind="float32", **header):
        header = {"delta": 0.01, "station": "TEST"} | header
        traces = [obspy.Trace(values.astype(kind), header | {"channel": code}) for code, values in channels]
        obspy.Stream(traces).write(str(tmp_path / "written"), format_name)
        return (tmp_path / "written").read_bytes()

    return by_obspy


@pytest.mark.parametrize("format_name", ["MSEED", "SAC", "SACXY", "SLIST", "TSPAIR", "SH_ASC"])
def test_formats_that_obspy_reads(read, written, format_name):
    channels = {"[a]*": ("HNZ", UD), "b": ("HNN", NS), "c": ("HNE", EW)}
    files = {name: written(format_name, [(code, acc / 100)]) for name, (code, acc) in channels.items()}
    assert read(files, "m/s2") == silently(NAMED)


@pytest.mark.parametrize("format_name", ["MSEED", "GSE2"])
def test_counts_need_their_size(read, written, format_name):
    data = written(format_name, [("HNZ", UD * 1e3 + 5e4), ("HNN", NS * 1e3), ("HNE", EW * 1e3)], "int32")
    assert read(data, "0.001gal") == silently(NAMED)
    with pytest.raises(InputError, match="raw counts"):
        read(data, "gal")


def test_what_obspy_files_must_not_be_taken_for(read, written):
    assert "measures velocity" in read(written("MSEED", [("HHZ", UD)]), "gal")[1]
    late = written("MSEED", [("HNN", NS)], starttime=60)
    for files, message in (
        (written("SAC", [("HNZ", UD)], sac={"idep": 7}), "holds velocity"),
        (written("MSEED", [("BHZ", UD * 1e3)], "int32"), "counts of a seismometer"),
        (written("MSEED", [("HNN", NS)]) + late, "in 2 pieces"),
        ({"a": written("MSEED", [("HNZ", UD)]), "b": late}, "start 60 s apart"),
        ({"a": written("SAC", [("HNZ", UD)]), "b": written("SAC", [("HNN", NS)], station="ELSE")}, "this is ELSE"),
        (written("SAC", [("HNZ", UD)])[:-400], "truncated"),
    ):
        with pytest.raises(InputError, match=message):
            read(files, "gal")


def test_without_obspy_the_format_and_the_extra_are_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(InputError, match=r"miniSEED.*hazard\[obspy\]"):
        read(b"000001D TEST   HNZXX" + bytes(492), "gal")


def test_a_rising_column_does_not_overrule_the_times(read):
    found, warnings = read("time ns_gal temperature\n" + rows(TIME_S, NS, 20 + TIME_S / 10))
    assert found == pytest.approx({"ns": 100}) and "'temperature'" in warnings


@pytest.mark.parametrize("unit", ["gal x 10", "x0.1 gal", "g x 10^-3", "×10-2 m/s2"])
def test_a_factor_in_a_heading_is_not_dropped(read, unit):
    with pytest.raises(InputError, match="what a value of 1 stands for"):
        read(f"time,NS ({unit})\n" + rows(TIME_S, NS, between=","))


@pytest.mark.parametrize("unit, per_gal", [("mGal", 1000), ("µg", 1e6 / 980.665)])
def test_small_units(read, unit, per_gal):
    assert read(f"time,NS ({unit})\n" + rows(TIME_S, NS * per_gal, between=",")) == silently({"ns": 100})


def test_samples_per_second_as_a_label(read):
    assert read("Units: cm/s/s\nSamples per second: 100\n" + rows(NS)) == silently({"h1": 100})


def test_columns_headed_as_a_seismometer_draw_a_warning(read):
    assert "seismometer" in read("time EHZ EHN EHE\n" + rows(TIME_S, UD, NS, EW), "gal")[1]
