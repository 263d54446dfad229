"""Catalogs as agencies and people lay them out, and values that cannot be right. All events here are invented."""

import io
import random
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from api.project.test_catalog_command import FORMATS, jma

from hazard.cautions import collected_warnings
from hazard.errors import InputError
from hazard.files.catalogs.catalog_files import read_catalog
from hazard.files.parsing.text import InputFile
from hazard.invocation import public_function

FAULTS = Path(__file__).parents[2] / "data" / "faults"
TIMES = pd.to_datetime(["1990-02-10 22:01:51", "1996-12-31 03:04:05", "2004-07-25 00:30:00"])
SECONDS = [time.timestamp() for time in TIMES]


@public_function
def read(text, *choices):
    """The events that can be used, and all warnings."""
    data = text if isinstance(text, bytes) else text.encode()
    events, _, notes = read_catalog(InputFile(Path("catalog"), data), *choices)
    usable = ~np.isnan(events.seconds + events.lon + events.magnitude)
    return events[usable], " ".join(notes + collected_warnings())


def dated(headings, pattern):
    return f"{headings},lat,lon,mw\n" + "".join(f"{time.strftime(pattern)},36,140,5.1\n" for time in TIMES)


@pytest.mark.parametrize(
    "headings, pattern",
    [
        *(
            (headings, "%Y,%m,%d,%H,%M,%S")
            for headings in (
                *(
                    "Year,Mo,Da,Ho,Mi,Se",
                    "yr,mo,dy,hr,mn,sc",
                    "YYYY,MM,DD,HH,mm,ss",
                    "Y,M,D,h,m,s",
                    "年,月,日,時,分,秒",
                ),
                *("Jahr,Monat,Tag,Stunde,Minute,Sekunde", "year,mn,dy,hr,mi,sec", "year,month,date,hour,min,seconds"),
            )
        ),
        ("mo,hr,year,min,day,sec", "%m,%H,%Y,%M,%d,%S"),
        ("dd,mm,yyyy,hh,mm,ss", "%d,%m,%Y,%H,%M,%S"),
        ("year,month,day,time", "%Y,%b,%d,%H:%M:%S"),
        ("year,month,day,hora", "%Y,%m,%d,%H:%M:%S"),
        ("year,doy,hour,minute,second", "%Y,%j,%H,%M,%S"),
        ("year,day,time", "%Y,%j,%H:%M:%S"),
        ("year,mody,hhmmss", "%Y,%m%d,%H%M%S"),
        ("年,月日,時刻", "%Y,%m月%d日,%H時%M分%S秒"),
        ("date,time", "%Y%m%d,%H%M%S"),
        ("date,hour,minute,second", "%Y-%m-%d,%H,%M,%S"),
        ("UTC Date,UTC Time", "%Y-%m-%d,%H:%M:%S"),
        ("Date (yyyy/mm/dd),Time (JST)", "%Y/%m/%d,%H:%M:%S"),
        ("year,time", "%Y,%Y-%m-%dT%H:%M:%SZ"),
        ("date,time", "%Y-%m-%d,%Y-%m-%d %H:%M:%S"),
        ("year,month,day,hour,minute,second", "%Y.123,%m,%d,%H,%M,%S"),
    ],
)
def test_any_heading_of_a_date(headings, pattern):
    events, warnings = read(dated(headings, pattern))
    assert events.seconds.tolist() == SECONDS and events.magnitude.tolist() == [5.1] * 3 and not warnings


def test_hours_and_minutes_are_not_taken_for_a_year():
    assert read(dated("date,time", "%Y-%m-%d,%H%M"))[0].seconds.tolist() == [s - s % 60 for s in SECONDS]


