"""One record's accelerations."""

from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats

VERTICAL = "ud"
GAL_PER_G = 980.665


@dataclass(frozen=True)
class Waveform:
    """Components of one length, in gal: "ns", "ew" and "ud" where the direction is known, else "h1" and "h2"."""

    dt_s: float
    components: dict[str, Floats]

    @property
    def horizontals(self) -> dict[str, Floats]:
        return {name: acc_gal for name, acc_gal in self.components.items() if name != VERTICAL}

    @property
    def acc_gal(self) -> Floats:
        """(components, samples)"""
        return np.array(list(self.components.values()))

    @property
    def time_s(self) -> Floats:
        return self.dt_s * np.arange(len(next(iter(self.components.values()))), dtype=float)
