"""Gather end branches by what they share, so that each geometry and each motion is computed once."""

from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats, Ints
from hazard.errors import InputError
from hazard.geometry.distance_grid import DistanceGrid
from hazard.geometry.sites import Sites
from hazard.ground_motion.inputs import SITE_INPUTS
from hazard.ground_motion.motion import GroundMotion
from hazard.psha.end_curves import Contribution
from hazard.psha.model import Model, Variant
from hazard.sources.renewal import window_hazard
from hazard.sources.ruptures import Request, Ruptures

RUNS, RUN_SITES = 16, 512


@dataclass(frozen=True, eq=False)
class RateBranches:
    """End branches that differ in their rates alone."""

    motion: GroundMotion
    wanted: frozenset[str]  # of the ruptures
    site_inputs: tuple[str, ...]
    sites_per_kind: float  # how many sites may be expected to share a table of exceedance
    rows: Ints  # the end branches
    rates: Floats  # (magnitudes, rows): events in the window; for renewal, shares of one event
    at_least: tuple[Floats | None, ...]  # for renewal rows, the chances of 1, 2, ... events
    mean_rates: Floats  # (magnitudes,): events in the window, weighted over the rows


@dataclass(frozen=True, eq=False)
class RuptureSet:
    """Ruptures, and all the end branches that have them."""

    ruptures: Ruptures
    request: Request
    by_motion: tuple[RateBranches, ...]

    def empty_curves(self, sites: int, points: int) -> tuple[Contribution, list[Floats]]:
        """Zeros, and the part of them that belongs to each motion."""
        rows = np.concatenate([branches.rows for branches in self.by_motion])
        result = Contribution(rows, np.zeros((len(rows), sites, points)), np.zeros((sites, points)))
        return result, np.split(result.values, np.cumsum([len(branches.rows) for branches in self.by_motion])[:-1])

    def apply_renewal(self, result: Contribution) -> None:
        """Under renewal, turn one event's chance of exceedance into the window's hazard."""
        chances = [at_least for branches in self.by_motion for at_least in branches.at_least]
        for curve, at_least in zip(result.values, chances, strict=True):
            if at_least is not None:
                curve[:] = window_hazard(at_least, curve)


def gather_rupture_sets(model: Model, sites: Sites, years: float, grid: DistanceGrid) -> list[RuptureSet]:
    """`sites` are all those of the job: no choice made here may depend on how they are split into blocks."""
    groups: dict[tuple, dict[GroundMotion, dict[int, Variant]]] = {}
    for row, variant in enumerate(model.variants):
        if variant is not None:
            groups.setdefault((variant.ruptures, variant.limit), {}).setdefault(variant.motion, {})[row] = variant
    weights = model.tree.end_weights(model.tree.weights())
    sharing = {names: _sites_per_kind(sites, names) for names in {_site_inputs(m) for m in model.motions()}}
    rupture_sets = []
    for (ruptures, limit), motions in groups.items():
        every = [variant for variants in motions.values() for variant in variants.values()]
        magnitudes = np.unique(np.concatenate([v.magnitudes[v.rates > 0] for v in every]))
        magnitudes = magnitudes[limit.at(magnitudes) > 0]
        by_motion = tuple(
            _rate_branches(variants, magnitudes, weights, years, sharing[_site_inputs(motion)])
            for motion, variants in motions.items()
        )
        wanted = frozenset().union(*(branches.wanted for branches in by_motion))
        if len(magnitudes):
            rupture_sets.append(
                RuptureSet(ruptures, Request(magnitudes, limit.at(magnitudes), wanted, grid), by_motion)
            )
    return rupture_sets


def alike(sites: Sites, names: tuple[str, ...]) -> list[Ints]:
    """Groups of sites that have the same values of these parameters."""
    columns = [np.nan_to_num(sites.parameter(name), nan=-1e300) for name in names]
    varying = [column for column in columns if (column != column[0]).any()]
    if not varying:
        return [np.arange(len(sites))]
    order = np.lexsort(varying)
    changes = np.any([np.diff(column[order]) != 0 for column in varying], axis=0)
    return np.split(order, np.flatnonzero(changes) + 1)


def _sites_per_kind(sites: Sites, names: tuple[str, ...]) -> float:
    """Only sites that are computed together share a table, so kinds are counted in runs of neighbours in the list."""
    starts = np.linspace(0, max(len(sites) - RUN_SITES, 0), min(RUNS, -(-len(sites) // RUN_SITES))).astype(int)
    runs = [sites[start : start + RUN_SITES] for start in starts]
    return sum(map(len, runs)) / sum(len(alike(run, names)) for run in runs)


def _site_inputs(motion: GroundMotion) -> tuple[str, ...]:
    return tuple(name for name in (*motion.model.requires, *motion.model.optional) if name in SITE_INPUTS)


def _rate_branches(
    variants: dict[int, Variant], magnitudes: Floats, weights: Floats, years: float, per_kind: float
) -> RateBranches:
    rates, mean_rates = np.zeros((len(magnitudes), len(variants))), np.zeros(len(magnitudes))
    at_least: list[Floats | None] = []
    for column, (row, variant) in enumerate(variants.items()):
        kept = np.isin(variant.magnitudes, magnitudes)
        annual = np.bincount(np.searchsorted(magnitudes, variant.magnitudes[kept]), variant.rates[kept], len(rates))
        try:
            chances = variant.renewal.at_least(years) if variant.renewal else None
        except InputError as error:
            raise error.at(variant.place) from None
        rates[:, column] = annual * years if chances is None else annual / variant.rates.sum()
        mean_rates += weights[row] * rates[:, column] * (1.0 if chances is None else chances.sum())
        at_least.append(chances)
    motion, rows = variant.motion, np.array(list(variants))
    return RateBranches(
        motion, variant.wanted, _site_inputs(motion), per_kind, rows, rates, tuple(at_least), mean_rates
    )
