"""What a catalog's magnitudes were rounded to. The b and the rate both rest on where its bins have their edges."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazard.arrays import Floats

FINEST = 0.001
LEAST_EVENTS = 50  # with fewer, chance alone may put them all on a coarse grid
OFF_GRID = 0.011  # more than the rounding of a converted magnitude to hundredths


@dataclass(frozen=True)
class MagnitudeGrid:
    """Bins centred on `origin` and on every `step` from it."""

    step: float
    origin: float = 0.0

    def nearest(self, magnitudes: ArrayLike) -> Floats:
        bins = np.floor(np.subtract(magnitudes, self.origin) / self.step + 0.5 + 1e-4)
        return np.round(self.origin + bins * self.step, 6)

    def first_from(self, magnitude: float) -> float:
        return round(self.origin + math.ceil((magnitude - self.origin) / self.step - 1e-6) * self.step, 6)

    def share_on(self, magnitudes: Floats) -> float:
        return float((np.abs(magnitudes - self.nearest(magnitudes)) < 1e-5).mean())


def found_grid(magnitudes: Floats) -> MagnitudeGrid:
    """Where some magnitudes are in tenths and the rest are finer, all are taken in tenths."""
    count, in_tenths = len(magnitudes), MagnitudeGrid(0.1).share_on(magnitudes)
    for step in (0.5, 0.25, 0.2) if count >= LEAST_EVENTS else ():
        if MagnitudeGrid(step).share_on(magnitudes) == 1:
            return MagnitudeGrid(step)
    converted = _converted_grid(magnitudes) if count >= LEAST_EVENTS else None
    if converted and (converted.step > 0.105 or in_tenths < 0.7):
        return converted
    if in_tenths < 0.7 and MagnitudeGrid(0.05).share_on(magnitudes) >= 0.9:
        return MagnitudeGrid(0.05)
    if in_tenths >= min(max(0.2, 0.1 + 1.2 / math.sqrt(count)), 0.7):  # a tenth of hundredths, and four sigmas
        return MagnitudeGrid(0.1)
    return MagnitudeGrid(0.01 if MagnitudeGrid(0.01).share_on(magnitudes) >= 0.7 else FINEST)


def _converted_grid(magnitudes: Floats) -> MagnitudeGrid | None:
    """Tenths that went through Mw = a + c M stand c/10 apart, from any origin: a peak in their histogram's spectrum."""
    counts = np.bincount(np.round((magnitudes - magnitudes.min()) / FINEST).astype(int))
    if np.count_nonzero(counts) < 5:
        return None
    strength = np.abs(np.fft.rfft(counts, 1 << 17)) / len(magnitudes)
    per_unit = np.fft.rfftfreq(1 << 17, FINEST)
    peak = (strength > np.roll(strength, 1)) & (strength >= np.roll(strength, -1)) & (strength > 0.9)
    if not len(peaks := per_unit[peak & (per_unit > 0.9) & (per_unit < 30)]):
        return None
    rough = stated_grid(magnitudes, 1 / peaks[0])
    bins = np.round((magnitudes - rough.origin) / rough.step)
    step, origin = np.polyfit(bins, magnitudes, 1)
    nearest_plain = MagnitudeGrid(round(float(step) * 20) / 20 or 0.05)
    if nearest_plain.share_on(magnitudes) >= 0.9:
        return nearest_plain
    return MagnitudeGrid(round(float(step), 5), round(float(origin), 5))


def stated_grid(magnitudes: Floats, step: float) -> MagnitudeGrid:
    """Centred where the magnitudes gather within a step; if they do not, on its multiples."""
    phase = np.exp(2j * np.pi * magnitudes / step).mean()
    origin = float(np.angle(phase)) / (2 * np.pi) * step
    on_multiples = abs(phase) < 0.5 or MagnitudeGrid(step).share_on(magnitudes) >= 0.3
    return MagnitudeGrid(step, 0.0 if on_multiples else round(origin, 5))


def is_half_filled(magnitudes: Floats, lowest: float, step: float) -> bool:
    """Whether the catalog was cut inside its lowest bin, as hundredths from 5.00 fill half of the bin of 5.0."""
    offsets = magnitudes[np.abs(magnitudes - lowest) <= step / 2 + 1e-6] - lowest
    below, above = (offsets < -OFF_GRID).sum(), (offsets > OFF_GRID).sum()
    return bool(above >= max(8, 0.05 * len(offsets)) and below < above / 4 and np.ptp(offsets) > OFF_GRID)


def is_uneven(magnitudes: Floats, lowest: float, step: float) -> bool:
    """Whether bins differ from the mean of their neighbours by more than chance, and enough to move b by about 5%."""
    if step > 0.16:  # then the fall from bin to bin would itself look uneven
        return False
    width = max(step, 0.01)
    bins = np.floor((magnitudes[magnitudes >= lowest] - lowest) / width + 1e-6).astype(int)
    counts = np.bincount(bins, minlength=round(1.5 / width))[: round(1.5 / width)].astype(float)
    before, middle, after = counts[:-2], counts[1:-1], counts[2:]
    variance = before + 4 * middle + after  # of the second difference, by chance
    if not (filled := variance > 0).any():
        return False
    excess = ((before - 2 * middle + after)[filled] ** 2 / variance[filled] - 1).sum()
    by_chance, too_small_to_matter = 10 * math.sqrt(filled.sum()), (0.04 if step > 0.04 else 0.25) * counts.sum()
    return bool(excess > by_chance + too_small_to_matter)
