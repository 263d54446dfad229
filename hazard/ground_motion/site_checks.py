"""Site parameters that cannot be right, alone or together: most are in the wrong unit, or stand for a missing value."""

from collections.abc import Collection, Iterator
from itertools import combinations

import numpy as np

from hazard.arrays import Bools
from hazard.ground_motion.base import Inputs
from hazard.ground_motion.inputs import SITE_PARAMETERS

HORIZONS = {"z1pt0_m": (1000, 1), "z1pt4_m": (1400, 1), "z2pt5_km": (2500, 1000)}  # Vs in m/s, and metres to the unit
SOFTEST_M_S = 100.0  # of the soil above a horizon
VS30_TOLERANCE = 1.25  # Vs30 and basin depths often come from different surveys


def site_warnings(ids: np.ndarray, site: Inputs, used: Collection[str]) -> Iterator[str]:
    """A warning for each fault that touches a parameter in `used`. It names one site, and counts the rest."""
    for faulty, names, reason in _faults(site, used):
        if faulty.any() and any(name in used for name in names):
            first, others = faulty.argmax(), faulty.sum() - 1
            values = " and ".join(f"{name} {site[name][first]:g}" for name in names)
            rest = f" So it is with {others:,} more." if others else ""
            yield f"Site '{ids[first]}' has {values}: {reason}.{rest}"


def _faults(site: Inputs, used: Collection[str]) -> Iterator[tuple[Bools, tuple[str, ...], str]]:
    for name, parameter in SITE_PARAMETERS.items():
        if name in used:
            low, high = parameter.likely
            reason = f"that is outside {low:g} to {high:g}. Check the unit, and that it is not a code for 'unknown'"
            yield (site[name] < low) | (site[name] > high), (name,), reason
    for name, (vs_m_s, metres) in HORIZONS.items():
        if name in used:
            within_m, vs30_m_s = np.minimum(site[name] * metres, 30), site["vs30_m_s"]
            least_m_s = 30 / (within_m / SOFTEST_M_S + (30 - within_m) / vs_m_s)
            unit = "metres" if metres == 1 else "km"
            reason = (
                f"Vs {vs_m_s:,} m/s at that depth cannot go with that Vs30. The depth is in {unit}; -999 is unknown"
            )
            too_shallow = (within_m < 30) & (vs30_m_s * VS30_TOLERANCE < least_m_s)
            too_deep = (within_m == 30) & (vs30_m_s > vs_m_s * VS30_TOLERANCE)
            yield too_shallow | too_deep, (name, "vs30_m_s"), reason
    for slow, fast in combinations(HORIZONS, 2):
        if slow in used or fast in used:
            inverted = site[slow] * HORIZONS[slow][1] > site[fast] * HORIZONS[fast][1] + 1
            yield inverted, (slow, fast), "the faster rock cannot be reached first. Check their units"
    least_ratio = np.sqrt(2) if "vp_km_s" in used else 1.0  # √2 is a Poisson's ratio of 0
    reason = "no rock has a Vp under 1.41 times its Vs. Check both, and that they are not swapped"
    yield site["vp_km_s"] < least_ratio * site["vs_km_s"], ("vs_km_s", "vp_km_s"), reason
