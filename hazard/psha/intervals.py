"""Kernels for many ruptures of one kind, whose motion depends on distance alone.

Exceedance is tabulated at the nodes of a distance grid. A site's ruptures are pooled in the intervals between
the nodes, and each pool is read off the table at its mean distance. The table runs on below zero past the upper
cut, and is clipped only after it is read: the corner where a curve ends thus stays sharp.
"""

from typing import NamedTuple

import numpy as np

from hazard.arrays import Bools, Floats, Ints
from hazard.geometry.distance_grid import OFFSET_BITS, OFFSET_KM
from hazard.jit import inlined, kernel
from hazard.psha.clipped_sum import CHUNK, sum_clipped
from hazard.psha.exceedance import Destination, Levels, Motions, chance_at

PAST_CUT = 1.0  # sigmas
NOWHERE = 2**63 - 1  # above the bits of any distance


class Distances(NamedTuple):
    """From some ruptures to some sites."""

    km: Floats  # (sites or 1, ruptures)
    weights: Floats
    sites: Ints  # those that count
    runs: Ints  # the ruptures that count, as (start, end)


class Table(NamedTuple):
    """Exceedance at the nodes of a distance grid, for the curves' points in chunks."""

    values: Floats  # (chunks, nodes, CHUNK)
    ends: Ints  # for each chunk, the node from which all is zero
    slots: Ints  # each point's place among the chunks
    outside: Bools  # the intervals that lie beyond the model's range
    first_node: int
    shift: int  # of the grid


