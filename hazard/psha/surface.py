"""Hazard on top of a soil column, by convolution (Bazzurro and Cornell 2004).

Surface hazard is linear in bedrock hazard, so each end branch is convolved before the tree is summed, and the
fractiles are those of the surface curves themselves.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from hazard.arrays import Floats
from hazard.geometry.sites import Sites
from hazard.ground_motion.base import Measure
from hazard.psha.calculation import Calculation, Settings
from hazard.psha.cells import Cells
from hazard.psha.end_curves import Contribution
from hazard.psha.model import Model

LEAST_SIGMA = 1e-4


def bedrock_levels(measure: Measure, refine: int = 1) -> Floats:
    """0.1 to 31,600 gal, or a tenth of that in cm/s, 60 to a decade."""
    return np.logspace(-1, 4.5, 330 * refine + 1) / (10 if measure.imt == "PGV" else 1)


@dataclass(frozen=True, eq=False)
class Amplification:
    """Lognormal, at each of these bedrock levels."""

    levels: Floats
    median: Floats
    sigma_ln: Floats

    def weights(self, surface_levels: Floats) -> Floats:
        """W, for which the rates at level 0 and at `levels`, times W, are the rates at the surface's levels.

        The events between two levels are spread evenly in log level; those off either end count at that end.
        """
        ln_ratio = np.log(self.levels * self.median)[:, None] - np.log(np.maximum(surface_levels, 1e-300))
        u = np.clip(ln_ratio / np.maximum(self.sigma_ln, LEAST_SIGMA)[:, None], -1e4, 1e4)
        chance, step = ndtr(u), np.diff(u, axis=0)
        area = u * chance + np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi)  # the integral of Φ
        level = (np.abs(step) < 1e-4) | (np.minimum(u[1:], u[:-1]) > 8)
        between = np.where(level, chance[1:], np.diff(area, axis=0) / np.where(level, 1, step))
        return np.diff(np.vstack([chance[0], between, chance[-1]]), axis=0, prepend=0)


class SurfaceCalculation(Calculation):
    def __init__(
        self, model: Model, sites: Sites, settings: Settings, amplifications: Mapping[Measure, Amplification]
    ) -> None:
        super().__init__(model, sites, settings)
        self.amplifications = amplifications
        self._weights = self._weights_for(self.cells)

    def _weights_for(self, cells: Cells) -> list[Floats]:
        return [self.amplifications[m].weights(own) for m, own in zip(cells.measures, cells.levels, strict=True)]

    def contribution(self, piece: int, sites: Sites, cells: Cells | None = None) -> Contribution:
        cells = cells or self.cells
        weights = self._weights if cells is self.cells else self._weights_for(cells)
        below = Cells(cells.measures, tuple(np.append(0.0, self.amplifications[m].levels) for m in cells.measures))
        part = super().contribution(piece, sites, below)

        def convolved(rates: Floats) -> Floats:
            """Not by BLAS, whose rounding depends on how many sites share a block."""
            each = [np.einsum("...i,ij->...j", rates[..., below.of(m)], own) for m, own in enumerate(weights)]
            return np.maximum(np.concatenate(each, axis=-1), 0)

        return replace(part, values=convolved(part.values), outside=convolved(part.outside))
