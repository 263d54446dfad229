"""The distribution of a sum of discrete variables on a grid, and brackets that must hold its fractiles.

A *term* is a variable with a few outcomes, such as one fault's end branches. A *group* is a sum of independent terms.
It is convolved on a fine grid, and then moved to a coarse one, where groups are added to each other and mixed.

Rounding to the grids is without bias, and its errors are independent. Their sum is bounded twice: by the worst case,
and by Hoeffding's inequality, which grows only as the root of the number of terms. The tighter bound is used. So a
distribution takes about as many grid points for thousands of sources as for a hundred.
"""

import math
from typing import NamedTuple

import numpy as np

from hazard.arrays import Floats, Ints
from hazard.jit import inlined, kernel

TIE = 1e-12  # a cumulative weight this close to the fractile has reached it
TOLERANCE = 0.004  # of a fractile, relative
ROUGH = 0.05  # the tolerance of the passes that find out how large the fractiles are
HOEFFDING = 4.0  # errors sum to more than this times the root of their squared ranges on a weight of exp(-32), 1e-14
USUAL_RANGE = 0.75  # of one term's rounding errors, in grid steps
NEGLIGIBLE = 1e-20  # a weight that is dropped from either end of a distribution
SMALLEST = 1e-280  # a fractile below this is taken for 0

# The steps of a program, which works on a stack of distributions.
PUSH = 0  # the next group
WEIGH = 1  # multiply the top one by a branch's weight
MIX = 2  # the top two are branches of one set
ADD = 3  # the top two are independent


class Program(NamedTuple):
    codes: Ints
    branch_weights: Floats  # for each step
    term_starts: Ints  # for each group
    outcome_starts: Ints  # for each term
    outcome_weights: Floats


class Terms(NamedTuple):
    """The values at one point of a hazard curve."""

    outcomes: Floats
    least: Floats  # of each term's outcomes
    span: Floats  # from its least to its greatest
    order: Ints  # in which the terms are added: each group's own stay together


class Distribution(NamedTuple):
    """`weights[i]` lies at (first + i) grid steps. True minus rounded value lies between `under` and `over`."""

    first: int
    weights: Floats
    under: float
    over: float
    squared_ranges: float


def coarse_points(groups_on_a_path: int) -> float:
    """How many steps of the coarse grid a fractile is worth, where groups are added to each other."""
    return 2 * min(groups_on_a_path, HOEFFDING * math.sqrt(groups_on_a_path)) / TOLERANCE


@kernel
def bracket_fractiles(program: Program, terms: Terms, fractiles: Floats, low: Floats, high: Floats) -> None:
    """Here every array of `terms`, `low` and `high` has a row for each point."""
    for i in range(len(low)):
        at_point = Terms(terms.outcomes[i], terms.least[i], terms.span[i], terms.order[i])
        _bracket(program, at_point, fractiles, low[i], high[i])


@kernel
def _bracket(program: Program, terms: Terms, fractiles: Floats, low: Floats, high: Floats) -> None:
    """Narrow `low` and `high` about each fractile, from the largest down, until they are within the tolerance."""
    groups = len(program.term_starts) - 1
    negated_least, greatest, smallest_outcome = np.zeros(groups), np.zeros(groups), math.inf
    for group in range(groups):
        for term in range(program.term_starts[group], program.term_starts[group + 1]):
            negated_least[group] -= terms.least[term]
            greatest[group] += terms.least[term] + terms.span[term]
    for value in terms.outcomes:
        if 0 < value < smallest_outcome:
            smallest_outcome = value
    least, most = abs(_on_worst_path(program, negated_least)), _on_worst_path(program, greatest)
    for q in range(len(fractiles)):
        low[q], high[q] = least, most
    allowed = math.inf
    while True:
        top = 0.0
        for q in range(len(fractiles)):
            if high[q] < max(smallest_outcome, SMALLEST):
                low[q], high[q] = 0.0, 0.0
            if _is_loose(low[q], high[q]):
                top = max(top, high[q])
        if top == 0:
            return
        wanted = ROUGH * top
        for q in range(len(fractiles)):
            if _is_loose(low[q], high[q]) and low[q] > top / 3 and low[q] > 0.7 * high[q]:
                wanted = min(wanted, 0.97 * TOLERANCE * (low[q] + high[q]) / 2)
        allowed = min(wanted, 0.8 * allowed)
        _narrow(program, terms, fractiles, top, allowed, low, high)


@kernel
def _is_loose(low: float, high: float) -> bool:
    return high - low > 2 * TOLERANCE * low