def empty_table(slots: Ints, outside: Bools, first_node: int, shift: int) -> Table:
    """Its values start on a cache line's edge."""
    chunks, nodes = -(-len(slots) // CHUNK), len(outside) + 1
    memory = np.zeros(chunks * nodes * CHUNK + 8)
    values = memory[-memory.ctypes.data // 8 % 8 :][: chunks * nodes * CHUNK].reshape(chunks, nodes, CHUNK)
    return Table(values, np.zeros(chunks, np.int64), slots, outside, first_node, shift)


@inlined
def bits_of(value: float) -> int:
    return np.float64(value).view(np.int64)  # type: ignore[return-value]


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
def fill_table(motions: Motions, first: int, levels: Levels, into: Table) -> None:
    """From the motions at column `first` and after."""
    (ln_median, sigma), (ln_levels, starts, (low, high, values)) = motions, levels
    table, ends, slots = into.values, into.ends, into.slots
    for measure in range(len(ln_median)):
        for node in range(table.shape[1]):
            centre, per_sigma = ln_median[measure, first + node], 1 / max(sigma[measure, first + node], 1e-12)
            for cell in range(np.uint64(starts[measure]), np.uint64(starts[measure + 1])):
                z, slot = (ln_levels[cell] - centre) * per_sigma, np.uint64(slots[cell])
                chunk, place = slot // np.uint64(CHUNK), slot % np.uint64(CHUNK)
                if z < high:
                    table[chunk, node, place] = 1.0 if z <= low else chance_at(z, low, values)
                    ends[chunk] = max(ends[chunk], node + 1)
                elif z < high + PAST_CUT:
                    table[chunk, node, place] = -values[-1, 1] * (z - high) / (1 + high * (z - high) / 2)
                else:
                    break


@kernel
def add_intervals(ruptures: Distances, exceedance: Table, into: Destination) -> None:
    """Add some ruptures to each end branch's curves, at its rate."""
    km, weights, sites, runs = ruptures
    table, ends, slots, outside, first_node, shift = exceedance
    rates, mean_rate, index, curves, outside_curves = into
    nodes, padded = table.shape[1], km.shape[1] + 3
    at, parts = np.empty(padded, np.int64), np.zeros((2, padded))
    pools, shares, rows = np.zeros((nodes + 1, 2)), np.empty((nodes, 2)), np.empty(nodes, np.int64)
    before, same_until = np.empty(nodes + 1, np.int64), np.empty(nodes, np.int64)
    found, curve = np.empty(len(table) * CHUNK), np.empty(len(slots))
    for node in range(nodes - 2, -1, -1):
        same_until[node] = same_until[node + 1] if node + 2 < nodes and outside[node + 1] == outside[node] else node + 1
    for site in sites:
        distances, given = km[min(site, len(km) - 1)], weights[min(site, len(weights) - 1)]
        count, low, high = _locate(distances, given, runs, shift, first_node, nodes, at, parts)
        if high < 0:
            continue
        _pool(at, parts, count, pools)
        _list_pools(pools, low, high, rows, shares, before)
        while low <= high:
            end = min(same_until[low], high + 1)
            for chunk in range(len(table)):
                sum_clipped(table, chunk, rows, shares, before[low], before[max(low, min(end, ends[chunk]))], found)
            for cell in range(len(curve)):
                curve[cell] = found[np.uint64(slots[cell])]
            for variant in range(len(rates)):
                _add_scaled(rates[variant], curve, curves[variant, index[site]])
            if outside[low]:
                _add_scaled(mean_rate, curve, outside_curves[index[site]])
            low = end


@inlined
def _locate(
    km: Floats, weights: Floats, runs: Ints, shift: int, first_node: int, nodes: int, at: Ints, parts: Floats
) -> tuple[int, int, int]:
    """Each rupture's interval, its weight, and the part of that which belongs to the farther node.

    Ruptures with no weight go to the spare interval `nodes`. Gives the count, and the nearest and farthest in use.
    """
    origin, mask, scale = OFFSET_BITS + (first_node << shift), (1 << shift) - 1, 1.0 / (1 << shift)
    count, low, high = 0, nodes, -1
    for run in range(len(runs)):
        for i in range(runs[run, 1] - runs[run, 0]):
            source, target = np.uint64(runs[run, 0] + i), np.uint64(count + i)
            weight, bits = weights[source], bits_of(km[source] + OFFSET_KM) - origin
            node = bits >> shift if weight > 0 else nodes
            low, high = min(low, node), max(high, node if weight > 0 else -1)
            at[target], parts[0, target], parts[1, target] = node, weight, weight * ((bits & mask) * scale)
        count += runs[run, 1] - runs[run, 0]
    for i in range(count, count + 3):
        at[i] = nodes
    return count, low, high


@inlined
def _pool(at: Ints, parts: Floats, count: int, pools: Floats) -> None:
    """Four intervals are read before any is written to, which spares the processor a wait at each rupture."""
    for first in range(0, count, 4):
        i, j, k, m = np.uint64(first), np.uint64(first + 1), np.uint64(first + 2), np.uint64(first + 3)
        a, b, c, d = np.uint64(at[i]), np.uint64(at[j]), np.uint64(at[k]), np.uint64(at[m])
        pools[a, 0], pools[a, 1] = pools[a, 0] + parts[0, i], pools[a, 1] + parts[1, i]
        pools[b, 0], pools[b, 1] = pools[b, 0] + parts[0, j], pools[b, 1] + parts[1, j]
        pools[c, 0], pools[c, 1] = pools[c, 0] + parts[0, k], pools[c, 1] + parts[1, k]
        pools[d, 0], pools[d, 1] = pools[d, 0] + parts[0, m], pools[d, 1] + parts[1, m]


@inlined
def _list_pools(pools: Floats, low: int, high: int, rows: Ints, shares: Floats, before: Ints) -> None:
    """List the pools that hold any weight, with their shares for both nodes, and empty them."""
    count = np.uint64(0)
    for node in range(np.uint64(low), np.uint64(high + 1)):
        rows[count], before[node] = node, count
        count += np.uint64(bits_of(pools[node, 0]) != 0)
    before[high + 1] = count
    for i in range(count):
        row = np.uint64(rows[i])
        shares[i, 0], shares[i, 1] = pools[row, 0] - pools[row, 1], pools[row, 1]
    for node in range(np.uint64(low), np.uint64(high + 1)):
        pools[node, 0], pools[node, 1] = 0.0, 0.0


@inlined
def _add_scaled(factor: float, values: Floats, into: Floats) -> None:
    for cell in range(len(values)):
        into[cell] += factor * values[cell]
