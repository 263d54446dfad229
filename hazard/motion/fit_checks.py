"""How well a matched motion meets its target."""

from typing import Any

import numpy as np

from hazard.arrays import Floats
from hazard.motion.envelope import Envelope
from hazard.motion.matching import MIN_RATIO, SHORTEST_S, SI_RANGE_S, Fit
from hazard.motion.measures import integral
from hazard.motion.spectrum import Spectrum


def criteria_of(fit: Fit, acc_gal: Floats, dt_s: float) -> dict[str, Any]:
    velocity = integral(acc_gal, dt_s)
    displacement = integral(velocity, dt_s)
    return {
        "met": fit.met,
        "min_ratio": fit.ratio.min(),
        "min_ratio_period_s": fit.periods_s[fit.ratio.argmin()],
        "max_ratio": fit.ratio.max(),
        "si_ratio": fit.si_ratio,
        "pga_gal": np.abs(acc_gal).max(),
        "pgv_cm_s": np.abs(velocity).max(),
        "pgd_cm": np.abs(displacement).max(),
        "end_velocity_cm_s": velocity[-1],
        "end_displacement_cm": displacement[-1],
    }


def fit_warnings(name: str, fit: Fit, target: Spectrum, envelope: Envelope) -> list[str]:
    warnings, (low, high) = [], fit.periods_s[[0, -1]]
    if low > SHORTEST_S or high < SI_RANGE_S[1]:
        warnings.append(f"The {name} target covers only {low:g} to {high:g} s, and the fit is judged there alone.")
    if target.periods_s[0] < low and abs(target.sa_gal[0] / fit.target_gal[0] - 1) > 0.1:
        levels = f"{target.sa_gal[0]:.4g} gal at {target.periods_s[0]:g} s, but the peak acceleration is fitted to"
        levels += f" its {fit.target_gal[0]:.4g} gal"
        warnings.append(f"The {name} target is not fitted below {low:g} s: it is {levels} at {low:g} s.")
    if high > envelope.td_s / 2:
        warnings.append(f"A motion of {envelope.td_s:.1f} s is short for periods up to {high:g} s.")
    if fit.ratio.max() > 1.3:
        warnings.append(f"The {name} spectrum is up to {fit.ratio.max():.2f} times the target.")
    if not fit.met:
        warnings.append(
            f"The {name} motion misses the criteria: its least ratio is {fit.ratio.min():.3f} ({MIN_RATIO} is needed) "
            f"and its SI ratio {fit.si_ratio:.3f} (1). Try another seed, a longer envelope or a smoother target."
        )
    return warnings
