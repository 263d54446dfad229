from pathlib import Path

import pytest

import hazard
from hazard.files.ground.soil_columns import read_column

MOTION = Path(__file__).parents[2] / "data" / "soil" / "motion.csv"
VS = "thickness_m,vs_m_s,density_g_cm3\n"


def column_of(tmp_path, text, encoding="utf-8"):
    (tmp_path / "column").write_bytes(text.encode(encoding))
    return read_column(tmp_path / "column")


@pytest.mark.parametrize(
    ("soil", "spt_n", "vs_m_s", "density"),
    [
        ("clay", 4, 62.48 * (4 * 5) ** 0.218, 15 / 9.80665),
        ("細砂", 10, 62.48 * (10 * 5) ** 0.218 * 1.073, 19.5 / 9.80665),
        ("Gravel", 30, 62.48 * (30 * 5) ** 0.218 * 1.199, 21 / 9.80665),
        ("peat", "", 100, 11 / 9.80665),
        ("火山灰", 10, 159.3, 15 / 9.80665),
        ("volcanic ash fill", 3, 120, 16 / 9.80665),
        ("LNP", "", 300, 21 / 9.80665),
        ("s2", "", 112.73 * 7**0.256 * 0.885, 1.8),
        ("粘性土", 9, 112.73 * 9**0.256, 1.7),
        ("Lm2", 6, 112.73 * 6**0.256 * 1.223, 1.5),
        ("As2", "", 210, 1.8),
        ("Gf", "", 2800, 2.7),
    ],
)
def test_classes_follow_the_studies(tmp_path, soil, spt_n, vs_m_s, density):
    layer = column_of(tmp_path, f"thickness_m,soil,spt_n\n10,{soil},{spt_n}\n,base,\n").layers[0]
    assert (layer.vs_m_s, layer.density_g_cm3) == pytest.approx((vs_m_s, density))


def test_sapporos_soils_are_lighter_above_the_water(tmp_path):
    column = column_of(tmp_path, "thickness_m,soil,spt_n,water_table_m\n10,fine_sand,5,2\n,rock,,\n")
    assert column.total_stress_kpa(5.0) == pytest.approx(2 * 17.5 + 3 * 19.5)
    assert column.effective_stress_kpa(5.0) == pytest.approx(2 * 17.5 + 3 * 9.5)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (VS + "5,150,1.7\n-2,200,1.8\n,600,2\n", "line 3", "negative"),
        (VS + "5,150,1.7\n10,600,2\n", "line 3", "no half-space"),
        (VS[:-1] + ",damping\n#DIV/0!,150,1.7,\n5,200,1.8,\n,600,2,\n", "line 2", "not a number"),
        (VS + "5,150,1700\n,600,2\n", "line 2", "g/cm³"),
        (VS + "5,150/200,1.7\n,600,2\n", "line 2", "two numbers"),
        (VS + "2/5,150,1.7\n,600,2\n", "line 2", "two numbers"),
        (VS + "5,0.15,1.7\n,600,2\n", "line 2", "m/s"),
        (VS + "5,150,18\n,600,2\n", "line 2", "g/cm³"),
        ("thickness_m,soil,spt_n\n5,clay,>10\n,rock,\n", "line 2", "not a number of blows"),
        ("thickness_m,soil,spt_n\n5,clay,20/100\n,rock,\n", "line 2", "centimetres or millimetres"),
        (VS + "5,,1.7\n,600,2\n", "line 2", "vs_m_s is blank"),
        ("thickness_m,soil,spt_n\n5,clay,3\n5,snad,8\n,rock,\n", "line 3", "unknown soil 'snad'"),
        ("thickness_m,soil,spt_n\n5,clay,\n,rock,\n", "line 2", "needs spt_n"),
        (VS[:-1] + ",dampng\n5,150,1.7,0.02\n,600,2,0\n", "line 1", "Did you mean 'damping'"),
        (VS[:-1] + ",damping\n5,150,1.7,5\n,600,2,0\n", "line 2", "not percent"),
        (VS[:-1] + ",curves\n5,150,1.7,rising.csv\n,600,2,\n", "rising.csv, line 4", "rises with strain"),
    ],
)
def test_bad_columns_are_refused_with_the_row(cli, text, place, cause):
    Path("c.csv").write_text(text)
    Path("rising.csv").write_text("strain,g_ratio,damping\n1e-6,1,0.01\n1e-4,0.7,0.05\n1e-3,0.8,0.1\n")
    outcome = cli("soil", "c.csv", "--motion", MOTION)
    assert outcome.status == 2 and place in outcome.err and cause in outcome.err
    assert not Path("hazard-out").exists()


