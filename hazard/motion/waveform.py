"""One record's accelerations."""

from dataclasses import dataclass, field

import numpy as np

from hazard.arrays import Floats

VERTICAL = "ud"
GAL_PER_G = 980.665


@dataclass(frozen=True)
class Origin:
    """Where and when a record was made, as its file states."""

    station: str
    time: str = ""
    borehole: bool = False
    mj: float | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"{self.station} ({'borehole' if self.borehole else 'surface'}){self.time and ' at '}{self.time}"


@dataclass(frozen=True)
class Waveform:
    """Components of one length, in gal: "ns", "ew" and "ud" where the direction is known, else "h1" and "h2"."""

    dt_s: float
    components: dict[str, Floats]
    origin: Origin | None = None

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
