"""Kernels for many ruptures of one kind, whose motion depends on distance alone.

Exceedance is tabulated at the nodes of a distance grid. A site's ruptures are pooled in the intervals between
the nodes, and each pool is read off the table at its mean distance. The table runs on below zero past the upper
cut, and is clipped only after it is read: the corner where a curve ends thus stays sharp.
"""

import numpy as np

from hazard.arrays import Bools, Floats, Ints
from hazard.geometry.distance_grid import OFFSET_BITS, OFFSET_KM
from hazard.jit import kernel
from hazard.psha.exceedance import Tail, chance_at
from hazard.psha.lanes import LANES, bits_of, sum_clipped

PAST_CUT = 1.0  # sigmas
NOWHERE = 2**63 - 1  # above the bits of any distance


def empty_table(cells: int, nodes: int) -> Floats:
    """(chunks, nodes, LANES) of zeros, on a cache line's edge."""
    size = -(-cells // LANES) * nodes * LANES
    memory = np.zeros(size + 8)
    return memory[-memory.ctypes.data // 8 % 8 :][:size].reshape(-1, nodes, LANES)


@kernel
def node_span(km: Floats, weights: Floats, sites: Ints, shift: int) -> tuple[int, int]:
    """The first and last node around the distances that have any weight. With none, the first is the greater."""
    low, high = NOWHERE, 0
    for site in sites:
        distances, shares = km[min(site, len(km) - 1)], weights[min(site, len(weights) - 1)]
        for i in range(len(distances)):
            bits, counts = bits_of(distances[i] + OFFSET_KM), shares[i] > 0
            low, high = min(low, bits if counts else NOWHERE), max(high, bits if counts else 0)
    return (low - OFFSET_BITS) >> shift, ((high - OFFSET_BITS) >> shift) + 1


@kernel
def fill_table(
    ln_median: Floats, sigma: Floats, first: int, ln_levels: Floats, starts: Ints, tail: Tail, slots: Ints, table: Floats, ends: Ints
) -> None:
    """From the motions at column `first` and after. `ends` gets, for each chunk, the node from which all is zero."""
    low, high, values = tail
    for measure in range(len(ln_median)):
        for node in range(table.shape[1]):
            centre, per_sigma = ln_median[measure, first + node], 1 / max(sigma[measure, first + node], 1e-12)
            for cell in range(np.uint64(starts[measure]), np.uint64(starts[measure + 1])):
                z, slot = (ln_levels[cell] - centre) * per_sigma, np.uint64(slots[cell])
                chunk, lane = slot // np.uint64(LANES), slot % np.uint64(LANES)
                if z < high:
                    table[chunk, node, lane] = 1.0 if z <= low else chance_at(z, low, values)
                    ends[chunk] = max(ends[chunk], node + 1)
                elif z < high + PAST_CUT:
                    table[chunk, node, lane] = -values[-1, 1] * (z - high) / (1 + high * (z - high) / 2)
                else:
                    break


@kernel
def add_intervals(
    km: Floats,
    weights: Floats,
    sites: Ints,
    members: Ints,
    shift: int,
    first_node: int,
    table: Floats,
    ends: Ints,
    slots: Ints,
    outside: Bools,
    rates: Floats,
    mean_rate: float,
    index: Ints,
    curves: Floats,
    outside_curves: Floats,
) -> None:
    """Add the ruptures `members` to each variant's curves at its rate, at the block's sites `index[sites]`.

    `outside` flags the intervals that lie beyond the model's range.
    """
    nodes, mask, scale = table.shape[1], (1 << shift) - 1, 1.0 / (1 << shift)
    pools, shares, rows = np.zeros((nodes, 2)), np.empty((nodes, 2)), np.empty(nodes, np.int64)
    before, found, own = np.empty(nodes + 1, np.int64), np.empty(len(table) * LANES), np.empty(len(slots))
    origin = OFFSET_BITS + (first_node << shift)
    for site in sites:
        distances, given = km[min(site, len(km) - 1)], weights[min(site, len(weights) - 1)]
        low, high = nodes, -1
        for member in members:
            weight = given[np.uint64(member)]
            if weight > 0:
                bits = bits_of(distances[np.uint64(member)] + OFFSET_KM) - origin
                node = bits >> shift
                pools[np.uint64(node), 0] += weight
                pools[np.uint64(node), 1] += weight * (bits & mask)
                low, high = min(low, node), max(high, node)
        if high < 0:
            continue
        count = np.uint64(0)
        for at in range(np.uint64(low), np.uint64(high + 1)):
            whole, upper = pools[at, 0], pools[at, 1] * scale
            rows[count], shares[count, 0], shares[count, 1], before[at] = at, whole - upper, upper, count
            pools[at, 0], pools[at, 1] = 0.0, 0.0
            count += np.uint64(whole > 0)
        before[high + 1] = count
        while low <= high:  # a run of intervals on one side of the range's limits at a time
            end = low + 1
            while end <= high and outside[np.uint64(end)] == outside[low]:
                end += 1
            for chunk in range(len(table)):
                sum_clipped(table, chunk, rows, shares, before[low], before[max(low, min(end, ends[chunk]))], found)
            for cell in range(len(own)):
                own[cell] = found[np.uint64(slots[cell])]
            for variant in range(len(rates)):
                curve, rate = curves[variant, index[site]], rates[variant]
                for cell in range(len(own)):
                    curve[cell] += rate * own[cell]
            if outside[low]:
                flagged = outside_curves[index[site]]
                for cell in range(len(own)):
                    flagged[cell] += mean_rate * own[cell]
            low = end
