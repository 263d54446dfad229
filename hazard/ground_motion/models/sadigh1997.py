"""Sadigh et al. (1997), for shallow crustal earthquakes, on rock and on deep soil."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hazard.arrays import Bools, Floats
from hazard.ground_motion.base import GroundMotionModel, Inputs, Measure
from hazard.ground_motion.models.coefficients import by_class, coefficients

ROCK_VS30_M_S = 750.0  # the paper has two classes and no Vs30; this boundary is OpenQuake's
SOFT_ROCK_VS30_M_S = 600.0  # from here to that boundary, a run warns


@dataclass(frozen=True)
class Sadigh1997(GroundMotionModel):
    name = "sadigh1997"
    reference = "Sadigh, Chang, Egan, Makdisi and Youngs (1997), SRL 68(1), 180-189"
    requires = ("magnitude", "rake", "rrup_km", "vs30_m_s")
    horizontal = "geometric mean"
    period_range_s = (0.075, 4.0)
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {  # recalled
        "magnitude": (4.0, 8.0),
        "rrup_km": (0, 100),
    }

    def ln_motion(self, measures: Sequence[Measure], inputs: Inputs) -> tuple[Floats, Floats]:
        m, r = np.minimum(inputs["magnitude"], 8.5), inputs["rrup_km"]  # (8.5 - M)^2.5 must stay real
        reverse = (inputs["rake"] >= 45) & (inputs["rake"] <= 135)
        rock = inputs["vs30_m_s"] > ROCK_VS30_M_S
        if rock.all():
            return _rock(measures, m, r, reverse)
        if not rock.any():
            return _deep_soil(measures, m, r, reverse)
        ln_y, sigma = np.empty((2, len(measures), len(m)))
        for form, pairs in (_rock, rock), (_deep_soil, ~rock):
            ln_y[:, pairs], sigma[:, pairs] = form(measures, m[pairs], r[pairs], reverse[pairs])
        return ln_y, sigma

    def site_notes(self, measures: Sequence[Measure], site: Inputs) -> list[str]:
        near_step = site["vs30_m_s"][(site["vs30_m_s"] >= SOFT_ROCK_VS30_M_S) & (site["vs30_m_s"] <= ROCK_VS30_M_S)]
        return [
            f"{self.name} takes Vs30 {vs30_m_s:g} m/s as deep soil. Its only other class, rock, "
            f"is assumed to begin above {ROCK_VS30_M_S:g} m/s."
            for vs30_m_s in near_step[:1]
        ]


def _rock(measures: Sequence[Measure], m: Floats, r: Floats, reverse: Bools) -> tuple[Floats, Floats]:
    """Tables 2 and 3."""
    c = coefficients("sadigh1997_rock", measures)
    large = m > 6.5
    c2 = np.where(large, 1.1, 1.0)
    c5_c6m = np.where(large, -0.48451 + 0.524 * m, 1.29649 + 0.250 * m)

    ln_y = by_class(large, c.c1_small, c.c1_large)
    ln_y += c2 * m + np.log(1.2) * reverse
    ln_y += c.c3 * (8.5 - m) ** 2.5
    ln_y += c.c4 * np.log(r + np.exp(c5_c6m))
    ln_y += c.c7 * np.log(r + 2)
    return ln_y, np.where(m > 7.21, c.sigma_large, c.sigma0 - 0.14 * m)


def _deep_soil(measures: Sequence[Measure], m: Floats, r: Floats, reverse: Bools) -> tuple[Floats, Floats]:
    """Table 4."""
    c = coefficients("sadigh1997_soil", measures)
    c1 = np.where(reverse, -1.92, -2.17)
    near_km = np.where(m > 6.5, 0.3825 * np.exp(0.5882 * m), 2.1863 * np.exp(0.32 * m))

    ln_y = by_class(reverse, c.c6_strike_slip, c.c6_reverse)
    ln_y += c1 + m - 1.70 * np.log(r + near_km)
    ln_y += c.c7 * (8.5 - m) ** 2.5
    return ln_y, c.sigma0 - 0.16 * np.minimum(m, 7)
