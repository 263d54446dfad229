"""Toro et al. (1997) as modified by Toro (2002): hard rock of the North American midcontinent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hazard.arrays import Floats
from hazard.ground_motion.base import HardRockModel, Inputs, Measure
from hazard.ground_motion.models.coefficients import coefficients


@dataclass(frozen=True)
class Toro2002(HardRockModel):
    name = "toro2002"
    reference = "Toro (2002), modifying Toro, Abrahamson and Schneider (1997), SRL 68(1), 41-57"
    requires = ("magnitude", "rjb_km")
    horizontal = "geometric mean"
    period_range_s = (0.03, 2.0)
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {  # recalled
        "magnitude": (5.0, 8.0),
        "rjb_km": (0, 500),
    }

    def ln_motion(self, measures: Sequence[Measure], inputs: Inputs) -> tuple[Floats, Floats]:
        c = coefficients("toro2002", measures)
        m, rjb = inputs["magnitude"], inputs["rjb_km"]
        rm = np.sqrt(rjb**2 + (c.c7 * np.exp(-1.25 + 0.227 * m)) ** 2)  # the 2002 saturation
        ln_rm = np.log(rm)

        ln_y = c.c1 + (c.c2 + c.c3 * (m - 6)) * (m - 6)
        ln_y -= c.c4 * ln_rm
        ln_y -= (c.c5 - c.c4) * np.maximum(ln_rm - np.log(100), 0)
        ln_y -= c.c6 * rm

        # Aleatory scatter is piecewise linear in magnitude and in distance; the epistemic part is added.
        by_magnitude = c.sigma_m55 + (c.sigma_m50 - c.sigma_m55) * np.interp(m, [5.0, 5.5], [1, 0])
        by_magnitude += (c.sigma_m80 - c.sigma_m55) * np.interp(m, [5.5, 8.0], [0, 1])
        by_distance = c.sigma_r5 + (c.sigma_r20 - c.sigma_r5) * np.interp(rjb, [5, 20], [0, 1])
        long = np.array([[measure.period_s >= 1] for measure in measures])
        epistemic = np.where(long, 0.34 + 0.06 * (m - 6), 0.36 + 0.07 * (m - 6))
        return ln_y, np.sqrt(by_magnitude**2 + by_distance**2 + epistemic**2)
