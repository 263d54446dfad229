"""The amplitude envelope of Noda et al. (2002). Its three times agree with a published case; its shape is recalled."""

import math
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.provenance import Provenance

PROVENANCE = Provenance(
    "Noda envelope's shape",
    "recalled",
    "Noda et al. (2002), from a language model's memory. Its times agree with Table 5.2.5-15 of TEPCO's 2013 "
    "application for Kashiwazaki-Kariwa 6 and 7",
)


@dataclass(frozen=True)
class Envelope:
    """Rises as t² until tb, stays at 1 until tc, and decays to 0.1 at td."""

    tb_s: float
    tc_s: float
    td_s: float

    @classmethod
    def noda(cls, mj: float, xeq_km: float) -> "Envelope":
        tb_s = 10 ** (0.5 * mj - 2.93)
        tc_s = tb_s + 10 ** (0.3 * mj - 1.0)
        return cls(tb_s, tc_s, tc_s + 10 ** (0.17 * mj + 0.54 * math.log10(xeq_km) - 0.6))

    def at(self, time_s: Floats) -> Floats:
        decay = 0.1 ** (np.maximum(time_s - self.tc_s, 0) / (self.td_s - self.tc_s))
        return np.minimum(time_s / self.tb_s, 1) ** 2 * decay
