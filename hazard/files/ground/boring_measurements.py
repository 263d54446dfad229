"""What was measured in a boring: penetration tests, water levels and S-wave velocities."""

import re
from dataclasses import dataclass

from hazard.errors import InputError, Place
from hazard.files.ground.blow_counts import FULL_CM, MAX_N, REFUSAL, SANK, n_for_30_cm, n_of_cell
from hazard.files.parsing.text import number_at, plain
from hazard.files.parsing.xml_documents import Element

TEST = "標準貫入試験"
LONGEST_DRIVE_CM = 150.0
MISSING_PENETRATION = (999, 9999)
NO_WATER = re.compile("(水位|地下水|孔内水)は?((無|な)し|未確認|(認められ|確認され|確認でき)[ずな])|^(無|な)し$")
MISSING_WATER = re.compile(r"-?9{2,}(\.(9*0*))?")  # -99.99, 999, 9999.00 and the like
HIGHEST_WATER_M = 20.0  # above the ground
WATER_SPREAD_M = 0.3  # readings that differ by more draw a warning
VS_RANGE_M_S = (30.0, 5000.0)


@dataclass(frozen=True)
class Test:
    depth_m: float  # of its middle
    spt_n: float


@dataclass(frozen=True)
class Velocity:
    top_m: float
    bottom_m: float
    vs_m_s: float


def field_of(parent: Element, name: str) -> tuple[str, Place]:
    child = parent.find(f"{parent.tag}_{name}")
    return (plain(child.text), child.place) if child else ("", parent.place)


def number_of(parent: Element, name: str) -> float:
    text, place = field_of(parent, name)
    if "/" in text:
        raise InputError(f"{name}: '{text[:60]}' is not a number", "Correct it.", place)
    if (value := number_at(text, name, place)) < 0:
        raise InputError(f"{name} is negative ({value:g})", "Correct it.", place)
    return value


def listed_m(depths_m: list[float], most: int = 8) -> str:
    return ", ".join(f"{depth:g}" for depth in depths_m[:most]) + (", ... m" if depths_m[most:] else " m")


def read_tests(root: Element, cm_per_unit: float) -> tuple[list[Test], list[str]]:
    """The tests, top down, and a warning for each kind of flaw in them."""
    by_depth: dict[float, float] = {}
    depths_by_flaw: dict[str, list[float]] = {}
    for element in root.iter(TEST):
        if not any(child.text for child in element.children):
            continue
        start_m = number_of(element, "開始深度")
        spt_n, penetration_cm, flaw = _test(element, cm_per_unit)
        depth_m = round(start_m + min(penetration_cm, FULL_CM) / 200, 2)
        if spt_n is not None:
            if by_depth.get(depth_m, spt_n) != spt_n:
                flaw = "are given twice: the lower N is taken"
            by_depth[depth_m] = min(by_depth.get(depth_m, spt_n), spt_n)
        if flaw:
            depths_by_flaw.setdefault(flaw, []).append(start_m)
    warnings = [f"Penetration tests at {listed_m(depths_m)} {flaw}." for flaw, depths_m in depths_by_flaw.items()]
    return [Test(*test) for test in sorted(by_depth.items())], warnings


def _test(element: Element, cm_per_unit: float) -> tuple[float | None, float, str]:
    """N, or None if the test tells none; the penetration in centimetres; and what to warn of, if anything."""
    (count, place), remark = field_of(element, "合計打撃回数"), field_of(element, "備考")[0]
    if count and not re.fullmatch(r"-?[\d.]+", count):
        return min(n_of_cell(count, place), MAX_N), 0.0, ""
    (blows, steps_agree), (penetration, _) = _total(element, "打撃回数"), _total(element, "貫入量")
    if penetration in MISSING_PENETRATION:
        penetration = None
    penetration_cm = (penetration or 0.0) * cm_per_unit
    if REFUSAL.search(remark) and not (blows and penetration_cm >= FULL_CM):
        return MAX_N, penetration_cm, ""
    if not blows and SANK.search(remark):
        return 0.0, penetration_cm, ""
    if blows is None or blows >= 999:
        return None, 0.0, "have no blow count, and are left out"
    if not penetration_cm and blows < MAX_N:
        if not blows:
            return 0.0, 0.0, "have neither blows nor penetration: N is taken as 0, though the hammer may have rebounded"
        if penetration is None:
            return blows, FULL_CM, "have no penetration: it is taken as 30 cm"
    if blows and penetration_cm > LONGEST_DRIVE_CM:
        return n_for_30_cm(blows, penetration_cm / 10), FULL_CM, "go in by over 1.5 m: that is read as millimetres"
    if cm_per_unit < 1 and penetration == FULL_CM and blows < MAX_N:
        return blows, FULL_CM, "go in by 30 mm: that is read as centimetres"
    if 0 < blows < MAX_N and penetration_cm <= FULL_CM / 2:
        flaw = "stop within 15 cm, short of 50 blows: they are scaled to 30 cm, which may make N far too high"
        return n_for_30_cm(blows, penetration_cm), penetration_cm, flaw
    flaw = "" if steps_agree else "have a total of blows that is not the sum of their steps: the total is taken"
    return n_for_30_cm(blows, penetration_cm), penetration_cm, flaw


