"""Japanese boring-exchange XML (ボーリング交換用データ), DTD 3.00 and 4.00, as a soil column."""

import re
from dataclasses import replace
from itertools import pairwise

from hazard.errors import InputError, Place
from hazard.files.soil_layers import layer_of
from hazard.files.text import InputFile, number_at, plain
from hazard.files.xml_documents import Element, read_xml
from hazard.provenance import Provenance
from hazard.soil.column import MAX_LAYERS, Column, Layer

# The element of a stratum, that of its name, and 30 cm in the unit of penetration.
VERSIONS = {
    "3.00": ("岩石土区分", "岩石土名", 30.0),
    "4.00": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", 300.0),
}
TEST = "標準貫入試験"
MAX_N = 50.0
CLASSES = Provenance("soil classes from the boring's names", "assumed")
# The last noun of a Japanese soil name says what it mostly is. The first pattern to match is taken.
PATTERNS = (
    ("火山灰.*(盛土|埋土)", "volcanic_ash_fill"),
    ("盛土|埋土|埋め?戻|埋立|表土|耕作?土|客土|砕石|アスファルト|コンクリート|舗装", "fill"),
    ("崩積土|崩壊土|崖錐", "Tl"),
    ("風化.*岩$", "RW"),
    ("(岩|岩盤|土丹|チャート)$", "R"),
    ("(泥炭|ピート|腐植土|腐食土|有機質土|黒泥)$", "peat"),
    ("(ローム|黒ボク)$", "Lm"),
    ("(火山灰|軽石|浮石|しらす|シラス|スコリア)$", "volcanic_ash"),
    ("(礫|れき|レキ|礫質土|玉石|転石|砂利)$", "gravel"),
    ("(粘土|粘性土)$", "clay"),
    ("砂質シルト$", "sandy_silt"),
    ("シルト$", "silt"),
    ("(シルト|粘土)質[微細]*砂$", "silty_fine_sand"),
    ("粗粒?砂$", "coarse_sand"),
    ("中粒?砂$", "medium_sand"),
    ("(砂|砂質土|まさ土?|マサ土?|真砂土)$", "fine_sand"),
)


def read_boring(file: InputFile) -> Column:
    root = read_xml(file)
    if root.tag != "ボーリング情報":
        raise InputError("this XML is not a boring log", "Its root must be ボーリング情報.", root.place)
    if (version := plain(root.attrib.get("DTD_version", ""))) not in VERSIONS:
        raise InputError(f"DTD_version is '{version}'", f"Convert the log to {' or '.join(VERSIONS)}.", root.place)
    stratum_tag, name_tag, full_penetration = VERSIONS[version]
    strata, (tests, notes) = list(root.iter(stratum_tag)), _tests(root, full_penetration)
    if not strata or not tests:
        remedy = "A column needs both strata and penetration tests."
        raise InputError(f"the log has no {TEST if strata else stratum_tag}", remedy, root.place)
    if len(strata) + len(tests) > MAX_LAYERS:
        raise InputError(f"the log has more than {MAX_LAYERS:,} strata and tests", "Shorten it.", root.place)
    layers: list[Layer] = []
    top_m, classes = 0.0, {}
    for stratum in strata:
        bottom_m, (name, place) = _number(stratum, "下端深度"), _field(stratum, name_tag)
        if bottom_m <= top_m:
            cause = f"the stratum ends at {bottom_m:g} m, which is not below its top at {top_m:g} m"
            raise InputError(cause, "Correct its depth.", _field(stratum, "下端深度")[1])
        classes[name] = _class_of(name, place)
        own = [test for test in tests if top_m <= test[0] < bottom_m]
        own = own or [min(tests, key=lambda test: abs(test[0] - (top_m + bottom_m) / 2))]
        edges = [top_m, *((a[0] + b[0]) / 2 for a, b in pairwise(own)), bottom_m]
        for (upper, lower), (_, spt_n) in zip(pairwise(edges), own, strict=True):
            given = {"thickness_m": round(lower - upper, 6), "spt_n": spt_n}
            layers.append(layer_of(given, classes[name], "", upper, place))
        top_m = bottom_m
    base = layer_of({}, layers[-1].soil if layers[-1].kind == "rock" else "rock", "", top_m, strata[-1].place)
    assumed = Provenance(
        f"a half-space of Vs {max(base.vs_m_s, layers[-1].vs_m_s):.0f} m/s under the boring", "assumed"
    )
    base = replace(base, vs_m_s=max(base.vs_m_s, layers[-1].vs_m_s), for_response=(*base.for_response, assumed))
    if layers[-1].kind != "rock":
        base = replace(base, kind="")
        notes.append(f"The boring ends in soil, at {top_m:g} m; what lies below is not known.")
    source = "; ".join(f"{name}: {soil}" for name, soil in classes.items())
    inputs = Provenance(f"boring {file.path.stem}", file=str(file.path), sha256=file.sha256)
    used = (inputs, replace(CLASSES, source=source))
    return Column(file.path.stem, tuple(layers), base, _water_table_m(root), used, tuple(notes))


def _tests(root: Element, full_penetration: float) -> tuple[list[tuple[float, float]], list[str]]:
    """The depth of the middle of each test, and its N for 30 cm."""
    tests, notes = {}, []
    for test in root.iter(TEST):
        if not _field(test, "合計打撃回数")[0]:
            notes.append(f"{test.place}: a penetration test with no blow count is left out.")
            continue
        start_m, blows, penetration = (_number(test, name) for name in ("開始深度", "合計打撃回数", "合計貫入量"))
        spt_n = min(blows * full_penetration / penetration, MAX_N) if penetration else MAX_N * bool(blows)
        tests[round(start_m + 0.15 * min(penetration / full_penetration, 1), 2)] = spt_n
    return sorted(tests.items()), notes


def _water_table_m(root: Element) -> float | None:
    """The last reading. -99.99 means that no water was found; water above the ground counts as at the surface."""
    readings = [_field(reading, "孔内水位") for reading in root.iter("孔内水位")]
    depths = [number_at(text, "孔内水位", place) for text, place in readings if text.strip("-")]
    return next((max(depth, 0.0) for depth in reversed(depths) if -99 < depth < 999), None)


def _class_of(name: str, place: Place) -> str:
    bare = re.sub(r"\([^()]*\)|\s", "", name[:200])
    bare = re.sub("(の?互層|層)$", "", bare)
    for pattern, soil in PATTERNS:
        if re.search(pattern, bare):
            return soil
    remedy = "End the name with its main soil, such as 粘土, シルト, 砂, 礫 or 岩, or write the column as a table."
    raise InputError(f"unknown soil '{name[:60]}'", remedy, place)


def _field(parent: Element, name: str) -> tuple[str, Place]:
    child = parent.find(f"{parent.tag}_{name}")
    return (plain(child.text), child.place) if child else ("", parent.place)


def _number(parent: Element, name: str) -> float:
    text, place = _field(parent, name)
    if (value := number_at(text, name, place)) < 0:
        raise InputError(f"{name} is negative ({value:g})", "Correct it.", place)
    return value