@pytest.mark.parametrize(
    "odd", ["", "2016-12-31T23:59:60.000Z", "2016-02-30T00:00:00.000Z", "2016/12/31 23:59:59.000Z"]
)
def test_a_long_column_of_dates_gives_what_a_short_one_does(odd):
    times = pd.date_range("1703-12-31", periods=1200, freq="2000h1500ms")
    cells = [f"{time.isoformat(timespec='milliseconds')}Z" for time in times] + [odd] * bool(odd)
    events, warnings = read("time,lon,lat,mag\n" + "".join(f"{cell},140,36,5\n" for cell in cells))
    assert events.seconds[:1200] == pytest.approx([time.timestamp() for time in times], abs=1e-4, rel=0)
    assert ("is not a date" in warnings) == ("02-30" in odd) and len(events) == len(cells) - ("02-30" in odd)


def test_a_decimal_year():
    events, _ = read("decimal year,lon,lat,M\n2001.5,140,36,5\n")
    assert events.seconds[0] == pd.Timestamp("2001-07-02 12:00").timestamp()


def test_month_and_day_under_unknown_headings_are_read_with_a_warning():
    events, warnings = read(dated("year,kk,pv", "%Y,%m,%d"))
    assert events.seconds.tolist() == [s - s % 86_400 for s in SECONDS] and "read as month and day" in warnings


@pytest.mark.parametrize(
    "headings, date", [("year", "1990"), ("year,month,day,hour", "1990,2,3,4"), ("date,H", "1990-02-03,12")]
)
def test_m_beside_a_date_may_be_the_magnitude(headings, date):
    assert read(f"{headings},M,lon,lat\n{date},5.5,140,36\n{date},6,140,36\n")[0].magnitude.tolist() == [5.5, 6]


@pytest.mark.parametrize("seed", range(40))
def test_a_renamed_moved_or_added_column_changes_nothing_in_silence(seed):
    rng = random.Random(seed)
    table = pd.read_csv(FAULTS / "catalog-day-column-ignored" / "long.csv", nrows=20).assign(type="earthquake")
    expected, _ = read(table.to_csv(index=False))
    if seed % 2:
        table = table.rename(columns={rng.choice(table.columns): rng.choice(["xx", "value", "col 3"])})
    else:
        table[rng.choice(["m", "h", "d", "s", "mo", "mm", "datum shift", "depth_m", "ms"])] = 7
    try:
        events, warnings = read(table[rng.sample(list(table), table.shape[1])].to_csv(index=False))
    except InputError:
        return
    assert warnings or all(
        np.array_equal(a, b) for a, b in zip(vars(events).values(), vars(expected).values(), strict=True)
    )


@pytest.mark.parametrize(
    "name, count, warning",
    [
        *((name, 30, "") for name in ("isc", "iscgem", "long_preamble", "jma_unknown_time")),
        ("historical", 30, "line 2: the date has no month. Left out: 1 row, up to magnitude 7."),
        ("jma_sixty_minutes", 31, ""),
    ],
)
def test_agency_layouts(name, count, warning):
    events, warnings = read((FAULTS / "catalog-agency-layouts" / f"{name}.csv").read_bytes())
    assert len(events) == count and set(events.kind) == {"earthquake"} and warning in warnings
    assert bool(warnings) == bool(warning) and events.magnitude[-30:-27].tolist() == [5.1, 5, 5]
    assert count == 30 or events.lat[0] == 36


ISC = """<html><pre>
DATA_TYPE EVENT_CATALOGUE
--EVENT--|--------ORIGIN (PRIME HYPOCENTRE)--------|------MAGNITUDES-----...
  EVENTID,TYPE,AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR   ,TYPE  ,MAG
        1,  ke,ISC      ,2001-02-03,04:05:06.50, 37.5000, 140.2500, 12.5,      ,ISC      ,mb    , 5.6,GCMT ,MW , 6.1,
        2,  kh,ISC      ,2002-02-03,04:05:06.50, 37.5000, 140.2500,  0.0,TRUE  ,ISC      ,mb    , 4.0
        3,  se,ISC      ,2003-02-03,04:05:06.50, 37.5000, 140.2500, 10.0,TRUE

STOP
</pre>Agencies, with addresses</html>
"""


