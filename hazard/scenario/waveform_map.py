"""The waveform method of a map: a synthesis at each cell, then its soil column or an increment by AVS30."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hazard.arrays import Bools, Floats, Ints
from hazard.geometry.sites import Sites
from hazard.motion.layers import DeepProfile
from hazard.motion.measures import jma_intensity, pga_gal, pgv_cm_s
from hazard.motion.waveform import Waveform
from hazard.provenance import Provenance
from hazard.scenario.elements import Elements
from hazard.scenario.simple import AVS30_LIMITS_M_S, BEDROCK_M_S, RELATIONS, increment_base_m_s, with_increment
from hazard.scenario.synthesis import synthesise
from hazard.soil.column import UNCONVERGED, Column
from hazard.soil.equivalent_linear import Analysis
from hazard.soil.ground import Ground, bedrock_mismatch, shake
from hazard.soil.liquefaction import Rules, assess

MEASURES = {"pga_gal": pga_gal, "pgv_cm_s": pgv_cm_s, "intensity": jma_intensity}
INCREMENT = Provenance("intensity increment from the PGV relations", "recalled", "HERP's practice")
FROM_HARD_ROCK = Provenance(f"no amplification between hard rock and Vs {BEDROCK_M_S:g} m/s", "assumed")
BEYOND_RANGE = "Strain is past the method's range (see the table layers)"

LayerValues = tuple[int, int, Floats, dict[str, np.ndarray]]  # a cell and a case by number, layers' tops, and values


@dataclass(frozen=True, eq=False)
class CellGround:
    """What lies under each cell. NaN marks what a cell lacks."""

    profiles: Sequence[DeepProfile]
    profile: Floats  # its number among those
    column: Floats  # its number among the columns that were read
    avs30_m_s: Floats

    @cached_property
    def bedrock_m_s(self) -> Floats:
        return np.array([profile.vs_m_s[0] for profile in self.profiles])[np.nan_to_num(self.profile).astype(int)]

    @cached_property
    def base_m_s(self) -> Floats:
        return increment_base_m_s(self.bedrock_m_s, self.avs30_m_s)

    @property
    def is_land(self) -> Bools:
        return ~np.isnan(self.avs30_m_s) | ~np.isnan(self.column)

    @property
    def computed(self) -> Bools:
        return self.is_land & ~np.isnan(self.profile)

    @property
    def by_increment(self) -> Bools:
        return self.computed & np.isnan(self.column)

    @property
    def from_hard_rock(self) -> Bools:
        return self.by_increment & (self.base_m_s < self.bedrock_m_s)

    @property
    def profiles_used(self) -> Ints:
        return np.unique(self.profile[self.computed]).astype(int)

    @property
    def columns_used(self) -> Ints:
        return np.unique(self.column[self.computed & ~self.by_increment]).astype(int)

    def parameters(self) -> dict[str, Floats]:
        """Of the cells as sites. Here `column` is a number among `columns_used`."""
        profile = np.where(self.computed, self.profile, np.nan)
        column = np.where(self.computed & ~self.by_increment, np.searchsorted(self.columns_used, self.column), np.nan)
        return {"avs30_m_s": self.avs30_m_s, "base_m_s": self.base_m_s, "profile": profile, "column": column}

    def gap_warnings(self) -> list[str]:
        count = int((self.is_land & ~self.computed).sum())
        return [f"The deep structure does not reach {count:,} cells, which are left without a value."] if count else []

    def increment_inputs(self) -> list[Provenance]:
        return [RELATIONS, INCREMENT, *([FROM_HARD_ROCK] if self.from_hard_rock.any() else [])]

    def increment_warnings(self) -> list[str]:
        (low, high), ends_m_s = AVS30_LIMITS_M_S, np.array([self.avs30_m_s, self.base_m_s])
        beyond = self.by_increment & (self.base_m_s != self.avs30_m_s)
        beyond &= ((ends_m_s < low) | (ends_m_s > high)).any(axis=0)
        warnings = []
        if (hard := self.from_hard_rock).any():
            warnings.append(
                f"The deep profile's top, with Vs up to {self.bedrock_m_s[hard].max():,.0f} m/s, is harder than "
                f"engineering bedrock {_in_cells(hard)}. The AVS30 increment is applied there only from Vs "
                f"{BEDROCK_M_S:g} m/s down. Add the weathered layers to the profile, or give a soil column."
            )
        if beyond.any():
            warnings.append(f"The increment is extrapolated (AVS30 beyond {low} to {high} m/s) {_in_cells(beyond)}.")
        return warnings

    def mismatch_warnings(self, columns: Sequence[Column]) -> list[str]:
        """If the columns that are used are set on profiles whose tops are not their half-spaces."""
        cells = zip(self.parameters()["column"], self.bedrock_m_s, strict=True)
        found = [[] if np.isnan(number) else bedrock_mismatch(columns[int(number)], vs_m_s) for number, vs_m_s in cells]
        if not (differs := np.array([bool(warnings) for warnings in found])).any():
            return []
        where, first = _in_cells(differs), found[differs.argmax()][0]
        return [f"The column's half-space differs from the bedrock in Vs by over a quarter {where}. {first}"]


@dataclass(frozen=True)
class WaveformMethod:
    cases: tuple[Elements, ...]
    profiles: list[DeepProfile]
    columns: list[Column]
    with_pl: list[bool]  # by column: whether it says enough for liquefaction
    analysis: Analysis
    rules: Rules

    def predict(self, sites: Sites) -> tuple[dict[str, np.ndarray], list[LayerValues], dict[str, int]]:
        """Values (cells, cases); those of the columns' layers; and how many cells call for each warning."""
        values, layers, counts = self._blank_values(len(sites)), [], Counter[str]()
        for i in np.flatnonzero(~np.isnan(sites.parameters["profile"])).tolist():
            profile, number = self.profiles[int(sites.parameters["profile"][i])], sites.parameters["column"][i]
            warnings = set[str]()
            for j, elements in enumerate(self.cases):
                base = synthesise(elements, sites.lon[i], sites.lat[i], profile).waveform()
                found = _measures(base, "bedrock_")
                if np.isnan(number):
                    below = np.array(found["bedrock_pgv_cm_s"]), found["bedrock_intensity"]
                    speeds_m_s = sites.parameters["base_m_s"][i], sites.parameters["avs30_m_s"][i]
                    found["pgv_cm_s"], found["intensity"] = with_increment(*below, *speeds_m_s)
                else:
                    column, with_pl = self.columns[int(number)], self.with_pl[int(number)]
                    ground = shake(column, base, self.analysis, with_pl)
                    found |= _soil_measures(ground)
                    if with_pl:
                        found["pl"] = assess(column, ground.stress, self.rules).pl
                    warnings.update(_soil_warnings(ground))
                    layers.append((i, j, column.edges_m[:-1], ground.by_layer()))
                for name, value in found.items():
                    values[name][i, j] = value
            counts.update(warnings)
        return values, layers, dict(counts)

    def _blank_values(self, cells: int) -> dict[str, np.ndarray]:
        blanks: dict[str, float] = dict.fromkeys([*(f"bedrock_{name}" for name in MEASURES), *MEASURES], np.nan)
        if any(self.with_pl):
            blanks["pl"] = np.nan
        if self.columns:
            blanks |= {"peak_strain": np.nan, "converged": True, "beyond_range": False}
        return {name: np.full((cells, len(self.cases)), blank) for name, blank in blanks.items()}


def _measures(waveform: Waveform, prefix: str = "") -> dict[str, Any]:
    return {prefix + name: measure(waveform) for name, measure in MEASURES.items()}


def _soil_measures(ground: Ground) -> dict[str, Any]:
    flags = {"converged": not ground.unconverged.any(), "beyond_range": ground.beyond_range.any()}
    return _measures(ground.waveform) | {"peak_strain": ground.peak_strain} | flags


def _soil_warnings(ground: Ground) -> list[str]:
    """Without their layers' numbers, so that cells can be counted."""
    flags = {UNCONVERGED: ground.unconverged, BEYOND_RANGE: ground.beyond_range}
    others = [re.sub(r"layers? \d+(, \d+)*(, \.\.\.)?", "some layers", text) for text in ground.other_warnings()]
    return [text for text, by_layer in flags.items() if by_layer.any()] + others


def _in_cells(chosen: Bools) -> str:
    return f"in {int(chosen.sum()):,} of {len(chosen):,} cells"
