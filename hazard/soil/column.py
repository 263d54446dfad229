"""A soil column: level layers over a half-space."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place
from hazard.provenance import Provenance
from hazard.soil.curves import Curves, CurveSet, Darendeli, YasudaYamaguchi
from hazard.soil.waves import slowness_of

GRAVITY_M_S2 = 9.80665
WATER_KN_M3 = 10.0  # the round figure of Japanese design practice
EARTH_PRESSURE = 0.5  # K0
MAX_LAYERS = 1000


@dataclass(frozen=True)
class Layer:
    """NaN marks what is not known."""

    thickness_m: float  # infinite for the half-space
    vs_m_s: float
    density_g_cm3: float  # below the water table
    curves: Curves
    lighter_dry_kn_m3: float = 0.0  # by how much the unit weight is less above the water table
    soil: str = ""
    kind: str = ""  # granular, cohesive, older or rock, where the soil is named
    spt_n: float = math.nan
    fines_percent: float = math.nan
    d50_mm: float = math.nan
    d10_mm: float = math.nan
    plasticity_index: float = math.nan
    place: Place | None = None
    for_response: tuple[Provenance, ...] = ()  # what the velocity and curves rest on
    for_liquefaction: tuple[Provenance, ...] = ()


@dataclass(frozen=True)
class Column:
    name: str
    layers: tuple[Layer, ...]  # top down
    half_space: Layer
    water_table_m: float | None = None
    inputs: tuple[Provenance, ...] = ()
    notes: tuple[str, ...] = ()

    def values(self, name: str) -> Floats:
        """One property of every layer above the half-space."""
        return np.array([getattr(layer, name) for layer in self.layers], float)

    @property
    def edges_m(self) -> Floats:
        return np.append(0.0, np.cumsum(self.values("thickness_m"))).round(9)

    @property
    def middles_m(self) -> Floats:
        edges = self.edges_m
        return (edges[:-1] + edges[1:]) / 2

    @property
    def period_s(self) -> float:
        """Four times the travel time through the layers."""
        return 4 * sum(layer.thickness_m / layer.vs_m_s for layer in self.layers)

    def total_stress_kpa(self, depth_m: Floats) -> Floats:
        edges, thickness = self.edges_m, self.values("thickness_m")
        wet = np.append(0.0, np.cumsum(thickness * self.values("density_g_cm3") * GRAVITY_M_S2))
        relief = np.append(0.0, np.cumsum(thickness * self.values("lighter_dry_kn_m3")))
        return np.interp(depth_m, edges, wet) - np.interp(np.minimum(depth_m, self.water_table_m or 0.0), edges, relief)

    def effective_stress_kpa(self, depth_m: Floats) -> Floats:
        return self.total_stress_kpa(depth_m) - WATER_KN_M3 * np.maximum(depth_m - (self.water_table_m or 0.0), 0)

    def mean_stress_kpa(self) -> Floats:
        """Effective, at the middle of each layer, and at least 1 kPa."""
        return np.maximum(self.effective_stress_kpa(self.middles_m) * (1 + 2 * EARTH_PRESSURE) / 3, 1.0)

    @cached_property
    def curve_set(self) -> CurveSet:
        return CurveSet.of([layer.curves for layer in self.layers], self.mean_stress_kpa())

    @cached_property
    def base_impedance(self) -> complex:
        """Density times the complex Vs of the half-space."""
        base = self.half_space
        elastic = CurveSet.of([base.curves], np.ones(1)).at(np.zeros((1, 1)))
        return complex(base.density_g_cm3 / slowness_of(np.array([base.vs_m_s], float), elastic)[0, 0])

    def densities_g_cm3(self) -> Floats:
        """The mean of each layer, its dry part included."""
        thickness = self.values("thickness_m")
        dry = np.clip(((self.water_table_m or 0.0) - self.edges_m[:-1]) / thickness, 0, 1)
        return self.values("density_g_cm3") - dry * self.values("lighter_dry_kn_m3") / GRAVITY_M_S2

    def response_inputs(self) -> list[Provenance]:
        """All that a response of this column rests on."""
        used = [*self.inputs, *(item for layer in (*self.layers, self.half_space) for item in layer.for_response)]
        by_stress = any(isinstance(layer.curves, Darendeli | YasudaYamaguchi) for layer in self.layers)
        if by_stress:
            used.append(Provenance(f"earth pressure coefficient {EARTH_PRESSURE}", "assumed"))
        if self.water_table_m is None and (by_stress or self.values("lighter_dry_kn_m3").any()):
            used.append(Provenance("water table at the surface", "assumed"))
        return list(dict.fromkeys(used))

    def divided(self, max_thickness_m: float) -> "Column":
        """Each layer cut into equal parts no thicker than this."""
        counts = np.maximum(np.ceil(self.values("thickness_m") / max_thickness_m - 1e-9), 1)
        if counts.sum() > MAX_LAYERS:
            raise InputError(f"the column would have more than {MAX_LAYERS:,} layers", "Allow thicker ones.")
        parts = [
            [replace(layer, thickness_m=layer.thickness_m / count)] * count
            for layer, count in zip(self.layers, counts.astype(int).tolist(), strict=True)
        ]
        return replace(self, layers=tuple(part for own in parts for part in own))