def test_the_isc_bulletin_as_it_is_downloaded():
    events, warnings = read(ISC)
    assert events.magnitude.tolist() == [5.6, 4] and events.kind.tolist() == ["earthquake", "kh"] and not warnings
    assert read(ISC, None, ["Mw"])[0].magnitude.tolist() == [6.1, 4]


def test_a_column_headed_type_is_told_by_what_it_holds():
    text = "date,lon,lat,mag,type\n2001-02-03,140,36,5,{}\n2002-02-03,140,36,5,{}\n"
    assert read(text.format("ML", "MW"))[0].magnitude_type.tolist() == ["ML", "Mw"]
    assert read(text.format("mining explosion", "earthquake"))[0].kind.tolist() == ["mining_explosion", "earthquake"]
    assert set(read(text.format("BDC", ""))[0].kind) == {"earthquake"}
    assert read(text.replace("type", "magtype").format("l", "d"))[0].magnitude_type.tolist() == ["ML", "md"]


def test_of_several_columns_each_event_takes_the_first_wanted_magnitude_that_it_has():
    events, warnings = read("date,lon,lat,ml,mw\n2001-02-03,140,36,5,5.2\n2002-02-03,140,36,4,\n", None, ["Mw", "ML"])
    assert events.magnitude.tolist() == [5.2, 4] and events.magnitude_type.tolist() == ["Mw", "ML"] and not warnings


def test_units_and_minutes_in_their_own_columns():
    events, warnings = read("日付,緯度(度),緯度(分),経度(度),経度(分),深さ(m),M\n2001-02-03,36,30,-140,15,12500,5\n")
    assert (events.lat[0], events.lon[0], events.depth_km[0], warnings) == (36.5, -140.25, 12.5, "")


GOOD = "date,time,lon,lat,depth,mag\n" + "".join(f"200{n}-02-13,04:05,140,36,1{n},5.{n}\n" for n in range(10))


@pytest.mark.parametrize(
    "row, message",
    [
        *(
            (f"2011-02-03,04:05,140,36,10,{size}", f"magnitude is {size}. That was read as unknown")
            for size in (-9.9, 0, 99, 9.99, -999)
        ),
        ("2011-02-03,04:05,140,36,10,61", "magnitude is 61. Left out: 1 row."),
        ("2011-02-03,04:05,140,36,10,big", "mag 'big' cannot be read. Left out: 1 row."),
        ("2011-02-03,04:05,36,140,10,7.5", "not on the Earth. Left out: 1 row, up to magnitude 7.5."),
        ("2011-02-03,04:05,0,0,10,5", "latitude 0. That was read as unknown"),
        ("2011-02-03,04:05,-999,-999,10,5", "latitude -999. That was read as unknown"),
        ("2011-02-30,04:05,140,36,10,5", "is not a date"),
        ("1703,,140,36,10,8", "no month. Left out: 1 row, up to magnitude 8."),
    ],
)
def test_a_row_that_cannot_be_used_is_left_out_and_named(row, message):
    events, warnings = read(GOOD + row)
    assert len(events) == 10 and "line 12: " in warnings and message in warnings


@pytest.mark.parametrize(
    "row, time, depth_km, message",
    [
        *(
            (f"2011-02-03,04:05,140,36,{depth},5", "2011-02-03 04:05", np.nan, "unknown")
            for depth in (-999, 999.9, 12500)
        ),
        ("2011-02-03,04:05,140,36,shallow,5", "2011-02-03 04:05", np.nan, "no depth"),
        ("2011-02-03,時分不明データ,140,36,10,5", "2011-02-03", 10, "midnight"),
        ("1962年08月,日時分不明データ,140,36,10,5", "1962-08-01", 10, "first of its month"),
    ],
)
def test_an_event_is_kept_without_what_is_not_known_of_it(row, time, depth_km, message):
    events, warnings = read(GOOD + row)
    assert events.seconds[10] == pd.Timestamp(time).timestamp() and message in warnings
    assert events.depth_km[9:] == pytest.approx([19, depth_km], nan_ok=True)


