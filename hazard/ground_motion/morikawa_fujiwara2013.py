"""Morikawa and Fujiwara (2013), model 1 (quadratic in magnitude), with its two site terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hazard.arrays import Floats
from hazard.ground_motion.base import GroundMotionModel, Inputs, Measure
from hazard.ground_motion.coefficients import coefficients

SATURATION_MW = 8.2
VERTEX_MW = 16.0
REFERENCE_DEPTH_M = 300.0


@dataclass(frozen=True)
class _MorikawaFujiwara2013(GroundMotionModel):
    k: ClassVar[int]  # the paper's index of the kind of earthquake
    reference = "Morikawa and Fujiwara (2013), Journal of Disaster Research 8(5), 878-888"
    requires = ("magnitude", "rrup_km", "vs30_m_s", "z1pt4_m")
    unit = "gal"
    horizontal = "peak of the vector sum"  # recalled
    imts = ("PGA", "PGV", "SA")
    period_range_s = (0.05, 10.0)
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {  # recalled
        "magnitude": (5.5, 9.0),
        "rrup_km": (0, 200),
    }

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
        return log_y, np.log(10) * c.sigma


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
