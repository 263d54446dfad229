"""Boore and Atkinson (2008), NGA, for shallow crustal earthquakes of known mechanism."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import ClassVar

import numpy as np

from hazard.arrays import Floats, Ints
from hazard.ground_motion.base import GroundMotionModel, Inputs, Measure
from hazard.ground_motion.models.coefficients import by_class, coefficients

M_REF, V_REF_M_S = 4.5, 760.0
V1_M_S, V2_M_S = 180.0, 300.0
A1_G, PGA_LOW_G, A2_G = 0.03, 0.06, 0.09


@dataclass(frozen=True)
class BooreAtkinson2008(GroundMotionModel):
    name = "boore_atkinson2008"
    reference = "Boore and Atkinson (2008), Earthquake Spectra 24(1), 99-138"
    requires = ("magnitude", "rake", "rjb_km", "vs30_m_s")
    horizontal = "GMRotI50"
    imts = ("PGA", "PGV", "SA")
    period_range_s = (0.01, 10.0)
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {  # recalled
        "magnitude": (5.0, 8.0),
        "rjb_km": (0, 200),
        "vs30_m_s": (180, 1300),
    }

    def ln_motion(self, measures: Sequence[Measure], inputs: Inputs) -> tuple[Floats, Floats]:
        c = coefficients("boore_atkinson2008", measures)
        ln_pga4nl = _ln_rock(coefficients("boore_atkinson2008", [Measure("PGA")]), inputs)[0]
        ln_y = _ln_rock(c, inputs)
        ln_y += _ln_site(coefficients("boore_atkinson2008_site", measures), inputs["vs30_m_s"], ln_pga4nl)
        return ln_y, c.sigma_tm


def mechanism(rake: Floats) -> Ints:
    """0 for strike-slip (a rake within 30 degrees of horizontal), 1 for normal, 2 for reverse."""
    return (np.abs(np.abs(rake) - 90) < 60) * np.where(rake < 0, 1, 2)


def _ln_rock(c: SimpleNamespace, inputs: Inputs) -> Floats:
    m = inputs["magnitude"]
    below = np.minimum(m - c.mh, 0)
    ln_y = by_class(mechanism(inputs["rake"]), c.e2, c.e3, c.e4)
    ln_y += (c.e5 + c.e6 * below) * below  # equation 5a
    ln_y += c.e7 * np.maximum(m - c.mh, 0)  # equation 5b
    r = np.sqrt(inputs["rjb_km"] ** 2 + c.h**2)  # equation 4
    ln_y += (c.c1 + c.c2 * (m - M_REF)) * np.log(r) + c.c3 * (r - 1)  # equation 3
    return ln_y


def _ln_site(c: SimpleNamespace, vs30: Floats, ln_pga4nl: Floats) -> Floats:
    # Equation 13: the nonlinear slope runs, linearly in ln Vs30, from b1 at V1 through b2 at V2 to 0.
    ln_vs30, knots = np.log(vs30), np.log([V1_M_S, V2_M_S, V_REF_M_S])
    bnl = c.b1 * np.interp(ln_vs30, knots, [1, 0, 0]) + c.b2 * np.interp(ln_vs30, knots, [0, 1, 0])

    # Equations 8 to 12, with bnl factored out: flat below a1, straight above a2, a cubic between.
    dx, dy = np.log(A2_G / A1_G), np.log(A2_G / PGA_LOW_G)
    x = np.maximum(ln_pga4nl - np.log(A1_G), 0)
    cubic = np.log(PGA_LOW_G / 0.1) + x**2 * ((3 * dy - dx) / dx**2 - (2 * dy - dx) / dx**3 * x)
    nonlinear = bnl * np.where(x > dx, ln_pga4nl - np.log(0.1), cubic)
    return c.blin * np.log(vs30 / V_REF_M_S) + nonlinear  # equations 6 and 7