def test_marks_of_unknown_depth_do_not_turn_the_others_over():
    events, _ = read(GOOD + "2011-02-03,04:05,140,36,-99,5\n" * 20)
    assert events.depth_km[:10].tolist() == list(range(10, 20)) and np.isnan(events.depth_km[10:]).all()


def test_a_magnitude_of_zero_among_small_ones_is_real():
    events, warnings = read(GOOD.replace(",5.", ",0."))
    assert events.magnitude[0] == 0 and not warnings


@pytest.mark.parametrize(
    "text, message",
    [
        (GOOD + "soon,,140,36,10,5\n" * 11, "Of 21 rows, 11 cannot be used"),
        (GOOD + "2011-02-03,,140,36,9500,5\n" * 4, "column of metres"),
        ("year,month,day,lon,lat,mag\n95,1,17,135,34.6,7.3\n11,3,11,143,38,9\n", "Write years in full"),
        ("year,day,lon,lat,mag\n1995,17,135,34.6,7.3\n", "none of months"),
        ("time,lon,lat,mag\n05:46:52,135,34.6,7.3\n", "no column date"),
        ('{"type": "FeatureCollection"}', "Download it as CSV"),
    ],
    ids=range(6),
)
def test_a_file_that_is_mostly_unusable_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_one_bad_record_does_not_stop_jma_or_quakeml():
    events, warnings = read("\n".join([jma(), jma(lon=" 14x1500"), jma(size="70J")]))
    assert events.magnitude.tolist() == [6.1, 7] and "line 2: longitude" in warnings
    start, rest = FORMATS["quakeml"].split("<event ", 1)
    broken = "<event " + rest.split("</event>")[0].replace("6.1", "big") + "</event>"
    events, warnings = read(f"{start}{broken}<event {rest}")
    assert events.magnitude.tolist() == [6.1, 5.2] and "'big' is not a number" in warnings


ZMAP = "140.25 37.5 2001.09 2 3 6.1 12.5 4 5 6.5\n1.4175e+02  38.25  2.016e+03  12  31  5.2  40  23  59\n"


def test_zmap_takes_its_month_and_day_before_a_rounded_decimal_year():
    pytest.importorskip("obspy")
    events, expected = read(ZMAP.replace("2.016e+03", "2.015999e+03"))[0], read(FORMATS["comcat"])[0]
    for name in ("seconds", "lon", "lat", "depth_km", "magnitude"):
        assert getattr(events, name) == pytest.approx(getattr(expected, name), abs=1e-3)


def test_without_obspy_the_format_and_the_extra_are_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(InputError, match=r"ZMAP catalog.*hazard\[obspy\]"):
        read(ZMAP)


def obspy_sample(name):
    package, _, name = name.partition("/")
    path = Path(pytest.importorskip("obspy").__file__).parent / "io" / package / "tests" / "data" / name
    return path.read_bytes() if path.exists() else pytest.skip("this ObsPy came without its sample files")


@pytest.mark.parametrize(
    "name, count, first",
    [  # the first event's longitude, latitude, depth and magnitude, as each file prints them
        ("ndk/multiple_events.ndk", 6, (144.22, 21.86, 152.1, 2 / 3 * (np.log10(2.052e24) - 16.1))),
        ("nordic/select.out", 50, (170.376, -43.34, 8.5, 0.6)),
        ("iaspei/19670130012028.isf", 1, (44.31, 41.09, 11, 4.5)),
        ("hypodd/example.pha", 2, (10.4496, 40.2254, 9.408, 3.5)),
        ("cmtsolution/MULTIPLE_EVENTS", 4, (-176.96, -29.25, 47.8, 7.26)),
        ("seiscomp/qml-example-1.2-RC3.sc3ml", 1, (176.007, -38.285, 0.156, 3.662)),
        ("csv/events.txt", 2, (93.0144, 2.2376, 26.3, 8.6)),
    ],
)
def test_formats_of_obspy(name, count, first):
    events, warnings = read(obspy_sample(name))
    assert len(events) == count and not warnings
    assert (events.lon[0], events.lat[0], events.depth_km[0], events.magnitude[0]) == pytest.approx(first, abs=0.006)