@kernel
def _on_worst_path(program: Program, by_group: Floats) -> float:
    """The largest sum of these numbers over the groups that one path meets."""
    stack, depth, group = np.zeros(len(by_group)), 0, 0
    for code in program.codes:
        if code == PUSH:
            stack[depth] = by_group[group]
            depth, group = depth + 1, group + 1
        elif code != WEIGH:
            depth -= 1
            stack[depth - 1] = max(stack[depth - 1], stack[depth]) if code == MIX else stack[depth - 1] + stack[depth]
    return stack[0]


@kernel
def _spacings(program: Program, terms: Terms, allowed: float) -> tuple[float, float]:
    """Steps of the fine and coarse grids whose errors should come to about `allowed`. That is checked afterwards."""
    groups = len(program.term_starts) - 1
    ranges, squares = np.zeros(groups), np.zeros(groups)
    for group in range(groups):
        ranges[group] = 1.0
    on_a_path = _on_worst_path(program, ranges)
    coarse_share = 0.1 if on_a_path == 1 else 0.5
    coarse = coarse_share * allowed / min(on_a_path, HOEFFDING * math.sqrt(on_a_path))
    allowed *= 1 - coarse_share
    fine = allowed / (HOEFFDING * math.sqrt(len(terms.span)))
    for _ in range(3):  # a term that is narrower than a step errs by its own span at most
        for group in range(groups):
            ranges[group], squares[group] = 0.0, 0.0
            for term in range(program.term_starts[group], program.term_starts[group + 1]):
                steps = min(terms.span[term] / fine, USUAL_RANGE)
                ranges[group] += steps
                squares[group] += steps * steps
        error = min(_on_worst_path(program, ranges) / 2, HOEFFDING * math.sqrt(_on_worst_path(program, squares)))
        fine = allowed / max(error, 1.0)
    return fine, coarse


@kernel
def _narrow(
    program: Program, terms: Terms, fractiles: Floats, top: float, allowed: float, low: Floats, high: Floats
) -> None:
    """Run the program once, up to a little above `top`, and tighten every bracket that it can."""
    fine, coarse = _spacings(program, terms, allowed)
    last = int((top + 4 * allowed) / coarse) + 1  # weight beyond this point is dropped
    stack, group, fall = [Distribution(0, np.zeros(0), 0.0, 0.0, 0.0)], 0, 0
    for step in range(len(program.codes)):
        if program.codes[step] == PUSH:
            stack.append(_group(program, terms, group, fine, coarse, last))
            group, fall = group + 1, fall + max(-stack[-1].first, 0)
        elif program.codes[step] == WEIGH:
            weights = stack[-1].weights
            for i in range(len(weights)):
                weights[i] *= program.branch_weights[step]
        else:
            second, first = stack.pop(), stack.pop()
            stack.append(_mixed(first, second) if program.codes[step] == MIX else _added(first, second, last))
    whole = stack[-1]
    likely = HOEFFDING * math.sqrt(whole.squared_ranges)
    under, over = max(whole.under, -likely) * coarse, min(whole.over, likely) * coarse
    complete = last - fall  # a group that was rounded below 0 could have brought dropped weight back to here
    for q in range(len(fractiles)):
        if not _is_loose(low[q], high[q]):
            continue
        at, cumulative = whole.first - 1, 0.0
        for weight in whole.weights:
            if cumulative >= max(fractiles[q] - TIE, NEGLIGIBLE):
                break
            at, cumulative = at + 1, cumulative + weight
        reached = cumulative >= min(fractiles[q] - TIE, 1 - 10 * TIE)  # weights sum to 1 only within rounding
        if reached and at < complete:
            high[q] = max(min(high[q], at * coarse + over), low[q])
        low[q] = min(max(low[q], (min(at, complete) if reached else complete) * coarse + under), high[q])


