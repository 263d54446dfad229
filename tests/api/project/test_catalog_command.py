"""hazard catalog: its formats, its selection, and a tree that uses its output. All events here are invented."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from seismicity.test_catalog_statistics import boxes, poisson

import hazard
from hazard.files.catalogs.catalog_files import read_catalog
from hazard.files.parsing.text import InputFile

# time, longitude, latitude, depth, magnitude
EVENTS = [("2001-02-03 04:05:06.5", 140.25, 37.5, 12.5, 6.1), ("2015-12-31 23:59:00", 141.75, 38.25, 40.0, 5.2)]


def jma(time="2001020304050650", lat=" 373000", lon=" 1401500", depth=" 1250", size="61J", more="   ", kind="1"):
    return f"J{time} 010{lat} 020{lon} 030{depth}040{size}{more}71{kind}   2 69{'SOMEWHERE':24} 12K"


def quakeml(time, lon, lat, depth_km, size):
    return f"""<event publicID="e"><preferredOriginID>o2</preferredOriginID><type>earthquake</type>
<origin publicID="o1"><time><value>1999-01-01T00:00:00Z</value></time></origin>
<origin publicID="o2"><time><value>{time.replace(" ", "T")}Z</value></time><depth><value>{depth_km * 1e3}</value>
</depth><longitude><value>{lon}</value></longitude><latitude><value>{lat}</value></latitude></origin>
<magnitude publicID="m"><mag><value>{size}</value></mag><type>Mjma</type></magnitude></event>"""


FORMATS = {
    "jma": jma() + "\n" + jma("2015123123590000", " 3815  ", " 14145  ", " 40  ", "52D") + "\n",
    "comcat": "time,latitude,longitude,depth,mag,magType,place,type\n"
    + "".join(f'{t.replace(" ", "T")}Z,{y},{x},{z},{m},mj,"9 km E of A, B",earthquake\n' for t, x, y, z, m in EVENTS),
    "quakeml": '<?xml version="1.0"?>\n<q:quakeml xmlns:q="q"><eventParameters>'
    + "".join(quakeml(*event) for event in EVENTS)
    + "</eventParameters></q:quakeml>",
    "japanese": "地震の発生日,地震の発生時刻,震央地名,緯度,経度,深さ,Ｍｊ\n"
    "2001/02/03,04:05:06.5,沖,37°30.0′N,140°15.0′E,12.5 km,6.1\n"
    "2015/12/31,23:59:00,沖,38°15.0′N,141°45.0′E,40 km,5.2\n",
    "calendar": "年;月;日;時;分;秒;経度;緯度;深さ(km);Mj\n2001;2;3;4;5;6,5;140,25;37,5;12,5;6,1\n"
    "2015;12;31;23;59;0;141,75;38,25;40;5,2\n",
}


def read(text, encoding="utf-8"):
    return read_catalog(InputFile(Path("catalog"), text.encode(encoding)))[0]


@pytest.mark.parametrize("encoding", ["utf-8", "cp932", "utf-16"])
@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_events(name, encoding):
    events, (times, *numbers) = read(FORMATS[name], encoding), zip(*EVENTS, strict=True)
    assert events.seconds == pytest.approx([pd.Timestamp(time).timestamp() for time in times], abs=1e-3)
    assert np.array([events.lon, events.lat, events.depth_km, events.magnitude]) == pytest.approx(np.array(numbers))
    assert set(events.magnitude_type) == {"Mj"} and set(events.kind) == {"earthquake"}


def test_jma_codes():
    records = [jma(size=size) for size in ("-6v", "A3V", "B0v", "   ", "71B")]
    records += [jma(size="62W", more="65D", kind="3"), jma(lat="- 73000", lon="-1784500", depth="     ", kind="5")]
    events = read("\n".join(records))
    assert events.magnitude == pytest.approx([-0.6, -1.3, -2, np.nan, 7.1, 6.5, 6.1], nan_ok=True)
    assert events.magnitude_type[4:].tolist() == ["mb", "Mj", "Mj"]
    assert events.kind[5:].tolist() == ["artificial", "low_frequency"]
    assert (events.lat[-1], events.lon[-1]) == (-7.5, -178.75) and np.isnan(events.depth_km[-1])


def test_real_jma_records(shared):
    events = read(shared("outside/catalogs/h1919_h2023_edge_cases.txt").read_text())
    assert len(events) == 10 and events.magnitude.min() == -1 and events.depth_km.max() == 131
    assert (events.lat < 0).sum() == 2 and set(events.magnitude_type) == {"Mj", "mb"}


@pytest.fixture
def study(cli):
    events = poisson(np.random.default_rng(0), 1.5, 1.0, box=(139, 36, 141, 38))
    events.to_csv("events.csv", index=False)
    boxes(Path("zones.geojson"), 西=(139, 36, 140, 38), east=(140, 36, 141, 38), quiet=(141, 36, 141.5, 38))
    return events


def run(cli, *options):
    outcome = cli("catalog", "events.csv", "--zones", "zones.geojson", "--no-plot", "--json", *options)
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_a_tree_uses_the_table_as_it_is(cli, study, format):
    zones = run(cli, "--format", format)["zones"]
    Path("site.yaml").write_text("lon: 140\nlat: 37\nvs_km_s: 1\nvp_km_s: 2.5\ntree: tree.yaml\n")
    Path("tree.yaml").write_text(
        "ground_motion: {model: noda2002, sigma: 0.5}\n"
        f"sources: {{zones: {{kind: zone, table: hazard-out/zones.{format}, outlines: zones.geojson}}}}\n"
    )
    result = hazard.curves("site.yaml", periods=0.02, levels=[1e-6, 100], fractiles="none")
    assert result.curves.annual_rate[0] == pytest.approx(sum(zone["rate"] for zone in zones), rel=1e-4)
    assert "rate of 0 for zones with no events" in result.run["notice"]


def test_mmax_is_the_largest_event_or_the_floor(cli, study):
    study.loc[study.lon > 140, "mj"] = study.mj.clip(upper=6.5)
    study.loc[study.index[study.lon < 140], "mj"] = study.mj.clip(upper=6.0)
    study.loc[study.index[study.lon < 140][0], "mj"] = 7.0
    study.to_csv("events.csv", index=False)
    found = [[zone[key] for key in ("m_max", "m_max_model1", "m_max_model2")] for zone in run(cli)["zones"]]
    assert found == [[7, 7, 7.3], [6.8, 6.8, 7.3], [6.8, 6.8, 7.3]]
    assert run(cli, "--m-max-floors", "none")["zones"][1]["m_max"] <= 6.5


def test_selection_by_depth_time_and_kind(cli, study):
    study["type"] = np.where(study.index % 5 == 0, "quarry blast", "earthquake")
    study.to_csv("events.csv", index=False)
    found = run(cli, "--no-decluster", "--start", 1950, "--end", 1999, "--max-depth", 13, "--min-magnitude", 5.2)
    count = len(study.query("type == 'earthquake' and 1950 <= year < 2000 and depth_km <= 13 and mj >= 5.2"))
    assert sum(zone["rate"] for zone in found["zones"]) == pytest.approx(count / 50)
    assert any("quarry_blast" in warning for warning in found["warnings"])


def test_magnitude_types_are_never_mixed_in_silence(cli, study):
    study = study.rename(columns={"mj": "mag"}).assign(magType=np.resize(["mww", "mwc", "mb"], len(study)))
    study.to_csv("events.csv", index=False)
    mixed, chosen = run(cli), run(cli, "--magnitude-types", "Mw")
    assert any("mixed" in warning for warning in mixed["warnings"]) and "magnitude types" in mixed["notice"]
    assert [own["zones"][0]["magnitude_scale"] for own in (mixed, chosen)] == ["", "Mw"]
    assert "magnitude types" not in chosen["notice"]


def test_a_file_given_twice_counts_once(cli, study):
    assert run(cli, "events.csv")["zones"] == run(cli)["zones"]


def test_a_zone_with_no_id_goes_by_its_name(cli, study):
    Path("zones.geojson").write_text(Path("zones.geojson").read_text().replace('"id"', '"id": null, "NAME"'))
    assert [zone["id"] for zone in run(cli)["zones"]] == ["西", "east", "quiet"]


def test_plots(cli, study):
    assert "西" in cli("catalog", "events.csv", "--zones", "zones.geojson").out
    drawn = {path.stem for path in Path("hazard-out").glob("*.png") if path.stat().st_size > 10_000}
    assert drawn == {"epicentres", "magnitude_frequency", "depths", "completeness"}


@pytest.mark.parametrize(
    "text, options, message",
    [
        (FORMATS["jma"].replace("0203", "0230"), [], "line 1: there is no such time as 2001-02-30"),
        (FORMATS["jma"][:130], [], "line 2: the record has 32 characters"),
        (FORMATS["jma"].replace("14145", "14x45"), [], "line 2: longitude (columns 33-36)"),
        (FORMATS["comcat"].replace("latitude,longitude", "longitude,latitude"), [], "are the two swapped"),
        (FORMATS["comcat"].replace("12.5", "12500"), [], "line 2: depth is 12500 km"),
        (FORMATS["comcat"].replace("6.1", "61"), [], "line 2: magnitude is 61"),
        (FORMATS["quakeml"][:-30], [], "broken XML"),
        ("date,lon,lat,mag\n01/02/2001,140,37,5\n", [], "ambiguous"),
        ("date,lon,lat,mj,mw\n2001-02-01,140,37,5,5\n", [], "Choose with --magnitude-scale"),
        (FORMATS["jma"], ["--min-magnitude", 7], "none is left of magnitude 7"),
        (FORMATS["jma"], ["--start", 2020, "--end", 2010], "is empty"),
        (FORMATS["jma"], ["--completeness", "1990:6,1950:5"], "earlier year"),
        (FORMATS["jma"].replace(" 14", " 12"), [], "lies in a zone"),
    ],
    ids=range(13),
)
def test_bad_input(cli, study, text, options, message):
    Path("bad.txt").write_text(text)
    outcome = cli("catalog", "bad.txt", "--zones", "zones.geojson", *options)
    assert outcome.status == 2 and message in outcome.err and not Path("hazard-out").exists()
