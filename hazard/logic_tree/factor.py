"""Factor the tree into independent parts, so that its paths need never be listed.

Hazard is a sum over sources. Once a shared set is decided, the sources under it fall apart into groups
with no undecided set in common, and those are independent. The result alternates between sums of
independent parts and forks at one set.
"""

import math
import zlib
from dataclasses import dataclass
from decimal import Decimal

import networkx as nx

from hazard.errors import InputError
from hazard.logic_tree.graph import Chosen, LogicTree, Node, holds, taken

MAX_VISITS = 300_000  # to nodes of the graph, besides those that the size of the tree calls for
VISITS_PER_END_BRANCH = 20
MAX_DEPTH = 100


@dataclass(frozen=True, eq=False)
class Sum:
    """End branches that are settled, plus independent forks."""

    rows: tuple[int, ...]
    forks: tuple["Fork", ...]
    paths: int
    sources: int


@dataclass(frozen=True, eq=False)
class Fork:
    set_id: str
    options: tuple[Sum, ...]  # one for each branch
    paths: int
    sources: int


class Entangled(InputError):
    """The tree has no expression of a useful size."""


def factorise(tree: LogicTree) -> Sum:
    nodes: list[Node] = [("set", set_id) for set_id in tree.sets]
    return _Factoriser(tree).split([*nodes, *(("source", source) for source in tree.sources)], {}, 0)


def count_paths(tree: LogicTree) -> int:
    """Only conditions tie one set's choices to another's: the sources play no part."""
    if not any(branch_set.when for branch_set in tree.sets.values()):
        return math.prod(len(branch_set.branches) for branch_set in tree.sets.values())
    return _Factoriser(tree).split([("set", set_id) for set_id in tree.sets], {}, 0).paths


def paths_text(paths: int) -> str:
    """2,048 or 2.2265e15. The number may be too large for a float."""
    if paths < 10**9:
        return f"{paths:,}"
    return f"{Decimal(paths):.4e}".replace("e+", "e")


def recorded_paths(paths: int) -> int | str:
    """For JSON, in which Python neither writes nor reads a number of more than 4,300 digits."""
    return paths if paths < 10**4300 else paths_text(paths)


class _Factoriser:
    def __init__(self, tree: LogicTree) -> None:
        self.tree = tree
        self.visits_left = MAX_VISITS + VISITS_PER_END_BRANCH * len(tree.end_branches)
        self.row = {(end.source, end.choices): row for row, end in enumerate(tree.end_branches)}
        self.above: dict[Node, tuple[str, ...]] = {("set", s): tree.sets_above(("set", s)) for s in tree.sets}
        self.above.update({("source", source): scope for source, scope in tree.scope.items()})
        self.when = dict(tree.graph.nodes(data="when"))
        self.gate = {node: tree.deciding(self.when[node]) for node in self.above}
        self.known: dict[object, Fork] = {}

    def split(self, nodes: list[Node], start: Chosen, depth: int) -> Sum:
        chosen, rows, waiting = dict(start), [], {}
        for node in nodes:  # sets come first, in path order
            if all(s in chosen for s in self.gate[node]) and not holds(self.when[node], chosen):
                if node[0] == "set":
                    chosen[node[1]] = None
                continue
            undecided = [s for s in self.above[node] if s not in chosen]
            if node[0] == "set":
                waiting[node] = [node[1], *undecided]
            elif undecided:
                waiting[node] = undecided
            else:
                rows.append(self.row[node[1], taken(self.above[node], chosen)])
        if not waiting:
            return Sum(tuple(rows), (), 1, len(rows))
        linked = nx.utils.UnionFind()
        for set_ids in waiting.values():
            linked.union(*set_ids)
        groups: dict[str, dict[Node, list[str]]] = {}
        for node, set_ids in waiting.items():
            groups.setdefault(linked[set_ids[0]], {})[node] = set_ids
        forks = tuple(self.fork(group, chosen, depth) for group in groups.values())
        sources = len(rows) + sum(fork.sources for fork in forks)
        return Sum(tuple(rows), forks, math.prod(fork.paths for fork in forks), sources)

    def fork(self, group: dict[Node, list[str]], chosen: Chosen, depth: int) -> Fork:
        context = frozenset((s, chosen[s]) for node in group for s in self.above[node] if s in chosen)
        key = (tuple(group), context)
        self.visits_left -= len(group)
        if key not in self.known:
            if self.visits_left < 0 or depth > MAX_DEPTH:
                raise Entangled(
                    "the shared branch sets overlap too much for the tree to be taken apart",
                    "Share fewer sets between sources, or pin some with the option 'fix'.",
                )
            ready = {node[1]: 0 for node, set_ids in group.items() if node[0] == "set" and len(set_ids) == 1}
            for set_ids in group.values():
                for set_id in ready.keys() & set_ids:
                    ready[set_id] += 1
            # Ties go by a checksum, as if at random. Taken in order, a chain of sets that are each shared by
            # neighbours would be worn down from one end, instead of falling into halves.
            widest = max(ready, key=lambda set_id: (ready[set_id], zlib.crc32(set_id.encode(errors="replace"))))
            rest = [node for node in group if node != ("set", widest)]
            branches = self.tree.sets[widest].branches
            options = tuple(self.split(rest, {**chosen, widest: b.name}, depth + 1) for b in branches)
            self.known[key] = Fork(widest, options, sum(option.paths for option in options), options[0].sources)
        return self.known[key]
