"""Campbell (2003), hybrid empirical model for hard rock in eastern North America."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hazard.arrays import Floats
from hazard.ground_motion.base import HardRockModel, Inputs, Measure
from hazard.ground_motion.models.coefficients import coefficients

R1_KM, R2_KM = 70.0, 130.0
M1 = 7.16


@dataclass(frozen=True)
class Campbell2003(HardRockModel):
    name = "campbell2003"
    reference = "Campbell (2003), BSSA 93(3), 1012-1033"
    requires = ("magnitude", "rrup_km")
    horizontal = "geometric mean"
    period_range_s = (0.02, 4.0)
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {  # as pygmm quotes them
        "magnitude": (5.0, 8.2),
        "rrup_km": (0, 1000),
    }

    def ln_motion(self, measures: Sequence[Measure], inputs: Inputs) -> tuple[Floats, Floats]:
        c = coefficients("campbell2003", measures)
        m, r = inputs["magnitude"], inputs["rrup_km"]

        ln_y = c.c1 + c.c2 * m + c.c3 * (8.5 - m) ** 2  # c1 + f1
        ln_y += c.c4 / 2 * np.log(r**2 + (c.c7 * np.exp(c.c8 * m)) ** 2)  # f2
        ln_y += (c.c5 + c.c6 * m) * r
        ln_y += c.c9 * np.log(np.maximum(r / R1_KM, 1))  # f3
        ln_y += c.c10 * np.log(np.maximum(r / R2_KM, 1))
        return ln_y, np.where(m < M1, c.c11 + c.c12 * m, c.c13)
