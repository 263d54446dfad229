import shutil
from pathlib import Path

import pytest

import hazard
from hazard.files.ground.soil_columns import read_column
from hazard.soil.names import meaning_of

FAULTS = Path(__file__).parents[2] / "data" / "faults"
EVERY_METRE = [{"開始深度": depth + 0.15, "合計打撃回数": 5, "合計貫入量": 30} for depth in range(1, 8)]


def element(tag, fields):
    return f"<{tag}>{''.join(f'<{tag}_{key}>{value}</{tag}_{key}>' for key, value in fields.items())}</{tag}>\n"


@pytest.fixture
def log(tmp_path):
    def write(strata=((8, "砂"), (10, "砂岩")), tests=EVERY_METRE, water=((1, 12),), more=""):
        body = [element("岩石土区分", {"下端深度": depth, "岩石土名": name}) for depth, name in strata]
        body += [element("標準貫入試験", test) for test in tests]
        body += [element("孔内水位", {"孔内水位": depth, "水位種別コード": code}) for depth, code in water]
        text = f'<ボーリング情報 DTD_version="3.00"><コア情報>{"".join(body)}{more}</コア情報></ボーリング情報>'
        (tmp_path / "log.xml").write_text(text, "utf-8")
        return tmp_path / "log.xml"

    return write


def assessed(path, **options):
    result = hazard.liquefaction(path, pga=300, **options)
    return result.liquefaction.pl[0], " ".join(result.run["warnings"])


@pytest.fixture
def pl_of_table(tmp_path):
    """Of the same ground as the logs', typed as a table."""

    def pl(soil, water_m=1, spt_n=5):
        (tmp_path / "same.csv").write_text(f"thickness_m,soil,spt_n\n8,{soil},{spt_n}\n,rock,\n")
        return pytest.approx(assessed(tmp_path / "same.csv", water_table=water_m)[0], rel=1e-3)

    return pl


def test_the_shallowest_reading_is_the_water_table(pl_of_table):
    path = FAULTS / "boring-water-readings" / "b.xml"
    pl, warnings = assessed(path)
    assert pl == pl_of_table("sand", 1.2) and round(pl) == 22 and "from 1.2 to 9.6 m" in warnings
    assert assessed(path, water_table=2) == (pl_of_table("sand", 2), "")


@pytest.mark.parametrize(
    ("readings", "depth_m", "words"),
    [
        ([(2, 12), (2.1, 12), (-99.99, 91), (9999, ""), ("", 91), (0, 11)], 2, ""),
        ([(0, ""), (3, 12)], 3, "left out: 0"),
        ([(0.5, 21), (3, 12)], 3, "marked as no water"),
        ([(428.5, ""), ("0-2.30", ""), (3, "")], 3, "not a depth"),
        ([(0, 99)], 0, "dry hole"),
        ([(-1.5, 12)], 0, "sign"),
        ([(2, 22)], 2, "drilling mud"),
    ],
)
def test_which_readings_are_credible(log, readings, depth_m, words):
    column = read_column(log(water=readings))
    assert column.water_table_m == depth_m
    assert words in column.notes[0] if words else not column.notes


@pytest.mark.parametrize("name", ["dry.xml", "dry_sentinel.xml"])
def test_a_dry_hole_needs_a_water_table(name):
    with pytest.raises(hazard.InputError, match="--water-table"):
        assessed(FAULTS / "boring-dry-hole" / name)


@pytest.mark.parametrize("name", ["fill.xml", "clay.xml"])
def test_clay_fill_is_clay(name):
    assert assessed(FAULTS / "boring-clay-fill" / name) == (0, "")


@pytest.mark.parametrize(
    ("name", "soil", "certain"),
    [
        ("盛土・礫混じり粘土", "clay", True),
        ("シルト混り砂礫・盛土", "gravel", True),
        ("盛土(砂質シルト)・砂質シルト互層", "sandy_silt", True),
        ("崖錐堆積物(礫混り粘土)", "clay", True),
        ("埋土(粘性土主体)", "clay", True),
        ("火山灰質盛土", "volcanic_ash_fill", True),
        ("砂利・礫混り粘性土", "clay", True),
        ("砂・礫混じりシルト", "silt", True),
        ("高有機質土(腐植土)", "peat", True),
        ("凝灰角礫岩", "R", True),
        ("シルト岩", "R", True),
        ("砂岩・頁岩互層 砂岩優勢層", "R", True),
        ("軟岩II", "R", True),
        ("強風化混在岩・", "RW", True),
        ("アスファルト", "concrete", True),
        ("砂・粘土互層", "fine_sand", False),
        ("砂粘土互層", "fine_sand", False),
        ("強風化花崗岩(マサ土)", "fine_sand", False),
        ("盛土(風化岩)", "fill", False),
        ("不明", "", False),
    ],
)
def test_the_meaning_of_names(name, soil, certain):
    assert (meaning_of(name).soil, meaning_of(name).certain) == (soil, certain)


def test_an_unknown_name_is_sand_unless_it_is_hard_and_under_rock(log):
    path = log([(8, "不明"), (10, "砂岩"), (12, "その他")])
    assert [layer.soil for layer in read_column(path).layers[-3:]] == ["fine_sand", "R", "RW"]
    assert "0 to 8 m: The name '不明'" in assessed(path)[1]


def test_untested_sand_does_not_take_the_n_of_rock(pl_of_table):
    pl, warnings = assessed(FAULTS / "boring-untested-stratum" / "b.xml")
    assert pl == pl_of_table("sand", spt_n=7) and "0 to 8 m: The stratum has no penetration test" in warnings