def _total(test: Element, what: str) -> tuple[float | None, bool]:
    """The stated total, or else the sum of the steps; and whether the two agree."""
    names = [child.tag.removeprefix(f"{TEST}_") for child in test.children if child.text and child.tag.endswith(what)]
    steps = [number_of(test, name) for name in names if name != f"合計{what}" and field_of(test, name)[0].isdigit()]
    if f"合計{what}" not in names:
        return (sum(steps) if steps else None), True
    total = number_of(test, f"合計{what}")
    return total, not steps or min(sum(steps), MAX_N) == min(total, MAX_N)


def read_water_table(root: Element, hole_m: float) -> tuple[float | None, list[str]]:
    """The shallowest credible reading, and warnings. Later readings are deeper as the hole drains or is cased off.

    A reading's code has two digits: 1 clear water or 2 drilling mud; then 1 no water, 2 unconfined, 3 confined,
    4 perched or 5 flowing. In either place, 9 is unknown.
    """
    readings: list[tuple[float, str]] = []
    left_out: list[str] = []
    for element in root.iter("孔内水位"):
        text, code, remark = (field_of(element, name)[0] for name in ("孔内水位", "水位種別コード", "水位種別備考"))
        if not text.strip("-") or MISSING_WATER.fullmatch(text):
            continue
        depth_m = float(text) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", text) else None
        if code[1:] == "1" or NO_WATER.search(remark):
            left_out += [f"{text} (marked as no water)"] if depth_m else []
        elif depth_m is None or not -HIGHEST_WATER_M <= depth_m <= hole_m + 1:
            left_out.append(f"{text[:20]} (not a depth in the hole)")
        else:
            readings.append((depth_m, code if code not in ("", "99") else remark))
    # Loggers also write 0 for "none": beside other readings, it counts only if it says what kind of water it is.
    if credible := [(depth_m, kind) for depth_m, kind in readings if depth_m or kind not in ("", "不明")]:
        left_out += ["0 (of no stated kind)"] if len(credible) < len(readings) else []
        readings = credible
    if not readings:
        return None, [f"No water reading can be used: {', '.join(left_out[:6])}."] if left_out else []
    (shallowest_m, kind), deepest_m = min(readings), max(readings)[0]
    warnings = []
    if deepest_m - shallowest_m > WATER_SPREAD_M:
        warnings.append(f"The {len(readings)} water readings range from {shallowest_m:g} to {deepest_m:g} m.")
    if shallowest_m < 0:
        warnings.append(f"A water reading of {shallowest_m:g} m lies above the ground, unless its sign is wrong.")
    elif shallowest_m == 0:
        warnings.append("A water reading is 0 m, which some logs write for a dry hole.")
    elif shallowest_m >= hole_m:
        warnings.append("The water is no higher than the bottom of the hole: it may be a dry hole, or an elevation.")
    elif re.search("^2.$|^.[345]$|泥水|被圧|宙水", kind):
        warnings.append("The shallowest reading is of drilling mud, or of confined or perched water.")
    if left_out:
        warnings.append(f"Water readings that are left out: {', '.join(left_out[:6])}.")
    water_table_m = max(shallowest_m, 0.0)
    taken = f"The water table is taken at {water_table_m:g} m, the shallowest credible; --water-table replaces it."
    return water_table_m, [" ".join([*warnings, taken])] if warnings else []


def read_velocities(root: Element) -> tuple[list[Velocity], list[str]]:
    """The intervals of PS logging, and a warning of those that cannot be right."""
    velocities, left_out = [], 0
    for element in root.iter("S波試験"):
        if not field_of(element, "速度")[0]:
            continue
        try:
            found = Velocity(*(number_of(element, name) for name in ("上端深度", "下端深度", "速度")))
        except InputError:
            found = None
        if found and found.top_m < found.bottom_m and VS_RANGE_M_S[0] <= found.vs_m_s <= VS_RANGE_M_S[1]:
            velocities.append(found)
        else:
            left_out += 1
    limits = "{:g} to {:g} m/s".format(*VS_RANGE_M_S)
    warning = f"Of the S-wave velocities, {left_out} lack their depths or are not {limits}: Vs there comes from N."
    return velocities, [warning] if left_out else []
