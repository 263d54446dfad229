"""The mean over a tree, with one branch at a time taken as certain."""

from collections.abc import Iterator

import numpy as np

from hazard.arrays import Floats
from hazard.logic_tree.graph import BranchSet, Weights
from hazard.logic_tree.statistics import Statistics


def pinned_means(
    statistics: Statistics, values: Floats, weights: Weights
) -> Iterator[tuple[str, list[str], Floats, Floats]]:
    """For each set that offers a choice: its id, its branches, their weights and their means (branches, cells).

    Sets that share their name and their branches, as those of many faults do, also come together under that name.
    """
    groups: dict[str, list[BranchSet]] = {}
    for own in (own for own in statistics.tree.sets.values() if len(own.branches) > 1):
        groups[own.id] = [own]
        groups.setdefault(f"{own.name} (all)", []).append(own)
    for name, sets in groups.items():
        branches = [branch.name for branch in sets[0].branches]
        alike = all([branch.name for branch in own.branches] == branches for own in sets)
        if name == sets[0].id or (alike and len(sets) > 1):
            pins = ({own.id: pin for own in sets} for pin in np.eye(len(branches)))
            means = np.array([statistics.mean(values, {**weights, **pin}) for pin in pins])
            yield name, branches, np.mean([weights[own.id] for own in sets], axis=0), means
