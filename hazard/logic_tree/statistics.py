"""Mean and fractiles over the paths of a tree.

Values are additive over sources: -ln(1 - probability), one row for each end branch and one column for
each cell (a site, measure and level). Results are in the same terms.
"""

from dataclasses import dataclass

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, unknown
from hazard.logic_tree.convolution import TIE, convolved_fractiles
from hazard.logic_tree.factor import Fork, Sum, factorise
from hazard.logic_tree.graph import LogicTree, Weights
from hazard.logic_tree.paths import Paths, enumerate_paths, sample_paths

METHODS = ("auto", "convolution", "enumeration", "sampling")
AUTO_ENUMERATED = 1_000
MAX_LISTED = 1_000_000
CHUNK_VALUES = 2_000_000


@dataclass(frozen=True)
class Rules:
    method: str = "auto"
    samples: int = 10_000
    seed: int = 0
    interpolate: bool = False  # OpenQuake's fractile: linear in probability against cumulative weight
    mean_of_rates: bool = False  # statistics over rates, not over probabilities


@dataclass(frozen=True)
class Summary:
    mean: Floats  # (cells,)
    fractiles: Floats  # (fractiles, cells)
    errors: Floats  # relative: a bound for convolution, the 95% interval for sampling, 0 for enumeration


class Statistics:
    """What can be prepared from the tree alone, ready to apply to any values."""

    def __init__(self, tree: LogicTree, rules: Rules) -> None:
        self.tree, self.rules, self.root = tree, rules, factorise(tree)
        self.method = rules.method
        if self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        if self.method == "auto":
            self.method = "enumeration" if self.root.paths <= AUTO_ENUMERATED else "convolution"
        if self.method == "enumeration" and self.root.paths > MAX_LISTED:
            cause = f"the tree has {self.root.paths:,} paths, too many to enumerate (at most {MAX_LISTED:,})"
            raise InputError(cause, "Use --method convolution, which covers them all.")
        if self.method == "sampling" and not (2 <= rules.samples <= MAX_LISTED and rules.seed >= 0):
            cause = f"cannot draw {rules.samples} samples with seed {rules.seed}"
            raise InputError(cause, f"Give 2 to {MAX_LISTED:,} samples, and a seed of 0 or more.")
        self._paths: dict[bytes, Paths] = {}

    def paths(self, weights: Weights) -> Paths:
        key = b"".join(w.tobytes() for w in weights.values())
        if key not in self._paths:
            if self.method == "sampling":
                self._paths[key] = sample_paths(self.tree, weights, self.rules.samples, self.rules.seed)
            else:
                self._paths[key] = enumerate_paths(self.tree, weights)
        return self._paths[key]

    def mean(self, values: Floats, weights: Weights) -> Floats:
        """The exact mean, whatever the method."""
        return self._mean(self.root, values, weights, {})

    def _mean(self, node: Sum, values: Floats, weights: Weights, known: dict[Fork, Floats]) -> Floats:
        # Not a closure: one that calls itself is a reference cycle, and would keep every block's values alive.
        result = np.zeros(values.shape[1])
        for row in node.rows:
            result += values[row]
        for fork in node.forks:
            if fork not in known:
                options = [self._mean(option, values, weights, known) for option in fork.options]
                known[fork] = self._average(options, weights[fork.set_id])
            result += known[fork]
        return result

    def _average(self, options: list[Floats], weights: Floats) -> Floats:
        pairs = [(weight, option) for weight, option in zip(weights, options, strict=True) if weight > 0]
        if len(pairs) == 1 or self.rules.mean_of_rates:
            return sum((weight * option for weight, option in pairs), np.zeros_like(options[0]))
        # Taking out the least value keeps precision where probabilities are near 0 and near 1 alike.
        least = np.minimum.reduce([option for _, option in pairs])
        return least - np.log1p(sum(weight * np.expm1(least - option) for weight, option in pairs))

    def summarise(self, values: Floats, weights: Weights, fractiles: Floats) -> Summary:
        result, errors = np.zeros((2, len(fractiles), values.shape[1]))
        if len(fractiles) and self.method == "convolution":
            result, errors = convolved_fractiles(self.root, weights, values, fractiles)
        elif len(fractiles):
            paths = self.paths(weights)
            width = max(1, CHUNK_VALUES // len(paths.weights))
            for start in range(0, values.shape[1], width):
                cells = slice(start, start + width)
                result[:, cells], errors[:, cells] = self._ranked(paths, values[:, cells], fractiles)
        return Summary(self.mean(values, weights), result, errors)

    def _ranked(self, paths: Paths, values: Floats, fractiles: Floats) -> tuple[Floats, Floats]:
        totals = np.ascontiguousarray(paths.totals(values).T)
        order = np.argsort(totals, axis=1, kind="stable")
        ranked, cumulative = np.take_along_axis(totals, order, 1), np.cumsum(paths.weights[order], axis=1)
        cumulative /= cumulative[:, -1:]
        cells = np.arange(len(ranked))

        def at(fractile: float) -> Floats:
            reached = np.minimum((cumulative < fractile - TIE).sum(axis=1), ranked.shape[1] - 1)
            upper = ranked[cells, reached]
            if not self.rules.interpolate:
                return upper
            before = np.maximum(reached - 1, 0)
            lower, gap = ranked[cells, before], cumulative[cells, reached] - cumulative[cells, before]
            part = np.clip((fractile - cumulative[cells, before]) / np.where(gap > 0, gap, 1), 0, 1)
            if self.rules.mean_of_rates:
                return lower + part * (upper - lower)
            with np.errstate(divide="ignore"):
                return np.minimum(lower - np.log1p(part * np.expm1(lower - upper)), upper)

        result = np.array([at(fractile) for fractile in fractiles])
        errors = np.zeros_like(result)
        if self.method == "sampling":
            for i, q in enumerate(fractiles):
                margin = 1.96 * np.sqrt(q * (1 - q) / len(paths.weights))
                spread = np.maximum(at(q + margin) - result[i], result[i] - at(q - margin))
                errors[i] = np.divide(spread, result[i], out=(spread > 0) * 1.0, where=result[i] > 0)
        return result, errors
