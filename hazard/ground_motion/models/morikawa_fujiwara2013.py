"""Morikawa and Fujiwara (2013), model 1 (quadratic in magnitude), with the two site terms of NIED's 2014 revision.

The paper's own site terms have other coefficients, and a reference depth of 250 m.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hazard.arrays import Floats
from hazard.errors import unknown
from hazard.ground_motion.base import GroundMotionModel, Inputs, Measure
from hazard.ground_motion.models.coefficients import coefficients
from hazard.ground_motion.models.si_midorikawa1999 import (
    KINDS,
    SCATTERS,
    herp_crustal_sigma,
    herp_subduction_sigma,
    pgv600_cm_s,
)

SATURATION_MW = 8.2
VERTEX_MW = 16.0
REFERENCE_DEPTH_M = 300.0


@dataclass(frozen=True)
class _MorikawaFujiwara2013(GroundMotionModel):
    scatter: str = "paper"  # or "herp", the national maps' sigma

    k: ClassVar[int]  # the paper's index of the kind of earthquake
    reference = (
        "Morikawa and Fujiwara (2013), Journal of Disaster Research 8(5), 878-888, "
        "with the site terms as NIED revised them in 2014"
    )
    unit = "gal"
    horizontal = "peak of the vector sum"  # recalled
    imts = ("PGA", "PGV", "SA")
    period_range_s = (0.05, 10.0)
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {  # recalled
        "magnitude": (5.5, 9.0),
        "rrup_km": (0, 200),
    }

    def __post_init__(self) -> None:
        if self.scatter not in SCATTERS:
            raise unknown("scatter", self.scatter, SCATTERS)

    @property
    def kind(self) -> str:
        return KINDS[self.k - 1]

    @property
    def requires(self) -> tuple[str, ...]:  # type: ignore[override]
        for_sigma = ("hypo_depth_km",) if self.scatter == "herp" and self.kind != "crustal" else ()
        return ("magnitude", "rrup_km", "vs30_m_s", "z1pt4_m", *for_sigma)

    def ln_motion(self, measures: Sequence[Measure], inputs: Inputs) -> tuple[Floats, Floats]:
        c = coefficients("morikawa_fujiwara2013", measures)
        m, x = np.minimum(inputs["magnitude"], SATURATION_MW), inputs["rrup_km"]

        log_y = c.a * (m - VERTEX_MW) ** 2
        log_y += getattr(c, f"b{self.k}") * x
        log_y += getattr(c, f"c{self.k}")
        log_y -= np.log10(x + c.d * 10 ** (0.5 * m))

        # Gd, for deep sediments, and Gs, for shallow soil. The clamps act on logs taken once a pair.
        log_depth = np.log10(np.maximum(inputs["z1pt4_m"], 1) / REFERENCE_DEPTH_M)
        log_y += c.pd * np.maximum(log_depth, np.log10(c.dl_min / REFERENCE_DEPTH_M))
        log_y += c.ps * (np.minimum(np.log10(inputs["vs30_m_s"]), np.log10(c.vs_max)) - np.log10(c.v0))

        log_y *= np.log(10)
        return log_y, np.log(10) * (c.sigma if self.scatter == "paper" else self._herp_sigma(inputs))

    def _herp_sigma(self, inputs: Inputs) -> Floats:
        """The same at every period. For subduction earthquakes it goes by Si and Midorikawa's PGV."""
        if self.kind == "crustal":
            return herp_crustal_sigma(inputs["rrup_km"])
        pgv600 = pgv600_cm_s(inputs["magnitude"], inputs["hypo_depth_km"], inputs["rrup_km"], self.kind)
        return herp_subduction_sigma(pgv600)


@dataclass(frozen=True)
class MorikawaFujiwara2013Crustal(_MorikawaFujiwara2013):
    name = "morikawa_fujiwara2013_crustal"
    k = 1


@dataclass(frozen=True)
class MorikawaFujiwara2013Interplate(_MorikawaFujiwara2013):
    name = "morikawa_fujiwara2013_interplate"
    k = 2


@dataclass(frozen=True)
class MorikawaFujiwara2013Intraslab(_MorikawaFujiwara2013):
    name = "morikawa_fujiwara2013_intraslab"
    k = 3