@pytest.mark.parametrize(
    ("cell", "spt_n"),
    [
        *(("50/10", 50), ("50/150", 50), ("５０／８", 50), ("60/0", 50), (">50", 50), ("50+", 50), ("50以上", 50)),
        *(("貫入不能", 50), ("1/45", 30 / 45), ("12/300", 12), ("10/20cm", 15), ("自沈", 0), ("WOH", 0), ("7.5", 7.5)),
    ],
)
def test_blow_counts_as_logs_write_them(tmp_path, cell, spt_n):
    column = column_of(tmp_path, f"thickness_m,soil,spt_n\n4,sand,{cell}\n,base,\n")
    assert column.layers[0].spt_n == pytest.approx(spt_n) and not column.notes


def test_columns_in_other_units_are_converted(tmp_path):
    header = "layer,top_m,thickness_m,vs_km_s,unit_weight_kn_m3,damping,reference_strain,max_damping,fines_percent"
    column = column_of(tmp_path, f"{header}\n1,0,4,0.15,17.65197,2%,1/1000,0.2,30%\n2,4,,0.6,20,,,,\n")
    layer = column.layers[0]
    assert (layer.vs_m_s, layer.density_g_cm3, layer.fines_percent) == pytest.approx((150, 1.8, 30))
    assert (layer.curves.damping, layer.curves.reference_strain) == (0.02, 0.001) and not column.notes


@pytest.mark.parametrize(
    ("columns", "rows", "words"),
    [
        ("damping", ["4,sand,8,0.2"], "not percent"),
        ("reference_strain", ["4,sand,8,0.1"], "not percent"),
        ("curves,damping", ["4,sand,8,darendeli,0.03"], "damping is not used"),
        ("curves", ["4,sand,8,percent.csv"], "G halves only at"),
        ("ocr", ["4,sand,8,2"], "ocr is not used"),
        ("vs_m_s", ["4,sand,8,1500"], "not Vp"),
        ("density_g_cm3", ["4,sand,8,0.9"], "not the submerged"),
        ("fines_percent", ["4,sand,8,0.3"], "not a fraction"),
        ("fines_percent", ["4,fill,8,40"], "fines are not used"),
        ("plasticity_index", ["4,silt,8,0.3"], "not a fraction"),
        ("d50_mm", ["4,sand,8,150"], "too coarse"),
        ("d50_mm", ["4,sand,8,0.00015"], "too fine"),
        ("d10_mm", ["4,sand,8,60"], "above D50"),
        ("water_table_m", ["4,sand,8,9999"], "whole column dry"),
        ("note", ["4,sand,999,"], "missing test"),
        ("note", ["4,sand,120,"], "extrapolated"),
        ("note", ["4,GF,8,"], "low for rock"),
        ("note", ["400,sand,8,"], "in metres"),
        ("note", ["2,sand,8,", "5,sand,8,", "9,sand,8,", "14,sand,8,"], "as depths would be"),
        ("bottom_m", ["2,sand,8,2", "5,sand,8,5"], "bottom_m does not agree"),
    ],
)
def test_unlikely_and_unused_values_draw_a_warning(tmp_path, columns, rows, words):
    (tmp_path / "percent.csv").write_text("strain,g_ratio,damping\n1e-4,1,0.01\n0.01,0.8,0.05\n0.3,0.2,0.2\n")
    base = ",base,," + "," * columns.count(",")
    (tmp_path / "c.csv").write_text("\n".join([f"thickness_m,soil,spt_n,{columns}", *rows, base]))
    water_table = None if columns == "water_table_m" else 1
    result = hazard.liquefaction(tmp_path / "c.csv", motion=MOTION, method="linear", water_table=water_table)
    assert words in str(result.run["warnings"])


