"""Japanese boring-exchange XML (ボーリング交換用データ), DTD 2.00 to 4.00, as a soil column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from hazard.errors import InputError, Place
from hazard.files.ground.blow_counts import MAX_N
from hazard.files.ground.boring_measurements import (
    TEST,
    Test,
    Velocity,
    field_of,
    listed_m,
    number_of,
    read_tests,
    read_velocities,
    read_water_table,
)
from hazard.files.ground.soil_layers import layer_of
from hazard.files.ground.soil_names import HOW_TO_CHOOSE, ChosenClasses
from hazard.files.parsing.text import InputFile, plain
from hazard.files.parsing.xml_documents import Element, read_xml
from hazard.provenance import Provenance
from hazard.soil.classes import soil_named
from hazard.soil.column import MAX_LAYERS, Column, Layer, LayerWarning
from hazard.soil.names import meaning_of

CM_PER_UNIT = {"2": 1.0, "3": 1.0, "4": 0.1}  # of penetration, by the first digit of the DTD's version
# The element of a stratum and those of its names, in versions 4, 3 and 2.
STRATA = {
    "工学的地質区分名現場土質名": ("工学的地質区分名現場土質名",),
    "岩石土区分": ("岩石土名",),
    "土質岩種区分": ("土質岩種区分1", "土質岩種区分2"),
}
REACH_M = 2.0  # how far from a test its N is trusted
MATTERS_TO_RESPONSE_M = 2.0  # a warning about a thinner stratum bears on liquefaction alone
STEEPEST_DEGREES = 15.0  # from the vertical
UNKNOWN_SOIL = "fine_sand"
# For a stratum with no test: the class of Shimane's whose typical N it takes.
TYPICAL = {"fill": "Bs", "peat": "Ap", "clay": "Ac2", "sand": "As1", "gravel": "Ag1"}
OLDER = re.compile("更新世|洪積|鮮新世|中新世|第三紀|白亜紀|ジュラ紀|三畳紀|ペルム紀|中生代|古生代")
CLASSES = Provenance("soil classes from the boring's names", "assumed")
UNTESTED = Provenance("N of strata with no penetration test", "assumed")
TABLE_REMEDY = "To give another, write the column as a table."


@dataclass(frozen=True)
class Stratum:
    name: str
    top_m: float
    bottom_m: float
    place: Place
    tests: tuple[Test, ...]
    soil: str = ""
    warnings: tuple[str, ...] = ()

    def distance_m(self, test: Test) -> float:
        return max(self.top_m - test.depth_m, test.depth_m - self.bottom_m, 0.0)


def read_boring(file: InputFile, chosen: ChosenClasses) -> Column:
    root = read_xml(file)
    if root.tag != "ボーリング情報":
        raise InputError("this XML is not a boring log", "Its root must be ボーリング情報.", root.place)
    version = plain(root.attrib.get("DTD_version", ""))
    if (cm_per_unit := CM_PER_UNIT.get(version.partition(".")[0])) is None:
        raise InputError(
            f"DTD_version is '{version[:20]}'", "Convert the log to 2.00 or later, up to 4.00.", root.place
        )
    (tests, remarks), (velocities, velocity_remarks) = read_tests(root, cm_per_unit), read_velocities(root)
    if not tests and not velocities:
        raise InputError(f"the log has no {TEST}", "A column needs penetration tests or S-wave velocities.", root.place)
    strata = _classified(_strata(root, tests, len(tests) + 2 * len(velocities)), chosen)
    hole_m, older = strata[-1].bottom_m, _older_depths(root)
    if below := [test.depth_m for test in tests if test.depth_m > hole_m + 1]:
        remarks.append(f"Penetration tests at {listed_m(below)} lie below the last stratum, and are left out.")
    layers = [layer for stratum in strata for layer in _layers(stratum, strata, velocities, older)]
    half_space = _half_space(layers[-1], hole_m, velocities)
    if half_space.kind != "rock":
        remarks.append(f"The boring ends in soil, at {hole_m:g} m; what lies below is not known.")
    water_table_m, water_remarks = read_water_table(root, hole_m)
    classes = {stratum.name: stratum.soil for stratum in strata}
    inputs = (
        Provenance(f"boring {file.path.stem}", file=str(file.path), sha256=file.sha256),
        replace(CLASSES, source="; ".join(f"{name}: {soil}" for name, soil in classes.items())),
        *chosen.inputs_for(classes),
    )
    return Column(
        file.path.stem,
        tuple(layers),
        half_space,
        water_table_m,
        inputs,
        remarks=tuple(f"{file.path.name}: {text}" for text in (*remarks, *velocity_remarks, *_inclination(root))),
        water_remarks=tuple(f"{file.path.name}: {text}" for text in water_remarks),
    )


def _strata(root: Element, tests: list[Test], cuts: int) -> list[Stratum]:
    """Converted logs sometimes keep the element of an earlier version: the first kind with any names is read."""
    kinds = [[element for element in root.iter(tag) if field_of(element, "下端深度")[0]] for tag in STRATA]
    elements = max(kinds, key=lambda kind: (any(map(_name_of, kind)), bool(kind)))
    if not elements:
        raise InputError("the log has no strata", f"A column needs {' or '.join(STRATA)}, with depths.", root.place)
    if len(elements) + cuts > MAX_LAYERS:
        raise InputError(f"the log has more than {MAX_LAYERS:,} strata and tests", "Shorten it.", root.place)
    for element in root.iter(elements[0].tag):
        if _name_of(element):
            number_of(element, "下端深度")  # a named stratum must have its depth
    strata, top_m = [], 0.0
    for element in elements:
        bottom_m, place = number_of(element, "下端深度"), field_of(element, "下端深度")[1]
        if bottom_m <= top_m:
            cause = f"the stratum ends at {bottom_m:g} m, which is not below its top at {top_m:g} m"
            raise InputError(cause, "Correct its depth.", place)
        reach_m = bottom_m + 1 if element is elements[-1] else bottom_m  # the last test is driven from the bottom
        inside = tuple(test for test in tests if top_m <= test.depth_m < reach_m)
        strata.append(Stratum(_name_of(element), top_m, bottom_m, place, inside))
        top_m = bottom_m
    return strata


def _name_of(stratum: Element) -> str:
    return "・".join(filter(None, (field_of(stratum, tag)[0] for tag in STRATA[stratum.tag])))


def _classified(strata: list[Stratum], chosen: ChosenClasses) -> list[Stratum]:
    """A name that leaves open whether the stratum is rock is settled by its tests, or else by the stratum above."""
    classified: list[Stratum] = []
    for stratum in strata:
        if soil := chosen.of(stratum.name):
            classified.append(replace(stratum, soil=soil))
            continue
        meaning = meaning_of(stratum.name)
        under_rock = bool(classified) and classified[-1].soil in ("R", "RW")
        hard = all(test.spt_n >= MAX_N for test in stratum.tests)
        if hard and meaning.rock and (stratum.tests or under_rock):
            soil = meaning.rock
        else:
            soil = meaning.soil or ("RW" if hard and under_rock else UNKNOWN_SOIL)
        warning = f"The name '{stratum.name[:60]}' does not settle the soil: it is taken as {soil}. {HOW_TO_CHOOSE}"
        classified.append(replace(stratum, soil=soil, warnings=() if meaning.certain else (warning,)))
    return classified


def _layers(
    stratum: Stratum, strata: list[Stratum], velocities: list[Velocity], older: list[tuple[float, float]]
) -> Iterator[Layer]:
    """The stratum, cut midway between its tests and wherever the measured velocity changes."""
    cuts = [(upper.depth_m + lower.depth_m) / 2 for upper, lower in pairwise(stratum.tests)]
    cuts += [depth_m for velocity in velocities for depth_m in (velocity.top_m, velocity.bottom_m)]
    inner = {round(cut, 3) for cut in cuts if stratum.top_m + 0.01 < cut < stratum.bottom_m - 0.01}
    is_rock, thick = _family(stratum.soil) == "rock", stratum.bottom_m - stratum.top_m >= MATTERS_TO_RESPONSE_M
    for top_m, bottom_m in pairwise([stratum.top_m, *sorted(inner), stratum.bottom_m]):
        middle_m = (top_m + bottom_m) / 2
        given = {"thickness_m": round(bottom_m - top_m, 6)}
        if measured_m_s := _measured_m_s(velocities, middle_m):
            given["vs_m_s"] = measured_m_s
        n_warning = ""
        if stratum.tests:
            test = min(stratum.tests, key=lambda test: abs(test.depth_m - middle_m))
            given["spt_n"] = test.spt_n
            if not is_rock and max(test.depth_m - top_m, bottom_m - test.depth_m) > REACH_M:
                n_warning = f"One penetration test stands for soil over {REACH_M:g} m away from it."
        elif not is_rock:
            given["spt_n"], n_warning = _untested_n(stratum, strata)
        layer = layer_of(given, stratum.soil, "", top_m, stratum.place)
        for_response = thick and "vs_m_s" not in given
        warnings = [LayerWarning(text, response=for_response) for text in stratum.warnings]
        warnings += [LayerWarning(n_warning, response=for_response, of_soil=False)] if n_warning else []
        if OLDER.search(stratum.name) or any(upper <= middle_m < lower for upper, lower in older):
            text = (
                "The log dates this soil before the Holocene, which the method leaves out. It is assessed all the same."
            )
            warnings.append(LayerWarning(text, response=False, of_soil=False))
        guessed = (UNTESTED,) if n_warning and not stratum.tests else ()
        yield replace(
            layer,
            warnings=(*layer.warnings, *warnings),
            for_response=layer.for_response + (() if "vs_m_s" in given else guessed),
            for_liquefaction=layer.for_liquefaction + guessed,
        )


def _measured_m_s(velocities: list[Velocity], depth_m: float) -> float | None:
    return next((found.vs_m_s for found in velocities if found.top_m <= depth_m < found.bottom_m), None)


def _untested_n(stratum: Stratum, strata: list[Stratum]) -> tuple[float, str]:
    """An N, and the warning about it. A test in another kind of ground says nothing of this one."""
    family = _family(stratum.soil)
    alike = [test for other in strata if _family(other.soil) == family for test in other.tests]
    if near := [test for test in alike if stratum.distance_m(test) <= REACH_M]:
        warning = f"The stratum has no penetration test: N is that of the nearest in like soil. {TABLE_REMEDY}"
        return min(near, key=stratum.distance_m).spt_n, warning
    typical = soil_named(TYPICAL[family], float("nan"), 1.0).spt_n
    return typical, f"The stratum has no penetration test: N is assumed, {typical:g} for {family}. {TABLE_REMEDY}"


def _family(soil_name: str) -> str:
    soil = soil_named(soil_name, 1.0, 1.0)
    if soil.kind == "rock":
        return "rock"
    if soil.name in ("fill", "peat"):
        return soil.name
    return "gravel" if soil.d50_mm >= 2 else soil.curves


def _half_space(last: Layer, hole_m: float, velocities: list[Velocity]) -> Layer:
    assert last.place is not None
    base = layer_of({}, last.soil if last.kind == "rock" else "rock", "", hole_m, last.place)
    vs_m_s = _measured_m_s(velocities, hole_m) or max(base.vs_m_s, last.vs_m_s)
    assumed = Provenance(f"a half-space of Vs {vs_m_s:.0f} m/s under the boring", "assumed")
    kind = "rock" if last.kind == "rock" else ""
    return replace(base, vs_m_s=vs_m_s, kind=kind, for_response=(*base.for_response, assumed))


def _older_depths(root: Element) -> list[tuple[float, float]]:
    """The tops and bottoms of what the log dates before the Holocene."""
    depths = []
    for element in root.iter("地質時代"):
        age = field_of(element, "地質時代名")[0] or field_of(element, "時代名")[0]
        ends = [field_of(element, name)[0] for name in ("上端深度", "下端深度")]
        if OLDER.search(age) and "完新世" not in age and all(re.fullmatch(r"\d+\.?\d*", end) for end in ends):
            depths.append((float(ends[0]), float(ends[1])))
    return depths


def _inclination(root: Element) -> list[str]:
    angles = [
        plain(child.text)
        for basics in root.iter("ボーリング基本情報")
        for child in basics.children
        if child.tag in ("掘進角度", "角度")
    ]
    return [
        f"The hole is given as {float(angle):g}° from the vertical, but lengths along it are taken as depths."
        for angle in angles
        if re.fullmatch(r"\d+\.?\d*", angle) and float(angle) > STEEPEST_DEGREES
    ]
