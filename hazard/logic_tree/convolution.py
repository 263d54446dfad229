"""Fractiles of a sum of independent discrete variables, by convolution on a grid.

Each value is rounded to the grid, and the least and greatest total rounding error of any path are
tracked. The true fractile therefore lies in a known bracket. The grid is narrowed to the bracket's top,
and then made finer, until the bracket is tight enough.
"""

import numpy as np

from hazard.arrays import Floats, Ints
from hazard.jit import kernel
from hazard.logic_tree.factor import Fork, Sum
from hazard.logic_tree.graph import Weights

TIE = 1e-12  # a cumulative weight this close to the fractile has reached it
TOLERANCE = 0.004
LISTED_PATHS = 64  # a fork with no more paths than this is listed, and rounded once

# Steps of the program that the kernel runs on each cell.
ADD, OPEN_FORK, END_OPTION, CLOSE_FORK = range(4)


def convolved_fractiles(root: Sum, weights: Weights, values: Floats, fractiles: Floats) -> tuple[Floats, Floats]:
    """Fractiles (fractiles, cells) of the sum over sources, and a bound on each one's relative error."""
    program = _Program(weights, values)
    steps, least, most = program.sum(root)
    result, bound = np.zeros((2, values.shape[1], len(fractiles)))
    if not steps:
        return np.tile(least, (len(fractiles), 1)), bound.T
    codes = np.array([code for code, _, _ in steps])
    starts = np.cumsum([0, *(len(w) for _, w, _ in steps)])
    atom_weights = np.concatenate([w for _, w, _ in steps])
    atoms = np.ascontiguousarray(np.concatenate([v for _, _, v in steps]).T)
    depth = int(np.cumsum((codes == OPEN_FORK) * 1 - (codes == CLOSE_FORK)).max())
    _solve(codes, starts, atom_weights, atoms, least, most - least, depth, fractiles, result, bound)
    return result.T, bound.T


_Step = tuple[int, Floats, Floats]


class _Program:
    """Each part of the tree becomes steps that add its excess over its own least value, which is kept exact."""

    def __init__(self, weights: Weights, values: Floats) -> None:
        self.weights, self.values = weights, values
        self.nothing = (np.empty(0), np.empty((0, values.shape[1])))

    def sum(self, node: Sum) -> tuple[list[_Step], Floats, Floats]:
        least = self._settled(node)
        most, steps = least.copy(), []
        for part, low, high in map(self.fork, node.forks):
            steps += part
            least += low
            most += high
        return steps, least, most

    def fork(self, node: Fork) -> tuple[list[_Step], Floats, Floats]:
        if node.paths <= LISTED_PATHS:
            weights, atoms = self._listed(node)
            least = atoms.min(axis=0)
            return [(ADD, weights, atoms - least)], least, atoms.max(axis=0)
        options = [(w, *self.sum(o)) for w, o in zip(self.weights[node.set_id], node.options, strict=True)]
        least = np.min([low for _, _, low, _ in options], axis=0)
        steps: list[_Step] = [(OPEN_FORK, *self.nothing)]
        for weight, part, low, _ in options:
            steps += [*part, (ADD, np.array([weight]), (low - least)[None]), (END_OPTION, *self.nothing)]
        return [*steps, (CLOSE_FORK, *self.nothing)], least, np.max([high for *_, high in options], axis=0)

    def _settled(self, node: Sum) -> Floats:
        return sum((self.values[row] for row in node.rows), np.zeros(self.values.shape[1]))

    def _listed(self, node: Fork) -> tuple[Floats, Floats]:
        all_weights, all_atoms = [], []
        for weight, option in zip(self.weights[node.set_id], node.options, strict=True):
            weights, atoms = np.array([weight]), self._settled(option)[None]
            for more_weights, more_atoms in map(self._listed, option.forks):
                weights = np.outer(weights, more_weights).ravel()
                atoms = (atoms[:, None] + more_atoms).reshape(len(weights), -1)
            all_weights.append(weights)
            all_atoms.append(atoms)
        return np.concatenate(all_weights), np.concatenate(all_atoms)


@kernel
def _solve(
    codes: Ints,
    starts: Ints,
    weights: Floats,
    atoms: Floats,
    least: Floats,
    span: Floats,
    depth: int,
    fractiles: Floats,
    result: Floats,
    bound: Floats,
) -> None:
    headroom = len(codes)  # rounding up can carry a path this many points past its true value
    for cell in range(len(least)):
        pending = np.ones(len(fractiles), np.bool_)
        top, points = span[cell], 128
        while top > 1e-280:
            spacing = top / points
            mass, under, over = _convolve(codes, starts, weights, atoms[cell], spacing, points + headroom, depth)
            next_top = 0.0
            for q in range(len(fractiles)):
                if pending[q]:
                    at, cumulative = 0, mass[0]
                    while cumulative < fractiles[q] - TIE and at < len(mass) - 1:
                        at += 1
                        cumulative += mass[at]
                    low, high = max(at * spacing + under, 0.0), max(at * spacing + over, 0.0)
                    if high - low <= 2 * TOLERANCE * (least[cell] + low):
                        pending[q] = False
                        result[cell, q] = least[cell] + (low + high) / 2
                        bound[cell, q] = (high - low) / (2 * (least[cell] + low)) if high > low else 0.0
                    else:
                        next_top = max(next_top, high)
            if next_top > top / 2:
                points *= 2
            top = min(top, next_top)
        for q in range(len(fractiles)):
            if pending[q]:
                result[cell, q] = least[cell]


@kernel
def _convolve(
    codes: Ints, starts: Ints, weights: Floats, atoms: Floats, spacing: float, size: int, depth: int
) -> tuple[Floats, float, float]:
    """The mass at each grid point, and the range of (true - rounded) over paths. Mass past the end is dropped."""
    mass, spare = np.zeros(size), np.zeros(size)
    mass[0], used, under, over = 1.0, 1, 0.0, 0.0
    entered, mixed = np.zeros((depth, size)), np.zeros((depth, size))
    errors, level = np.zeros((depth, 4)), -1
    for step in range(len(codes)):
        if codes[step] == ADD:
            low, high, reach = 0.0, 0.0, 1
            for i in range(size):
                spare[i] = 0.0
            for atom in range(starts[step], starts[step + 1]):
                if atoms[atom] < (size - 1) * spacing:
                    shift = int(atoms[atom] / spacing + 0.5)
                    error = atoms[atom] - shift * spacing
                    low, high = min(low, error), max(high, error)
                    target, weight = spare[shift : min(shift + used, size)], weights[atom]
                    for i in range(len(target)):
                        target[i] += weight * mass[i]
                    reach = max(reach, shift + len(target))
            mass, spare, used, under, over = spare, mass, reach, under + low, over + high
        elif codes[step] == OPEN_FORK:
            level += 1
            for i in range(size):
                entered[level, i], mixed[level, i] = mass[i], 0.0
            for i in range(4):
                errors[level, i] = over if i % 2 else under
        elif codes[step] == END_OPTION:
            for i in range(size):
                mixed[level, i] += mass[i]
                mass[i] = entered[level, i]
            errors[level, 2], errors[level, 3] = min(errors[level, 2], under), max(errors[level, 3], over)
            used, under, over = size, errors[level, 0], errors[level, 1]
        else:
            for i in range(size):
                mass[i] = mixed[level, i]
            used, under, over = size, errors[level, 2], errors[level, 3]
            level -= 1
    return mass, under, over
