"""Fractiles of a sum over sources, by convolution: the factorised tree as a program for `distributions.py`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from hazard.arrays import Floats, Ints
from hazard.jit import kernel
from hazard.logic_tree.distributions import ADD, MIX, PUSH, WEIGH, Program, Terms, bracket_fractiles, coarse_points
from hazard.logic_tree.factor import Fork, Sum
from hazard.logic_tree.graph import Weights

LISTED_PATHS = 64  # a fork with no more paths than this is listed, and so is a source's own tree
POINTS_PER_TASK, VALUES_PER_TASK = 96, 500_000  # at most, so that a task is short and small
OPERATIONS_PER_OUTCOME = 2_000  # a typical width of a distribution, in grid points

Outcome = tuple[float, tuple[int, ...]]  # its weight, and the end branches whose values it sums


def is_listed(fork: Fork) -> bool:
    """Whether the fork's paths are taken one by one, as the outcomes of a single term."""
    return fork.paths <= LISTED_PATHS or fork.sources <= 1


class Convolution:
    """Prepared once for a tree and its weights, and then applied to any number of curve points."""

    def __init__(self, root: Sum, weights: Weights) -> None:
        self._weights = weights
        self._steps: list[tuple[int, float]] = []
        self._groups: list[list[list[Outcome]]] = []
        self._compile(root)
        terms = list(chain.from_iterable(self._groups))
        outcomes = list(chain.from_iterable(terms))
        self._program = Program(
            np.array([code for code, _ in self._steps]),
            np.array([weight for _, weight in self._steps]),
            np.cumsum([0, *map(len, self._groups)]),
            np.cumsum([0, *map(len, terms)]),
            np.array([weight for weight, _ in outcomes]),
        )
        self._rows = np.array([row for _, rows in outcomes for row in rows], np.int64)
        self._row_starts = np.cumsum([0, *(len(rows) for _, rows in outcomes)])
        self._group_of = np.repeat(np.arange(len(self._groups)), [len(group) for group in self._groups])
        self.points_per_task = max(1, min(POINTS_PER_TASK, VALUES_PER_TASK // len(outcomes)))
        del self._weights, self._steps, self._groups

    def fractiles(self, values: Floats, fractiles: Floats) -> tuple[Floats, Floats]:
        """From (end branches, points) to (fractiles, points), with a bound on each one's relative error."""
        by_point, starts = np.ascontiguousarray(values.T), self._program.outcome_starts[:-1]
        outcomes = np.empty((len(by_point), len(self._program.outcome_weights)))
        sum_rows(by_point, self._rows, self._row_starts, outcomes)
        least = np.minimum.reduceat(outcomes, starts, axis=1)
        span = np.maximum.reduceat(outcomes, starts, axis=1) - least
        # Within a group the narrow terms go first, while the distribution is still narrow and so cheap to shift.
        order = np.argsort(self._group_of + span / (2 * span.max(axis=1, keepdims=True) + 1e-300), kind="stable")
        low, high = np.zeros((2, len(by_point), len(fractiles)))
        bracket_fractiles(self._program, Terms(outcomes, least, span, order), fractiles, low, high)
        return ((low + high) / 2).T, np.divide(high - low, 2 * low, out=np.zeros_like(low), where=low > 0).T

    def _compile(self, node: Sum) -> None:
        """Steps that leave the node's distribution on the stack."""
        terms = [list(self._outcomes(fork)) for fork in node.forks if is_listed(fork)]
        branching = [fork for fork in node.forks if not is_listed(fork)]
        if pushed := bool(node.rows or terms or not branching):
            self._groups.append([[(1.0, node.rows)], *terms])
            self._steps.append((PUSH, 1.0))
        for fork in branching:
            for number, (weight, option) in enumerate(self._options(fork)):
                self._compile(option)
                self._steps.append((WEIGH, weight))
                if number:
                    self._steps.append((MIX, 1.0))
            if pushed:
                self._steps.append((ADD, 1.0))
            pushed = True

    def _options(self, fork: Fork) -> list[tuple[float, Sum]]:
        return [pair for pair in zip(self._weights[fork.set_id].tolist(), fork.options, strict=True) if pair[0] > 0]

    def _outcomes(self, fork: Fork) -> Iterator[Outcome]:
        for weight, option in self._options(fork):
            outcomes = [(weight, option.rows)]
            for inner in option.forks:
                further = list(self._outcomes(inner))
                outcomes = [(w * more_w, rows + more_rows) for w, rows in outcomes for more_w, more_rows in further]
            yield from outcomes


@kernel
def sum_rows(values: Floats, rows: Ints, starts: Ints, sums: Floats) -> None:
    for point in range(len(values)):
        for outcome in range(len(starts) - 1):
            total = 0.0
            for i in range(starts[outcome], starts[outcome + 1]):
                total += values[point, rows[i]]
            sums[point, outcome] = total


@dataclass(frozen=True)
class _Work:
    """What a part of the tree adds to the program."""

    outcomes: int
    groups_on_a_path: int
    products: int  # for each two distributions that are added, the product of their numbers of sources


def operations(root: Sum) -> int:
    """About how many multiplications one curve point takes. It is counted without writing the program out."""
    known: dict[Fork, _Work] = {}
    work = _sum_work(root, known)
    points_per_source = coarse_points(work.groups_on_a_path) / max(root.sources, 1)
    return work.outcomes * OPERATIONS_PER_OUTCOME + work.products * math.ceil(points_per_source**2)


def _sum_work(node: Sum, known: dict[Fork, _Work]) -> _Work:
    branching = [fork for fork in node.forks if not is_listed(fork)]
    outcomes = 1 + sum(fork.paths for fork in node.forks if is_listed(fork))
    sources = node.sources - sum(fork.sources for fork in branching)
    groups, products = int(sources > 0), 0
    for fork in branching:
        if fork not in known:
            options = [_sum_work(option, known) for option in fork.options]
            known[fork] = _Work(
                sum(option.outcomes for option in options),
                max(option.groups_on_a_path for option in options),
                sum(option.products for option in options),
            )
        outcomes, groups = outcomes + known[fork].outcomes, groups + known[fork].groups_on_a_path
        products, sources = products + known[fork].products + sources * fork.sources, sources + fork.sources
    return _Work(outcomes, groups, products)
