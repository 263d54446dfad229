"""A response spectrum that is given at control points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazard.arrays import Floats

USUAL_DAMPING = 0.05  # of a spectrum that states none


@dataclass(frozen=True)
class Spectrum:
    """Pseudo-acceleration, straight between its points on log-log axes."""

    periods_s: Floats  # ascending, above 0
    sa_gal: Floats
    damping: float = USUAL_DAMPING  # a fraction of critical

    def at(self, periods_s: ArrayLike) -> Floats:
        """NaN outside the periods that it covers."""
        periods = np.asarray(periods_s, float)
        inside = (periods >= self.periods_s[0] * (1 - 1e-9)) & (periods <= self.periods_s[-1] * (1 + 1e-9))
        ln_periods = np.log(np.where(inside, periods, 1.0))
        return np.where(inside, np.exp(np.interp(ln_periods, np.log(self.periods_s), np.log(self.sa_gal))), np.nan)