def test_an_event_that_obspy_skips_is_counted():
    events, warnings = read(obspy_sample("ndk/multiple_events.ndk").replace(b"12:53:51", b"12:73:51"))
    assert len(events) == 5 and "ObsPy skipped an event" in warnings and "Left out: 1 row" in warnings


def test_obspy_is_given_bytes_and_a_format_and_no_entities(monkeypatch):
    calls = []
    monkeypatch.setattr(pytest.importorskip("obspy"), "read_events", lambda *a, **k: calls.append((*a, k)) or [])
    for text, message in ((ZMAP, "no events"), ('<!DOCTYPE a [<!ENTITY a "b">]><seiscomp>&a;</seiscomp>', "entities")):
        with pytest.raises(InputError, match=message):
            read(text)
    assert [(type(source), options) for source, options in calls] == [(io.BytesIO, {"format": "ZMAP"})]


@pytest.mark.parametrize("headings, pattern", [("time", "%F %T"), ("year,month,day,time", "%Y,%m,%d,%T")])
@pytest.mark.parametrize("row", ["STOP", "2005-01-01,36.", "2005,1,1,0,36,5,140,5,5,1", "Total,3,,"])
def test_a_footer_or_a_cut_row_is_left_out_and_counted(headings, pattern, row):
    events, warnings = read(dated(headings, pattern) + row)
    assert events.seconds.tolist() == SECONDS
    assert "line 5" in warnings and "Left out: 1 row" in warnings


def test_an_unquoted_place_is_read_unless_a_number_was_pushed_into_it():
    rows = "1990-01-01,36,140,5.1,Mito, Japan\n" * 2 + "1991-01-01,36,5,140,5.2,Mito\n"
    events, warnings = read("time,lat,lon,mw,place\n----------\n" + rows)
    assert events.magnitude.tolist() == [5.1, 5.1] and "line 5: the row has 6 values" in warnings
    events, warnings = read("date lat lon mw region\n1990-01-01 36 140 5.1 OFF IBARAKI PREF\n")
    assert events.magnitude.tolist() == [5.1] and not warnings


@pytest.mark.parametrize("pattern", ["%F,%H.%M.%S", "%F,%Hh%Mm%Ss", "%F,%H時%M分%S秒頃"])
def test_other_spellings_of_the_time_of_day(pattern):
    events, warnings = read(dated("date,time", pattern))
    assert events.seconds.tolist() == SECONDS and not warnings


def test_a_column_of_unreadable_times_draws_a_warning():
    assert "placed at midnight" in read(dated("date,time", "%F,night"))[1]


@pytest.mark.parametrize("day", ["", "15"])
def test_year_point_month_is_not_a_decimal_year(day):
    rows = "".join(f"{1990 + month}.{month:02}{day},36,140,5\n" for month in range(1, 13))
    with pytest.raises(InputError, match=r"year\.month"):
        read("date,lat,lon,mw\n" + rows)


@pytest.mark.parametrize("largest, doubted", [(59, True), (99, False)])
def test_decimals_that_look_like_minutes(largest, doubted):
    rows = "".join(f"1990-01-01,{35 + n % 3}.{n:02},{139 + n % 4}.{n:02},5\n" for n in range(largest + 1))
    assert ("35°30′" in read("date,lat,lon,mw\n" + rows)[1]) == doubted


def test_an_event_that_its_agency_withdrew_is_no_earthquake():
    rows = "".join(f"1990-01-01,36,140,5,{status}\n" for status in ("reviewed", "deleted"))
    assert read("date,lat,lon,mw,status\n" + rows)[0].kind.tolist() == ["earthquake", "deleted"]
