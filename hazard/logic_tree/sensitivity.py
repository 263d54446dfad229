"""The mean over a tree, with one branch at a time taken as certain."""

from collections.abc import Iterator

import numpy as np

from hazard.arrays import Floats
from hazard.logic_tree.graph import BranchSet, Weights
from hazard.logic_tree.statistics import Statistics


def pinned_means(statistics: Statistics, values: Floats, weights: Weights) -> Iterator[tuple[BranchSet, Floats]]:
    """For each set that offers a choice: (branches, cells). All other sets keep their weights."""
    for branch_set in statistics.tree.sets.values():
        if len(branch_set.branches) > 1:
            pins = np.eye(len(branch_set.branches))
            yield branch_set, np.array([statistics.mean(values, {**weights, branch_set.id: pin}) for pin in pins])
