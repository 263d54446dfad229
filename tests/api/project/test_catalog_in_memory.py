"""A catalog and zones in memory give what their files give. The events are invented."""

import json

import pandas as pd
import pytest
from seismicity.test_catalog_checks import invented

import hazard
from hazard.errors import InputError

EVENTS = invented()[:600].round({"mw": 1})
RING = [[130, 30], [146, 30], [146, 46], [130, 46], [130, 30]]
ZONES = {"type": "Feature", "properties": {"id": "A"}, "geometry": {"type": "Polygon", "coordinates": [RING]}}


def fitted(events, zones=ZONES, **options):
    return hazard.catalog(events, zones=zones, min_magnitude=4.1, **options)


@pytest.fixture(scope="module")
def from_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("catalog")
    EVENTS.to_csv(folder / "events.csv", index=False)
    (folder / "zones.geojson").write_text(json.dumps(ZONES))
    return fitted(folder / "events.csv", folder / "zones.geojson")


@pytest.mark.parametrize(
    "events",
    [
        EVENTS,
        EVENTS.to_dict("list"),
        EVENTS.set_index("time"),
        EVENTS.assign(time=EVENTS.time.dt.tz_localize("Asia/Tokyo")),
        [EVENTS[EVENTS.time < "2000"], EVENTS[EVENTS.time >= "2000"]],
    ],
)
def test_tables_in_memory(events, from_files):
    result = fitted(events)
    assert all(result[name].equals(from_files[name]) for name in from_files)
    assert result.run["warnings"] == from_files.run["warnings"]
    assert result.run["inputs"][0]["file"] == "<files>" and result.run["inputs"][0]["sha256"]


def test_standing_is_carried_from_attrs_and_through_a_result(from_files):
    events = EVENTS.copy()
    events.attrs = {"standing": "assumed", "name": "invented events"}
    again = fitted(fitted(events), start=1980, end=2019)
    assert again.zones.b[0] == from_files.zones.b[0] and "invented events" in again.run["notice"]


def test_rows_and_columns_are_named():
    events = EVENTS.assign(colour="red").rename(lambda row: f"e{row}")
    events.loc["e7", "lat"] = 123
    warnings = " ".join(fitted(events).run["warnings"])
    assert "<files>, row e7: longitude" in warnings and "'colour' is not used" in warnings


@pytest.mark.parametrize(
    "events", [None, 5, [5], {"lon": 1}, EVENTS.lon, EVENTS.to_numpy(), EVENTS.drop(columns="lat")]
)
def test_what_is_no_catalog(events):
    with pytest.raises(InputError, match="files"):
        fitted(events)


def test_pictures(from_files):
    assert all(from_files.plot(name).axes for name in ("epicentres", "magnitude_frequency", "completeness", "depths"))


def test_zones_as_a_table(from_files):
    outline = f"POLYGON (({', '.join(f'{lon} {lat}' for lon, lat in RING)}))"
    assert fitted(EVENTS, pd.DataFrame({"id": ["A"], "geometry": [outline]})).zones.equals(from_files.zones)


def test_a_tree_takes_the_result_as_it_does_its_table(tmp_path):
    result = fitted(EVENTS, out=tmp_path, plot=False)

    def curves(table):
        zones = {"kind": "zone", "table": table, "outlines": ZONES, "rake": 90}
        tree = {"ground_motion": {"model": "zhao2006_crustal"}, "sources": {"zones": zones}}
        return hazard.curves({"lon": 140, "lat": 36, "vs30_m_s": 400}, tree=tree, periods="PGA")

    found, expected = curves(result), curves(tmp_path / "zones.parquet")
    assert found.curves.equals(expected.curves)
    assert "Mmax floors" in found.run["notice"]