def test_a_thin_untested_stratum_takes_the_n_of_like_soil_and_matters_only_if_wet(log):
    path = log([(1, "中砂"), (8, "砂"), (10, "砂岩")])
    assert read_column(path).layers[0].spt_n == 5 and not assessed(path)[1]
    assert "0 to 1 m" in assessed(path, water_table=0)[1]


def test_soil_far_from_its_only_test_draws_a_warning(log):
    assert "over 2 m away" in assessed(log(tests=EVERY_METRE[-1:]))[1]


@pytest.mark.parametrize(
    ("fields", "spt_n", "words"),
    [
        ({"合計打撃回数": 0, "合計貫入量": 0, "備考": "反発"}, 50, ""),
        ({"合計打撃回数": 99, "備考": "貫入不能"}, 50, ""),
        ({"合計打撃回数": "50/10"}, 50, ""),
        ({"合計打撃回数": "00", "備考": "ハンマー自沈"}, 0, ""),
        ({"0_10打撃回数": 3, "10_20打撃回数": 4, "20_30打撃回数": 5, "合計貫入量": 30}, 12, ""),
        ({"0_10打撃回数": 3, "合計打撃回数": 12, "合計貫入量": 30}, 12, "not the sum"),
        ({"合計打撃回数": 0, "合計貫入量": 0}, 0, "rebounded"),
        ({"合計打撃回数": 12}, 12, "no penetration"),
        ({"合計打撃回数": 12, "合計貫入量": 300}, 12, "millimetres"),
        ({"合計貫入量": 30}, 5, "left out"),
    ],
)
def test_how_a_test_is_read(log, fields, spt_n, words):
    column = read_column(log(tests=[{"開始深度": 0.15, **fields}, *EVERY_METRE]))
    assert column.layers[0].spt_n == spt_n
    assert words in column.notes[0] if words else not column.notes


@pytest.mark.parametrize(("name", "soil"), [("no_penetration", "sand"), ("v210", "sand"), ("terrace", "gravel")])
def test_ordinary_logs_give_a_result(pl_of_table, name, soil):
    pl, warnings = assessed(FAULTS / "boring-refused" / f"{name}.xml")
    assert pl == pl_of_table(soil) and ("--soil-class" in warnings) == (name == "terrace")


def test_a_name_is_given_a_class_by_an_option_or_by_a_table_beside_the_log(cli, pl_of_table):
    path = Path(shutil.copy(FAULTS / "boring-refused" / "terrace.xml", "."))
    Path("soil_names.csv").write_text("name,soil\n段丘堆積物,medium_sand\nother,peat\n", "cp932")
    assert assessed(path) == (pl_of_table("medium_sand"), "")
    assert any(item.name == "soil_names.csv" and item.sha256 for item in read_column(path).inputs)
    command = ("liquefaction", path, "--pga", 300, "--no-plot", "--soil-class")
    assert "PL 0.0" in cli(*command, "段丘堆積物=Ds1").out
    assert "Did you mean '段丘堆積物'" in cli(*command, "段丘=clay").err
    assert "unknown soil 'cley'" in cli(*command, "段丘堆積物=cley").err


def test_measured_velocities_replace_those_from_n(log):
    intervals = [(0, 3, 120), (3, 9, 210), (9, 20, 640)]
    more = "".join(element("S波試験", {"上端深度": top, "下端深度": end, "速度": vs}) for top, end, vs in intervals)
    column = read_column(log(more=more))
    assert column.period_s == pytest.approx(4 * (3 / 120 + 6 / 210 + 1 / 640)) and column.half_space.vs_m_s == 640


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (element("地質時代", {"上端深度": 4, "下端深度": 8, "地質時代名": "更新世"}), "before the Holocene"),
        ("<ボーリング基本情報><掘進角度>45.00</掘進角度></ボーリング基本情報>", "45° from the vertical"),
    ],
)
def test_what_the_log_says_and_the_column_cannot_hold_draws_a_warning(log, more, words):
    assert words in assessed(log(more=more))[1]


@pytest.mark.parametrize("penetration", [0, 0.3, 3])
def test_a_drive_that_stops_early_without_refusal_is_doubted(log, penetration):
    assert "stop within 15 cm" in assessed(log(tests=[test | {"合計貫入量": penetration} for test in EVERY_METRE]))[1]


def test_a_penetration_of_999_is_missing(log, pl_of_table):
    pl, warnings = assessed(log(tests=[test | {"合計貫入量": 999} for test in EVERY_METRE]))
    assert pl == pl_of_table("sand") and "taken as 30 cm" in warnings


@pytest.mark.parametrize("name", ["盛土(コンクリートガラ)", "埋土(アスファルト片混じり)"])
def test_rubble_is_fill_and_not_paving(log, pl_of_table, name):
    pl, warnings = assessed(log(strata=((8, name), (10, "砂岩"))))
    assert pl == pl_of_table("fill") and "does not settle the soil" in warnings


@pytest.mark.parametrize(
    ("remark", "water_m"), [("地下水なし", None), ("孔内水位認められず", None), ("湧水なし", 3), ("無水掘り", 3)]
)
def test_a_remark_may_say_that_the_hole_is_dry(log, remark, water_m):
    reading = element("孔内水位", {"孔内水位": 3, "水位種別コード": 99, "水位種別備考": remark})
    assert read_column(log(water=(), more=reading)).water_table_m == water_m


def test_water_at_the_bottom_of_the_hole_is_doubted(log):
    assert "may be a dry hole" in assessed(log(water=((10, 12),)))[1]
