"""One hazard calculation: from a model and a block of sites to curves, fractiles and spectra."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from hazard.arrays import Floats
from hazard.geometry.distance_grid import DistanceGrid
from hazard.geometry.sites import Sites
from hazard.ground_motion.base import Measure
from hazard.logic_tree.statistics import Rules, Statistics
from hazard.psha import integral, plain
from hazard.psha.cells import Cells
from hazard.psha.integral import Contribution
from hazard.psha.inversion import level_at, level_between, value_at
from hazard.psha.model import Model
from hazard.psha.pieces import gather

LEVELS_PER_DECADE = 20  # with 15, a fault's truncation bends the curve enough to misplace a level by 0.6%
FINE_LEVELS = np.append(0.0, np.logspace(-4, 6, 801))


def standard_levels(measure: Measure, refine: int = 1) -> Floats:
    """1 to 10,000 gal, or 0.1 to 1,000 cm/s, to three figures."""
    levels = np.logspace(0, 4, 4 * LEVELS_PER_DECADE * refine + 1) / (10 if measure.imt == "PGV" else 1)
    return np.array([float(f"{level:.3g}") for level in levels])


@dataclass(frozen=True, eq=False)
class Settings:
    cells: Cells  # where the curves are reported
    fractiles: tuple[float, ...] = ()
    poes: tuple[float, ...] = ()  # of the uniform hazard spectra
    years: float = 1.0
    rules: Rules = field(default_factory=Rules)
    by_source: bool = False
    refine: int = 1  # 1, 2, 4 or 8: multiplies the density of every grid
    plain: bool = False
    spectra_from_levels: bool = False  # as in OpenQuake: straight between these levels in log-log, and none beyond

    @property
    def statistics(self) -> list[str]:
        return ["mean", *("max" if fractile == 1 else f"q{fractile:g}" for fractile in self.fractiles)]


@dataclass(frozen=True, eq=False)
class Block:
    """Results for some sites. Curves hold -ln(1 - probability of exceedance in the window)."""

    sites: Sites
    curves: Floats  # (sites, statistics, cells)
    errors: Floats  # (sites, statistics, cells): relative, from the fractile method
    outside: Floats  # (sites, cells): the share of the mean that comes from beyond the models' ranges
    sources: Floats | None  # (sites, sources, cells): sums to the mean
    spectra: Floats  # (sites, statistics, poes, measures); NaN where the probability is not reached
    spectra_outside: Floats  # (sites, poes, measures)
    totals: Floats  # (sites, measures): the mean curves at level 0
    limits: frozenset[str]
    largest_error: float  # of these curves, and of those that the spectra were read from


class Calculation:
    """Everything that does not depend on the block of sites. It is sent to each worker once."""

    def __init__(self, model: Model, sites: Sites, settings: Settings) -> None:
        model.check(sites, settings.cells.measures)
        self.settings, self.tree = settings, model.tree
        self.statistics = Statistics(model.tree, settings.rules)
        self.pieces = gather(model, sites, settings.years, DistanceGrid(4 + settings.refine.bit_length()))
        # Spectra are read from a grid of our own, so that they do not depend on the levels asked for.
        measures = settings.cells.measures
        own_grid = settings.poes and not settings.spectra_from_levels
        self._grids = [np.append(0.0, standard_levels(m, settings.refine) if own_grid else []) for m in measures]
        self.cells = Cells(measures, tuple(map(np.union1d, settings.cells.levels, self._grids)))

    def values_per_site(self) -> int:
        return len(self.cells) * (len(self.tree.end_branches) + 8 * len(self.settings.statistics))

    def contribution(self, piece: int, sites: Sites, cells: Cells | None = None) -> Contribution:
        path = plain if self.settings.plain else integral
        return path.integrate(self.pieces[piece], sites, cells or self.cells)

    def end_curves(self, sites: Sites, cells: Cells, parts: Iterable[Contribution] | None = None) -> Contribution:
        if parts is None:
            parts = (self.contribution(piece, sites, cells) for piece in range(len(self.pieces)))
        return integral.total(parts, len(self.tree.end_branches), len(sites), len(cells))

    def block(self, sites: Sites, parts: Iterable[Contribution] | None = None) -> Block:
        """`parts` are the contributions of every piece, in order, if they were computed elsewhere."""
        whole = self.end_curves(sites, self.cells, parts)
        curves, errors = self._summarise(whole.values, self.cells)
        weighted, sources = self._weighted(whole.values)
        per_weighted = np.divide(1, weighted, out=np.zeros_like(weighted), where=weighted > 1e-300)
        outside = np.minimum(whole.outside * per_weighted, 1)
        spectra, spectra_outside = self._spectra(sites, curves, outside)
        asked = np.concatenate([self._index(m, levels) for m, levels in enumerate(self.settings.cells.levels)])
        if sources is not None:
            sources = (sources * per_weighted[:, None] * curves[:, :1])[..., asked]
        totals, limits = curves[:, 0, self.cells.starts[:-1]], frozenset(whole.limits)
        largest_error = float(errors.max(initial=0.0))
        curves, errors, outside = curves[..., asked], errors[..., asked], outside[:, asked]
        return Block(sites, curves, errors, outside, sources, spectra, spectra_outside, totals, limits, largest_error)

    def _index(self, measure: int, levels: Floats) -> np.ndarray:
        return self.cells.starts[measure] + np.searchsorted(self.cells.levels[measure], levels)

    def _by_weights(self, cells: Cells) -> Sequence[tuple[str, slice]]:
        """Runs of cells, each with the key of the branch weights that hold there."""
        special = {key for s in self.tree.sets.values() for branch in s.branches for key in branch.weight_for}
        if special.isdisjoint(map(str, cells.measures)):
            return [("", slice(None))]
        return [(str(measure), cells.of(i)) for i, measure in enumerate(cells.measures)]

    def _summarise(self, values: Floats, cells: Cells) -> tuple[Floats, Floats]:
        rows, sites, _ = values.shape
        fractiles = np.array(self.settings.fractiles, float)
        curves, errors = np.zeros((2, 1 + len(fractiles), sites, len(cells)))
        for key, span in self._by_weights(cells):
            own = values[:, :, span]
            summary = self.statistics.summarise(own.reshape(rows, -1), self.tree.weights(key), fractiles)
            curves[0, :, span] = summary.mean.reshape(own.shape[1:])
            curves[1:, :, span] = summary.fractiles.reshape(len(fractiles), *own.shape[1:])
            errors[1:, :, span] = summary.errors.reshape(len(fractiles), *own.shape[1:])
        if self.statistics.method == "convolution":
            for span in map(cells.of, range(len(cells.measures))):
                _keep_falling(curves[1:, :, span], errors[1:, :, span])
        return curves.swapaxes(0, 1), errors.swapaxes(0, 1)

    def _weighted(self, values: Floats) -> tuple[Floats, Floats | None]:
        """The weighted sum over end branches: in all, and for each source if that is wanted."""
        number = {source: i for i, source in enumerate(self.tree.sources)}
        by_source = self.settings.by_source
        sums = np.zeros((values.shape[1], len(number) if by_source else 1, values.shape[2]))
        for key, span in self._by_weights(self.cells):
            weights = self.tree.end_weights(self.tree.weights(key))
            for end, weight, own in zip(self.tree.end_branches, weights, values, strict=True):
                sums[:, number[end.source] if by_source else 0, span] += weight * own[:, span]
        return sums.sum(axis=1), sums if by_source else None

    def _spectra(self, sites: Sites, curves: Floats, outside: Floats) -> tuple[Floats, Floats]:
        targets, measures = -np.log1p(-np.array(self.settings.poes, float)), self.cells.measures
        spectra = np.zeros((*curves.shape[:2], len(targets), len(measures)))
        rough, shares = np.zeros(spectra.shape, bool), np.zeros(spectra[:, 0].shape)
        for m, grid in enumerate(self._grids):
            if self.settings.spectra_from_levels:
                grid = self.cells.levels[m]
            own = curves[..., self._index(m, grid)]
            for p, target in enumerate(targets):
                if self.settings.spectra_from_levels:
                    spectra[:, :, p, m] = level_between(grid[1:], -np.expm1(-own[..., 1:]), self.settings.poes[p])
                else:
                    spectra[:, :, p, m], rough[:, :, p, m] = level_at(grid, own, target)
            if len(again := np.flatnonzero(rough[..., m].any(axis=(1, 2)))):
                cells = Cells((measures[m],), (FINE_LEVELS,))
                fine, _ = self._summarise(self.end_curves(sites[again], cells).values, cells)
                for p, target in enumerate(targets):
                    found, _ = level_at(FINE_LEVELS, fine, target)
                    spectra[again, :, p, m] = np.where(rough[again, :, p, m], found, spectra[again, :, p, m])
            for p in range(len(targets)):
                shares[:, p, m] = value_at(grid[1:], outside[:, self._index(m, grid[1:])], spectra[:, 0, p, m])
        return spectra, shares


def _keep_falling(curves: Floats, errors: Floats) -> None:
    """Rounding may lift a point of a fractile curve (fractiles, sites, levels) over a neighbour that is truly
    no lower: at the level before, or of the next fractile. That neighbour's value is then right within the
    larger of their two bounds."""
    for axis, (values, bounds) in ((2, (curves, errors)), (0, (curves[::-1], errors[::-1]))):
        values, bounds = np.moveaxis(values, axis, 0), np.moveaxis(bounds, axis, 0)
        for i in range(1, len(values)):
            bounds[i] = np.where(values[i] > values[i - 1], np.maximum(bounds[i], bounds[i - 1]), bounds[i])
            values[i] = np.minimum(values[i], values[i - 1])
