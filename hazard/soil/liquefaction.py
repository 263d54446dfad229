"""FL and PL by the Japan Road Association's Specifications for Highway Bridges, Part V (2012 and 2017)."""

import math
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place, unknown
from hazard.provenance import Provenance
from hazard.soil.column import GRAVITY_M_S2, Column, Layer

EDITIONS = (2012, 2017)
MOTION_TYPES = (1, 2)
PL_CLASSES = ("very low", "low", "high", "very high")
DEPTH_M = 20.0
DEEPEST_WATER_M = 10.0
STEP_M = 0.05
ASSESSED = "assessed"
NO_DATA = "no soil or N"
METHOD = Provenance("highway-bridge liquefaction method", "derived", "formulas checked against programs, not the book")
EDITION_2012 = Provenance("that the 2012 edition keeps the formulas of 1996", "recalled")
LOW_PLASTICITY = Provenance("plasticity index of 15 or less where fines exceed 35%", "assumed")
AS_SAND = Provenance("sand, not gravel, where D50 is not given", "assumed")
OUT_OF_REACH = ("water below 10 m", "below 20 m", "above water")  # whatever the soil

Stress = tuple[Floats, Floats]  # depths, and the peak shear stress there in kPa


@dataclass(frozen=True)
class Rules:
    edition: int = 2017
    motion_type: int = 1  # 1: plate boundary, many cycles; 2: inland, few

    def __post_init__(self) -> None:
        if self.edition not in EDITIONS:
            raise unknown("edition", self.edition, map(str, EDITIONS), Place("edition"))
        if self.motion_type not in MOTION_TYPES:
            raise unknown("motion type", self.motion_type, map(str, MOTION_TYPES), Place("motion_type"))


@dataclass(frozen=True, eq=False)
class Assessment:
    pl: float
    water_table_m: float
    status: list[str]  # of each layer: assessed, or why not
    layers: dict[str, Floats]  # each step of the method, at one depth in each layer; and its share of `pl`
    profile: dict[str, Floats]  # the same at the middle of thin slices, with their `layer` (from 0) and `thickness_m`
    inputs: list[Provenance]
    warnings: list[str]


def motion_type_for(kind: str) -> int:
    """For this kind of earthquake. Only those in the crust are of the inland type, with few cycles."""
    return 2 if kind in ("crustal", "long") else 1


def pl_class_index(pl: Floats | float) -> np.ndarray:
    """Into PL_CLASSES. NaN gives one past the last."""
    return np.where(np.isnan(pl), len(PL_CLASSES), np.searchsorted((0, 5, 15), pl))


def pl_class(pl: float) -> str:
    return PL_CLASSES[int(pl_class_index(pl))]


def corrected_n(n1: Floats, fines_percent: Floats, d50_mm: Floats, edition: int) -> Floats:
    """Na. A soil of unknown D50 counts as sand."""
    fc = fines_percent
    if edition == 2012:
        c1 = np.where(fc < 10, 1.0, np.where(fc < 60, (fc + 40) / 50, fc / 20 - 1))
        sand = c1 * n1 + np.maximum(fc - 10, 0) / 18
    else:
        sand = np.where(fc < 10, 1.0, np.where(fc < 40, (fc + 20) / 30, (fc - 16) / 12)) * (n1 + 2.47) - 2.47
    return np.where(d50_mm >= 2, (1 - 0.36 * np.log10(d50_mm / 2)) * n1, sand)


def cyclic_strength(na: Floats, edition: int) -> Floats:
    """RL."""
    loose = na if edition == 2012 else 0.85 * na + 2.1
    return 0.0882 * np.sqrt(np.where(na < 14, loose, na) / 1.7) + 1.6e-6 * np.maximum(na - 14, 0) ** 4.5


def motion_factor(rl: Floats, motion_type: int) -> Floats:
    """cw."""
    return np.where((rl <= 0.1) | (motion_type == 1), 1.0, np.where(rl <= 0.4, 3.3 * rl + 0.67, 2.0))


