import io
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazard.errors import InputError, Place
from hazard.files.catalogs.columns import read_event_table
from hazard.files.parsing import tables
from hazard.files.parsing.dates import seconds_of
from hazard.files.parsing.tables import read_table
from hazard.files.parsing.text import InputFile
from hazard.invocation import running

TEXT = "id,name,length_km\nf1,柏崎,31.5\nf2,b,1200\n"
WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F) if chr(code) != ","}
seeded = settings(derandomize=True, deadline=None, max_examples=200, database=None)


def read(data, required=("id",)):
    return read_table(InputFile(Path("t.csv"), data.encode() if isinstance(data, str) else data), required)


def workbook(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def parquet(**columns):
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream)
    return stream.getvalue()


def when(*cells):
    return seconds_of(cells, "time", lambda row: Place("t", row + 1)).tolist()


def at(*parts):
    return (datetime(*parts) - datetime(1970, 1, 1)).total_seconds()


@pytest.fixture(params=["by row", "in bulk"])
def either_path(request, monkeypatch):
    monkeypatch.setattr(tables, "LARGE_BYTES", 0 if request.param == "in bulk" else 10**9)


SPELLINGS = {
    **{name: TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "cp932", "utf-16", "utf-16-le", "utf-16-be")},
    **{repr(mark): TEXT.replace(",", mark) for mark in (";", "\t", "|", " , ", "   ")},
    **{repr(end): TEXT.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n", "\n# note, a, b\n")},
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "German grouping": TEXT.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "English grouping": TEXT.replace("1200", '"1,200"'),
    "spaced grouping": TEXT.replace("1200", "1\u00a0200"),
    "full width": TEXT.translate(WIDE),
    "case and units": TEXT.replace("id,name,length_km", "ID,Name,Length (km)"),
    "title": 'Faults, by "length"\n\n' + TEXT,
    "open quote in a note": '# source: a,"b\n' + TEXT,
    "remarks": TEXT.replace("\n", ",備考\n"),
    "commented header": "#" + TEXT,
    "xlsx": workbook(
        [["cover"]], [["Faults"], [], ["id", "name", "length_km"], ["f1", "柏崎", 31.5], ["f2", "b", 1200]]
    ),
    "parquet": parquet(id=["f1", "f2"], name=["柏崎", "b"], length_km=[31.5, 1200]),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_table(name, either_path):
    table = read(SPELLINGS[name], ("id", "length_km"))
    assert list(table.columns) == ["id", "name", "length_km"]
    assert table.columns["name"][0] == "柏崎"
    assert table.numbers("length_km").tolist() == [31.5, 1200]


@pytest.mark.parametrize(
    ("data", "cause", "line"),
    [
        ("id;x\na;1,234\n", "ambiguous", 2),
        ("id,x\na,1\n\nb,nan\n", "not a number", 4),
        ("id,x\na,1\nb,\n", "blank", 3),
        ("id,x\na,1_0\n", "not a number", 2),
        ("id,x\na,1,5\n", "3 values for 2", 2),
        ("id,x,y\na,1,2\nb,1\n", "2 values for 3", 3),
        ('id,x,y\na,1,"open\nb,2,c\n', "quote", 2),
        ("id,x,X\na,1,2\n", "repeated", 1),
        ("title\nid,y\na,1\n", "no column x", 2),
        ("id,x\n", "no rows", 1),
        ("id,x\nSéisme,1\nÖl,é\n".encode("cp1252"), "not text", 2),
        (workbook([["id", "x"], ["a", "=1+1"]]), "'=1\\+1' is not a number", 2),
        (b"PK\3\4 broken", "workbook", None),
        (b"PAR1 broken", "Parquet", None),
        (b"\xd0\xcf\x11\xe0", "Office", None),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_fault_is_named_with_its_line(data, cause, line, either_path):
    with pytest.raises(InputError, match=cause) as caught:
        read(data, ("id", "x")).numbers("x")
    assert caught.value.place.line == line


def test_missing_values_are_allowed_only_on_request(either_path):
    for data in ("id,x\na,\nb,2\nc,\n", "id,x\na,NaN\nb,2\nc,-\n", parquet(id=[*"abc"], x=[None, 2, np.nan])):
        np.testing.assert_array_equal(read(data).numbers("x", blank=True), [np.nan, 2, np.nan])


def test_notes_give_the_standing_and_guarded_ids_come_back():
    table = read("# standing: Assumed\n# source: a, b\nid,x\n'=a,1\n")
    assert (table.provenance("t").standing, table.provenance("t").source) == ("assumed", "a, b")
    assert table.columns["id"] == ["=a"]


def test_a_file_past_the_limit_is_refused(tmp_path):
    (tmp_path / "t").write_bytes(bytes(101))
    assert len(InputFile.read(tmp_path / "t", max_bytes=101).data) == 101
    with pytest.raises(InputError, match="larger"):
        InputFile.read(tmp_path / "t", max_bytes=100)


def test_small_files_are_read_without_pandas(tmp_path):
    (tmp_path / "a").write_text(TEXT, encoding="utf-8")
    (tmp_path / "b").write_bytes(SPELLINGS["parquet"])
    code = (
        "import sys, pathlib; from hazard.files.parsing.tables import read_table, InputFile\n"
        "for p in sys.argv[1:]: read_table(InputFile.read(pathlib.Path(p)), ['id']).numbers('length_km')\n"
        "assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "a", tmp_path / "b"], check=True)


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-01-31T13:04:05", "2024-01-31T13:04:05.000Z", "2024/1/31 13:04:05", "2024.01.31 13:04:05+09:00"),
        *("31/01/2024 13:04:05", "1/31/2024 1:04:05 PM", "31.01.2024 13:04:05,0", "31-Jan-2024 13:04:05 UTC"),
        *("January 31st, 2024, 1:04:05 p.m.", "Wed, 31 Jan 2024 13:04:05 +0000", "20240131T130405Z", "20240131130405"),
        *("2024年1月31日13時4分5秒", "令和6年1月31日(水) 午後1時04分05秒", "２０２４／０１／３１　１３：０４：０５"),
    ],
)
def test_date_spellings(cell):
    assert when(cell) == [at(2024, 1, 31, 13, 4, 5)]


def test_the_column_settles_the_order_of_day_and_month():
    assert when("01/02/2024", "13/02/2024")[0] == when("01.02.2024")[0] == at(2024, 2, 1)
    assert when("01/02/2024", "02/13/2024")[0] == at(2024, 1, 2)
    for cells in (["01/02/2024"], ["13/02/2024", "02/13/2024"], ["31/01/24"]):
        with pytest.raises(InputError, match="ambiguous"):
            when(*cells)


def test_zones_leap_seconds_and_impossible_dates():
    assert when("2024-01-01 09:00 JST", "2024-01-01T00:00Z") == [at(2024, 1, 1, 9)] * 2
    assert when("2016-12-31 23:59:60", "2016-12-31 24:00") == [at(2017, 1, 1)] * 2
    for cell in ("2023-02-29", "2024-01-01 25:00", "45322", "soon"):
        with pytest.raises(InputError, match="not a date"):
            when(cell)


def test_a_workbooks_date_and_time_columns_join():
    moment = datetime(2024, 1, 31, 13, 4, 5)
    data = workbook([["date", "time", "lon", "lat", "mw"], [moment.date(), moment.time(), 140, 36, 5]])
    assert read_event_table(InputFile(Path("events.xlsx"), data), None, ())[0].seconds.tolist() == [
        at(2024, 1, 31, 13, 4, 5)
    ]


def outcome(data):
    try:
        table = read(data)
        return dict(table.columns), list(table.lines), "x" in table.columns and table.numbers("x").tolist()
    except InputError as error:
        return str(error)


@seeded
@given(st.sampled_from([b"", b"id,x\n", b"\xff\xfe", b"PK\3\4", b"PAR1"]), st.binary(max_size=60))
def test_any_bytes_give_a_table_or_an_input_error(start, rest):
    assert outcome(start + rest)


@seeded
@given(st.sampled_from(["parquet", "xlsx"]), st.integers(0, 10_000), st.integers(0, 255))
def test_a_damaged_binary_table_gives_a_table_or_an_input_error(kind, position, byte):
    data = bytearray(SPELLINGS[kind])
    data[position % len(data)] = byte
    assert outcome(bytes(data))


@seeded
@given(st.lists(st.tuples(*[st.text('12,. "#-e３', max_size=5)] * 3), min_size=1, max_size=4))
def test_the_bulk_path_agrees_with_the_careful_one(rows):
    text = "id;x;y\n" + "".join(";".join(row) + "\n" for row in rows)
    careful = outcome(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "LARGE_BYTES", 0)
        assert outcome(text) == careful


@seeded
@given(st.text("0123456789-/.: TZ+年月日janpm", max_size=26))
def test_any_text_gives_a_time_or_an_input_error(cell):
    for text in (cell, "2024-01-" + cell, "0001-01-01 " + cell):
        try:
            assert np.isfinite(when(text)).all()
        except InputError as error:
            assert error.place.line == 1


def test_a_data_frame_is_read_as_its_file_is():
    import pandas as pd

    frame = pd.DataFrame({"ID": ["a", "b"], "x": [0.1, "?"]}, ["first", "second"])
    frame.attrs = {"standing": "recalled", "standing of x": "assumed", "source": "a sketch"}
    with running("test"):
        table = read_table(InputFile.read(Path(tables.table_name(frame, "sites"))), ["id", "x"])
        twice = InputFile.read(Path(tables.table_name(pd.concat([frame, frame.x], axis=1), "twice")))
    saved = read_table(InputFile(Path("t.parquet"), frame.astype(str).to_parquet()), ["id", "x"])
    for found in (table, saved):
        assert (found.provenance("t").standing, found.provenance("t", "x").standing) == ("recalled", "assumed")
    with pytest.raises(InputError, match="<sites>, row second: x: "):
        table.numbers("x")
    with pytest.raises(InputError, match="<twice>, columns: column 'x' is repeated"):
        read_table(twice, ["id", "x"])