def test_the_shipped_columns_draw_no_warning():
    assert not read_column("example-alluvium").notes and not read_column("example-terrace").notes
    assert not hazard.liquefaction("example-alluvium", pga=300).run["warnings"]


def boring(version, stratum, name, per_cm):
    def element(tag, **fields):
        return f"<{tag}>{''.join(f'<{tag}_{key}>{value}</{tag}_{key}>' for key, value in fields.items())}</{tag}>\n"

    strata = [(3, "砂混じり粘土"), (6, "シルト質細砂"), (8, "風化泥岩")]
    tests = [(1.15, "00", 45), (3.15, 6, 36), (4.15, 9, 30), (6.15, 50, 10)]
    body = [element(stratum, 下端深度=depth, **{name: soil}) for depth, soil in strata]
    body += [element("標準貫入試験", 開始深度=z, 合計打撃回数=n, 合計貫入量=cm * per_cm) for z, n, cm in tests]
    body += [element("孔内水位", 孔内水位=depth) for depth in (1.2, -99.99)]
    head = f'<?xml version="1.0" encoding="Shift_JIS"?>\n<ボーリング情報 DTD_version="{version}">'
    return f"{head}<コア情報>{''.join(body)}</コア情報></ボーリング情報>"


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
@pytest.mark.parametrize(
    "form",
    [
        ("2.00", "土質岩種区分", "土質岩種区分1", 1),
        ("2.10", "土質岩種区分", "土質岩種区分1", 1),
        ("3.00", "土質岩種区分", "土質岩種区分1", 1),
        ("3.00", "岩石土区分", "岩石土名", 1),
        ("4.00", *["工学的地質区分名現場土質名"] * 2, 10),
    ],
)
def test_every_version_of_a_boring_gives_one_column(tmp_path, form, encoding):
    column = column_of(tmp_path, boring(*form), encoding)
    assert [layer.soil for layer in column.layers] == ["clay", "silty_fine_sand", "silty_fine_sand", "RW"]
    assert column.edges_m == pytest.approx([0, 3, 3.8, 6, 8])
    assert column.values("spt_n") == pytest.approx([0, 5, 9, 50])
    assert column.water_table_m == 1.2


@pytest.mark.parametrize("name", ["18000230750800195-BED0012", "VER4_18000230651800106-BED0001"])
def test_real_borings_run_through_to_pl(shared, name):
    path = shared(f"outside/borings/BOREHOLE_FUKUI_{name}.xml")
    weak, strong = (hazard.liquefaction(path, pga=pga, water_table=1).liquefaction.pl[0] for pga in (20, 500))
    assert weak == 0 < strong < 100
    result = hazard.liquefaction(path, motion=MOTION, scale=300, water_table=1)
    assert result.run["converged"] and result.layers.fl.notna().any()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (VS + "10,150,1.8\n,60,2\n", "under a layer of 150"),
        (VS + "10,1500,1.8\n,600,2\n", "neither is Vp"),
        (VS + "10,150,2.68\n,600,2\n", "particles"),
        (VS + "10,700,2.6\n,600,2\n", None),
        ("thickness_m,soil,spt_n,density_g_cm3\n8,sand,5,2.68\n,base,,\n", "particles"),
        ("thickness_m,soil,spt_n,plasticity_index\n8,silt,5,999\n,base,,\n", "plasticity_index of 999"),
        ("layer," + VS + "2,5,200,1.8\n1,5,150,1.8\n3,,600,2\n", "out of order"),
        ("layer," + VS + "1,5,200,1.8\n1,5,150,1.8\nbase,,600,2\n", None),
    ],
)
def test_slips_that_leave_a_possible_column(tmp_path, text, said):
    assert [said in note for note in column_of(tmp_path, text).notes] == ([True] if said else [])