def assess(column: Column, load: float | Stress, rules: Rules) -> Assessment:
    """`load` is the surface PGA in gal, or the shear stress from a response analysis."""
    water_m, edges = column.water_table_m, column.edges_m
    if water_m is None:
        remedy = " ".join([*column.water_remarks, "Give its depth, or water_table_m in the column."])
        raise InputError("the water table is not known", remedy, Place("water_table"))
    tops, bottoms = np.maximum(edges[:-1], water_m), np.minimum(edges[1:], DEPTH_M)
    status = [_status(*each, water_m) for each in zip(column.layers, tops, bottoms, strict=True)]
    if NO_DATA in status and not any(layer.kind or layer.spt_n >= 0 for layer in column.layers):
        cause = "no layer has an SPT N, so liquefaction cannot be assessed"
        raise InputError(cause, "Add spt_n, with soil or fines_percent.", column.layers[status.index(NO_DATA)].place)
    assessed = np.array(status) == ASSESSED
    counts = np.where(assessed, np.ceil((bottoms - tops) / STEP_M - 1e-9), 0).astype(int)
    index = np.repeat(np.arange(len(counts)), counts)
    thickness = (bottoms - tops)[index] / counts[index]
    depth = tops[index] + (np.arange(len(index)) - (np.cumsum(counts) - counts)[index] + 0.5) * thickness
    profile = {"layer": index, "thickness_m": thickness, **_steps(column, index, depth, load, rules)}
    profile["pl"] = np.maximum(1 - profile["fl"], 0) * (10 - 0.5 * depth) * thickness
    middles = column.middles_m
    middles = np.where(assessed & ((middles <= tops) | (middles > bottoms)), (tops + bottoms) / 2, middles)
    layers = _steps(column, np.arange(len(counts)), middles, load, rules)
    layers |= {name: np.where(assessed, layers[name], np.nan) for name in ("n1", "na", "rl", "cw", "r", "l", "fl")}
    layers["pl"] = np.bincount(index, profile["pl"], len(counts)).astype(float)
    return Assessment(float(profile["pl"].sum()), water_m, status, layers, profile, *_caveats(column, status, rules))


def _steps(column: Column, layer: np.ndarray, depth_m: Floats, load: float | Stress, rules: Rules) -> dict[str, Floats]:
    total, effective = column.total_stress_kpa(depth_m), column.effective_stress_kpa(depth_m)
    if isinstance(load, tuple):  # stress over overburden changes slowly with depth, so that is what is interpolated
        coefficient = np.interp(depth_m, load[0], load[1] / column.total_stress_kpa(load[0]))
    else:
        coefficient = (1 - 0.015 * depth_m) * load / (100 * GRAVITY_M_S2)
    with np.errstate(all="ignore"):
        n1 = 170 * column.values("spt_n")[layer] / (effective + 70)
        na = corrected_n(n1, column.values("fines_percent")[layer], column.values("d50_mm")[layer], rules.edition)
        rl = cyclic_strength(na, rules.edition)
        cw, demand = motion_factor(rl, rules.motion_type), coefficient * total / np.maximum(effective, 1e-9)
        fl = np.where(demand > 0, cw * rl / demand, np.inf)
    stresses = {"depth_m": depth_m, "total_stress_kpa": total, "effective_stress_kpa": effective}
    return stresses | {"n1": n1, "na": na, "rl": rl, "cw": cw, "r": cw * rl, "l": demand, "fl": fl}


def _status(layer: Layer, top_m: float, bottom_m: float, water_m: float) -> str:
    """`top_m` and `bottom_m` bound its saturated part above 20 m."""
    if water_m > DEEPEST_WATER_M:
        return "water below 10 m"
    if top_m >= bottom_m:
        return "below 20 m" if top_m >= DEPTH_M else "above water"
    if layer.kind in ("rock", "older"):
        return "rock" if layer.kind == "rock" else "not alluvial"
    if not (layer.fines_percent <= 35 or layer.plasticity_index <= 15) and (
        layer.kind == "cohesive" or (layer.plasticity_index > 15 and layer.fines_percent > 35)
    ):
        return "cohesive"
    if layer.d50_mm > 10 or layer.d10_mm > 1:
        return "too coarse"
    if math.isnan(layer.spt_n) and not layer.kind:
        return NO_DATA
    if math.isnan(layer.spt_n) or (math.isnan(layer.fines_percent) and not layer.d50_mm >= 2):
        missing = "spt_n" if math.isnan(layer.spt_n) else "fines_percent"
        raise InputError(f"this saturated layer has no {missing}", "Give it: liquefaction depends on it.", layer.place)
    return ASSESSED


def _caveats(column: Column, status: list[str], rules: Rules) -> tuple[list[Provenance], list[str]]:
    assessed = [layer for layer, layer_status in zip(column.layers, status, strict=True) if layer_status == ASSESSED]
    inputs = [*column.inputs, METHOD, *(item for layer in assessed for item in layer.for_liquefaction)]
    inputs += [EDITION_2012] if rules.edition == 2012 else []
    if any(layer.fines_percent > 35 and math.isnan(layer.plasticity_index) for layer in assessed):
        inputs.append(LOW_PLASTICITY)
    if any(math.isnan(layer.d50_mm) for layer in assessed):
        inputs.append(AS_SAND)
    warnings = []
    if skipped := [str(number) for number, layer_status in enumerate(status, 1) if layer_status == NO_DATA]:
        warnings.append(f"Not assessed, for want of soil and spt_n, and left out of PL: layers {', '.join(skipped)}.")
    if column.edges_m[-1] < DEPTH_M and column.half_space.kind != "rock":
        warnings.append(f"The half-space starts at {column.edges_m[-1]:g} m: PL counts nothing from there to 20 m.")
    of_layers = [
        (row, warning)
        for row, layer in enumerate(column.layers)
        for warning in layer.warnings
        if warning.liquefaction and (status[row] == ASSESSED or (warning.of_soil and status[row] not in OUT_OF_REACH))
    ]
    return list(dict.fromkeys(inputs)), warnings + column.warnings_of(of_layers)
