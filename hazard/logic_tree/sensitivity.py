"""The mean over a tree, with one branch at a time taken as certain.

The chance of no exceedance is linear in each set's weights. So one pass up the tree and one down give it under every
branch of every set, where taking the mean again for each branch would cost the square of the tree's size.
"""

from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.logic_tree.factor import Fork, Sum
from hazard.logic_tree.graph import BranchSet, LogicTree, Weights
from hazard.logic_tree.statistics import Statistics


@dataclass(frozen=True)
class Pinning:
    """One set, or several that are pinned together."""

    name: str
    sets: tuple[BranchSet, ...]

    @property
    def branches(self) -> list[str]:
        return [branch.name for branch in self.sets[0].branches]

    def weights(self, weights: Weights) -> Floats:
        return sum((weights[member.id] for member in self.sets[1:]), weights[self.sets[0].id]) / len(self.sets)


def pinnings(tree: LogicTree) -> list[Pinning]:
    """Each set that offers a choice. Sets that share their name and their branches, as those of many faults do, also
    come together under that name."""
    groups: dict[str, list[BranchSet]] = {}
    for branch_set in tree.sets.values():
        if len(branch_set.branches) > 1:
            groups[branch_set.id] = [branch_set]
            groups.setdefault(f"{branch_set.name} (all)", []).append(branch_set)
    return [
        Pinning(name, tuple(sets))
        for name, sets in groups.items()
        if name == sets[0].id or (len(sets) > 1 and len({tuple(b.name for b in s.branches) for s in sets}) == 1)
    ]


def pinned_means(statistics: Statistics, pins: list[Pinning], values: Floats, measure: str = "") -> Floats:
    """From (end branches, points) to the mean, followed by the mean under each branch of each pinning."""
    root, weights = statistics.root, statistics.tree.weights(measure)
    assert root is not None and not statistics.rules.mean_of_rates
    mean, changes = _relative_changes(statistics, root, values, weights)
    results = [mean[None]]
    for pin in pins:
        if len(pin.sets) == 1 and pin.sets[0].id not in changes:  # no path meets it
            results.append(np.tile(mean, (len(pin.branches), 1)))
        elif len(pin.sets) == 1 and np.isfinite(change := changes.pop(pin.sets[0].id)).all():
            results.append(np.maximum(mean - np.log1p(np.maximum(change, -1 + 1e-16)), 0))
        else:
            for certain in np.eye(len(pin.branches)):
                pinned = {**weights, **{member.id: certain for member in pin.sets}}
                results.append(statistics.mean_of(root, values, pinned, {})[None])
    return np.concatenate(results)


def _relative_changes(
    statistics: Statistics, root: Sum, values: Floats, weights: Weights
) -> tuple[Floats, dict[str, Floats]]:
    """The mean; and for each set, by what share each of its branches changes the chance of no exceedance."""
    forks, means, by_branch = _inner_first(root), dict[Fork, Floats](), dict[Fork, Floats]()
    for fork in forks:
        options = [statistics.mean_of(option, values, weights, means) for option in fork.options]
        means[fork] = statistics.average(options, weights[fork.set_id])
        with np.errstate(over="ignore"):  # only a branch of no weight can lie so far below the mean
            by_branch[fork] = np.expm1(means[fork] - options)
    mean = statistics.mean_of(root, values, weights, means)
    means.clear()
    # The chance that a path meets each fork, given that the level is not exceeded.
    reached: dict[Fork, Floats] = dict.fromkeys(root.forks, np.ones(values.shape[1]))
    changes: dict[str, Floats] = {}
    with np.errstate(invalid="ignore"):
        for fork in reversed(forks):
            chance, change = reached.pop(fork), by_branch.pop(fork)
            changes[fork.set_id] = changes.get(fork.set_id, 0) + chance * change
            for weight, option, of_branch in zip(weights[fork.set_id], fork.options, change, strict=True):
                onward = chance * weight * (1 + of_branch) if weight and option.forks else 0 * chance
                for inner in option.forks:
                    reached[inner] = reached[inner] + onward if inner in reached else onward
    return mean, changes


def _inner_first(root: Sum) -> list[Fork]:
    """Every fork once, after all those inside it."""
    ordered: dict[Fork, None] = {}
    waiting = [(fork, False) for fork in root.forks]
    while waiting:
        fork, opened = waiting.pop()
        if opened:
            ordered[fork] = None
        elif fork not in ordered:
            waiting.append((fork, True))
            waiting += ((inner, False) for option in fork.options for inner in option.forks)
    return list(ordered)
