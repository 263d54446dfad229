"""The plain path: each end branch, site and rupture in turn, with no tables. The fast path is held to it."""

from collections.abc import Iterator

import numpy as np

from hazard.arrays import Floats, Ints
from hazard.geometry.sites import Sites
from hazard.ground_motion.motion import GroundMotion
from hazard.psha.cells import Cells
from hazard.psha.integral import Contribution
from hazard.psha.pieces import Piece, Use
from hazard.sources.renewal import window_hazard
from hazard.sources.ruptures import Batch, Request


def exceedance(epsilon: Floats, motion: GroundMotion) -> Floats:
    """The chance that the motion lies more than `epsilon` sigmas above its median."""
    from scipy.special import ndtr

    low, high = motion.epsilon_range
    if low == high:
        return (epsilon <= 0).astype(float)
    return np.clip((ndtr(-epsilon) - ndtr(-high)) / (ndtr(-low) - ndtr(-high)), 0, 1)


def pairs_at(batch: Batch, request: Request, use: Use, site: Sites) -> tuple[Ints, Floats, dict[str, Floats]]:
    """The magnitude numbers, weights and ground-motion inputs of the ruptures that count at one site."""
    live = np.flatnonzero(batch.weights[0])
    inputs = {name: values[0, live] for name, values in batch.inputs.items()}
    inputs |= {name: site.parameter(name).repeat(len(live)) for name in use.site_inputs}
    inputs["magnitude"] = request.magnitudes[batch.magnitude[live]]
    return batch.magnitude[live], batch.weights[0, live], inputs


def integrate(piece: Piece, sites: Sites, cells: Cells) -> Contribution:
    rows = np.concatenate([use.rows for use in piece.uses])
    result = Contribution(rows, np.zeros((len(rows), len(sites), len(cells))), np.zeros((len(sites), len(cells))))
    variants = [(use, column) for use in piece.uses for column in range(len(use.rows))]
    for site in range(len(sites)):
        for curve, (use, column) in zip(result.values[:, site], variants, strict=True):
            for magnitude, chances, beyond in _ruptures(piece, use, column, sites[site : site + 1], cells):
                curve += chances @ use.rates[magnitude, column]
                if beyond:  # each magnitude's mean rate is counted with the first variant that has it
                    flagged = np.any(list(beyond.values()), axis=0) & ((use.rates > 0).argmax(1) == column)[magnitude]
                    result.outside[site] += chances @ (use.mean_rates[magnitude] * flagged)
                    result.limits.update(f"{use.motion.model.name}: {limit}" for limit in beyond)
            if (at_least := use.at_least[column]) is not None:
                curve[:] = window_hazard(at_least, curve)
    return result


def _ruptures(piece: Piece, use: Use, column: int, site: Sites, cells: Cells) -> Iterator[tuple[Ints, Floats, dict]]:
    measure = cells.measure_of
    for batch in piece.ruptures.one_by_one(piece.request, site):
        if use.rates[batch.magnitude, column].any() and batch.weights.any():
            magnitude, weights, inputs = pairs_at(batch, piece.request, use, site)
            ln_median, sigma = use.motion.predict(cells.measures, inputs)
            epsilon = (cells.ln_levels[:, None] - ln_median[measure]) / np.maximum(sigma[measure], 1e-12)
            beyond = {limit: flags for limit, flags in use.motion.outside(inputs).items() if flags.any()}
            yield magnitude, weights * exceedance(epsilon, use.motion), beyond