@kernel
def _group(program: Program, terms: Terms, group: int, fine: float, coarse: float, last: int) -> Distribution:
    """The sum of a group's terms, on the coarse grid."""
    start, end, starts = program.term_starts[group], program.term_starts[group + 1], program.outcome_starts
    shifts = np.zeros(starts[end] - starts[start], np.int64)
    beyond = (last + 1) * coarse / fine + (end - start)  # no rounding could bring so large an outcome back
    origin, under, over, squares, size = 0.0, 0.0, 0.0, 0.0, 1
    for term in range(start, end):
        mean_error, lowest, highest, widest = 0.0, 0.0, 0.0, 0
        for outcome in range(starts[term], starts[term + 1]):
            steps = min((terms.outcomes[outcome] - terms.least[term]) / fine, float(int(beyond) + 1))
            shifts[outcome - starts[start]] = shift = int(steps + 0.5)
            mean_error += program.outcome_weights[outcome] * (steps - shift)
            lowest, highest, widest = min(lowest, steps - shift), max(highest, steps - shift), max(widest, shift)
        origin += terms.least[term] / fine + mean_error  # which leaves the errors with a mean of 0
        under, over = under + lowest - mean_error, over + highest - mean_error
        squares, size = squares + (highest - lowest) ** 2, size + widest
    size = int(max(min(float(size), (last + 1) * coarse / fine - origin + 1), 0.0))
    ratio = fine / coarse
    weights, spare, first, stop = np.empty(2 * size + 1), np.empty(2 * size + 1), size, size + min(size, 1)
    weights[first] = 1.0  # the points before it are a margin, into which shifted views reach
    for term in terms.order[start:end]:
        if terms.span[term] / fine < 0.49 or first >= stop:
            continue
        outcomes = slice(starts[term] - starts[start], starts[term + 1] - starts[start])
        chances = program.outcome_weights[starts[term] : starts[term + 1]]
        stop = _convolve(weights, first, stop, shifts[outcomes], chances, spare[: 2 * size])
        weights, spare = spare, weights
        while first < stop and weights[first] < NEGLIGIBLE:
            first += 1
        while first < stop and weights[stop - 1] < NEGLIGIBLE:
            stop -= 1
    # Each weight is split between the two coarse points about it, so that its mean stays where it is.
    position = min((origin + first - size) * ratio, last + 1.0)
    base = math.floor(position)
    moved = np.zeros(int((stop - first) * ratio) + 3)
    for i in range(stop - first):
        offset = position - base + i * ratio
        point = int(offset)
        moved[point] += weights[first + i] * (point + 1 - offset)
        moved[point + 1] += weights[first + i] * (offset - point)
    return Distribution(base, moved, under * ratio - 1, over * ratio + 1, squares * ratio * ratio + 1)


@kernel
def _convolve(weights: Floats, first: int, stop: int, shifts: Ints, chances: Floats, result: Floats) -> int:
    """Add one term to the distribution `weights[first:stop]`, and give where the result stops."""
    room, widest = len(result) - first, 0
    for shift in shifts:
        if widest < shift < room:
            widest = shift
    reach = min(stop + widest, len(result))
    for margin in (weights[first - widest : first], weights[stop:reach], result[first:reach]):
        for i in range(len(margin)):
            margin[i] = 0.0
    target = result[first:reach]
    for outcome in range(0, len(shifts), 3):  # three in one sweep take little longer than one
        a, chance_a = _shifted(weights, first, shifts, chances, outcome, room)
        b, chance_b = _shifted(weights, first, shifts, chances, outcome + 1, room)
        c, chance_c = _shifted(weights, first, shifts, chances, outcome + 2, room)
        for i in range(len(target)):
            target[i] += chance_a * a[i] + chance_b * b[i] + chance_c * c[i]
    return reach


@inlined
def _shifted(
    weights: Floats, first: int, shifts: Ints, chances: Floats, outcome: int, room: int
) -> tuple[Floats, float]:
    counts = outcome < len(shifts) and shifts[outcome] < room
    return weights[first - (shifts[outcome] if counts else 0) :], chances[outcome] if counts else 0.0


@kernel
def _add_scaled(target: Floats, source: Floats, factor: float) -> None:
    for i in range(min(len(target), len(source))):
        target[i] += factor * source[i]


@kernel
def _mixed(a: Distribution, b: Distribution) -> Distribution:
    first = min(a.first, b.first)
    weights = np.zeros(max(a.first + len(a.weights), b.first + len(b.weights)) - first)
    _add_scaled(weights[a.first - first :], a.weights, 1.0)
    _add_scaled(weights[b.first - first :], b.weights, 1.0)
    squares = max(a.squared_ranges, b.squared_ranges)
    return Distribution(first, weights, min(a.under, b.under), max(a.over, b.over), squares)


@kernel
def _added(a: Distribution, b: Distribution, last: int) -> Distribution:
    first = min(a.first + b.first, last + 1)
    weights = np.zeros(min(len(a.weights) + len(b.weights), last + 2 - first))
    for i in range(min(len(b.weights), len(weights))):
        if b.weights[i] > NEGLIGIBLE:
            _add_scaled(weights[i:], a.weights, b.weights[i])
    start, stop = 0, len(weights)
    while start < stop and weights[start] < NEGLIGIBLE:
        start += 1
    while start < stop and weights[stop - 1] < NEGLIGIBLE:
        stop -= 1
    squares = a.squared_ranges + b.squared_ranges
    return Distribution(first + start, weights[start:stop], a.under + b.under, a.over + b.over, squares)
