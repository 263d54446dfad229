"""Seismic moment and moment magnitude: log10 M0 [N m] = 1.5 Mw + a constant.

Two constants are in use. They differ by 12% in moment, so each caller names the one that its method assumes.
"""

import math
from typing import TypeVar

from hazard.arrays import Floats

HANKS_KANAMORI = 9.05  # Hanks and Kanamori (1979), as in hazard models and the PEER cases
IASPEI = 9.1  # Kanamori (1977) and IASPEI's standard, as in the recipe for scenario earthquakes

Magnitudes = TypeVar("Magnitudes", float, Floats)


def moment_nm(mw: Magnitudes, constant: float) -> Magnitudes:
    return 10 ** (1.5 * mw + constant)


def moment_magnitude(m0_nm: float, constant: float) -> float:
    return (math.log10(m0_nm) - constant) / 1.5
