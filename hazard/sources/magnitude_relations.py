"""JMA magnitude from a fault's size, slip from magnitude, and the way between magnitude scales."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from hazard.errors import InputError
from hazard.sources.parameters import ParameterError, needed

IRIKURA_MIYAKE = 4.24e-11  # area in km² over √M0 in dyne cm, by Irikura and Miyake (2001)


def matsuda1975(length_km: float) -> float:
    """log L = 0.6 M - 2.9"""
    return (math.log10(length_km) + 2.9) / 0.6


def takemura1998(length_km: float) -> float:
    """log L = 0.6 M - 2.97"""
    return (math.log10(length_km) + 2.97) / 0.6


def ohtake2002(length_km: float) -> float:
    """log L = 0.67 M - 3.07, for the eastern margin of the Japan Sea."""
    return (math.log10(length_km) + 3.07) / 0.67


def irikura_miyake2001(length_km: float, width_km: float) -> float:
    """S = 4.24e-11 √M0, then Takemura (1990): log M0 = 1.17 M + 17.72."""
    m0_dyne_cm = (length_km * width_km / IRIKURA_MIYAKE) ** 2
    return (math.log10(m0_dyne_cm) - 17.72) / 1.17


@dataclass(frozen=True)
class Relation:
    magnitude: Callable[..., float]
    needs: tuple[str, ...] = ("length_km",)
    scale: str = "Mj"
    fitted: tuple[float, float] = (0, math.inf)  # the range of its data (recalled): of length, or else of area


RELATIONS = {
    "matsuda1975": Relation(matsuda1975, fitted=(7, 80)),
    "takemura1998": Relation(takemura1998, fitted=(13, 85)),
    "irikura_miyake2001": Relation(irikura_miyake2001, ("length_km", "width_km"), fitted=(400, 1800)),
    "ohtake2002": Relation(ohtake2002),
}

# Mw = slope × Mj + offset. Takemura's (1990) is log M0 [N m] = 1.17 Mj + 10.72 with Mw = (log M0 - 9.1)/1.5.
MJ_TO_MW = {"takemura1990": (0.78, 1.08), "equal": (1.0, 0.0)}


@dataclass(frozen=True)
class MagnitudeScale:
    name: str = "Mw"  # or Mj
    conversion: str | None = None  # of MJ_TO_MW; the two scales meet through nothing else

    def line_to(self, wanted: str, user: str = "a relation that it uses") -> tuple[float, float]:
        """Slope and offset."""
        if self.name == wanted:
            return 1.0, 0.0
        if self.conversion is None:
            remedy = f"Set magnitude_conversion under ground_motion to {' or '.join(MJ_TO_MW)}."
            raise InputError(f"its magnitudes are {self.name}, and {user} takes {wanted}", remedy)
        slope, offset = MJ_TO_MW[self.conversion]
        return (slope, offset) if wanted == "Mw" else (1 / slope, -offset / slope)


class Size(NamedTuple):
    length_km: float | None = None
    width_km: float | None = None


@dataclass(frozen=True)
class Scaling:
    """A magnitude that follows from the size of a fault."""

    magnitude_relation: str  # of RELATIONS
    magnitude_rounding: float = 0.0
    magnitude_floor: float | None = None

    @property
    def relation(self) -> Relation:
        return RELATIONS[self.magnitude_relation]

    def magnitude(self, size: Size) -> float:
        if size.length_km is None and self.magnitude_floor is not None:
            return self.magnitude_floor
        magnitude = self.relation.magnitude(*needed(size, self.magnitude_relation, *self.relation.needs))
        magnitude = max(rounded(magnitude, self.magnitude_rounding), self.magnitude_floor or -math.inf)
        if not 0 <= magnitude <= 10.5:
            cause = f"its size gives magnitude {magnitude:.1f}"
            raise ParameterError(cause, "Give lengths in km.", "length_km", "magnitude_relation")
        return magnitude

    def __float__(self) -> float:
        """Where no fault has given it a size."""
        return self.magnitude(Size())


def rounded(magnitude: float, step: float) -> float:
    """To the nearest step, halves upward. A step of 0 leaves it as it is."""
    return round(math.floor(magnitude / step + 0.5 + 1e-9) * step, 9) if step else magnitude


def slip_per_event_m(magnitude_jma: float) -> float:
    """Matsuda (1975): log D = 0.6 M - 4.0"""
    return 10 ** (0.6 * magnitude_jma - 4.0)
