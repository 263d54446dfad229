"""Whole paths through the tree, listed one by one or drawn at random."""

import hashlib
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Bools, Floats, Ints
from hazard.jit import kernel
from hazard.logic_tree.graph import Condition, LogicTree, Weights


@dataclass(frozen=True)
class Paths:
    branches: dict[str, Ints]  # for each set, each path's branch number, or -1 where it bypasses the set
    weights: Floats
    rows: np.ndarray  # (sources, paths): the end branch that each path takes at each source

    def totals(self, values: Floats) -> Floats:
        """Sum over sources for each path: (end branches, cells) to (paths, cells)."""
        totals = np.zeros((len(self.weights), values.shape[1]))
        _add_rows(np.ascontiguousarray(values), self.rows, totals)
        return totals


@kernel
def _add_rows(values: Floats, rows: Ints, totals: Floats) -> None:
    for source in range(len(rows)):
        for path in range(len(totals)):
            total, row = totals[path], values[rows[source, path]]
            for i in range(len(total)):
                total[i] += row[i]


def enumerate_paths(tree: LogicTree, weights: Weights) -> Paths:
    walked = list(tree.walk(list(tree.sets)))
    branches = {
        set_id: np.array([tree.position.get((set_id, path[set_id] or ""), -1) for path in walked])
        for set_id in tree.sets
    }
    path_weights = np.ones(len(walked))
    for set_id, numbers in branches.items():
        path_weights *= np.where(numbers >= 0, weights[set_id][numbers], 1.0)
    return Paths(branches, path_weights, _rows(tree, branches, len(walked)))


def sample_paths(tree: LogicTree, weights: Weights, count: int, seed: int) -> Paths:
    """Each set has its own random stream, seeded by its id, so adding a set leaves the others' draws alone."""
    branches: dict[str, Ints] = {}
    for set_id, branch_set in tree.sets.items():
        stream = np.random.default_rng([seed, int.from_bytes(hashlib.sha256(set_id.encode()).digest()[:8])])
        drawn = stream.choice(len(branch_set.branches), size=count, p=weights[set_id])
        small = np.min_scalar_type(-len(branch_set.branches) - 1)  # a large tree has thousands of sets
        branches[set_id] = np.where(_meets(tree, branch_set.when, branches, count), drawn, -1).astype(small)
    return Paths(branches, np.full(count, 1 / count), _rows(tree, branches, count))


def _meets(tree: LogicTree, condition: Condition, branches: dict[str, Ints], count: int) -> Bools:
    met = np.ones(count, bool)
    for clause in condition:
        met &= np.any([branches[choice[0]] == tree.position[choice] for choice in clause], axis=0)
    return met


def _rows(tree: LogicTree, branches: dict[str, Ints], count: int) -> np.ndarray:
    number = {source: i for i, source in enumerate(tree.sources)}
    rows = np.zeros((len(number), count), np.int32)
    for row, end in enumerate(tree.end_branches):
        condition = tuple(frozenset([choice]) for choice in end.choices)
        rows[number[end.source], _meets(tree, condition, branches, count)] = row
    return rows
