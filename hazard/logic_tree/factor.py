"""Factor the tree into independent parts, so that its paths need never be listed.

Hazard is a sum over sources. Once a shared set is decided, the sources under it fall apart into groups
with no undecided set in common, and those are independent. The result alternates between sums of
independent parts and forks at one set.
"""

import math
from dataclasses import dataclass

import networkx as nx

from hazard.errors import InputError
from hazard.logic_tree.graph import Chosen, LogicTree, Node, holds, taken

MAX_FORKS = 100_000
MAX_DEPTH = 100


@dataclass(frozen=True, eq=False)
class Sum:
    """End branches that are settled, plus independent forks."""

    rows: tuple[int, ...]
    forks: tuple["Fork", ...]
    paths: int


@dataclass(frozen=True, eq=False)
class Fork:
    set_id: str
    options: tuple[Sum, ...]  # one for each branch
    paths: int


def factorise(tree: LogicTree) -> Sum:
    nodes: list[Node] = [("set", set_id) for set_id in tree.sets]
    return _Factoriser(tree).split([*nodes, *(("source", source) for source in tree.sources)], {}, 0)


class _Factoriser:
    def __init__(self, tree: LogicTree) -> None:
        self.tree = tree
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
        linked = nx.utils.UnionFind()
        for set_ids in waiting.values():
            linked.union(*set_ids)
        groups: dict[str, dict[Node, list[str]]] = {}
        for node, set_ids in waiting.items():
            groups.setdefault(linked[set_ids[0]], {})[node] = set_ids
        forks = tuple(self.fork(group, chosen, depth) for group in groups.values())
        return Sum(tuple(rows), forks, math.prod(fork.paths for fork in forks))

    def fork(self, group: dict[Node, list[str]], chosen: Chosen, depth: int) -> Fork:
        context = frozenset((s, chosen[s]) for node in group for s in self.above[node] if s in chosen)
        key = (tuple(group), context)
        if key not in self.known:
            if len(self.known) > MAX_FORKS or depth > MAX_DEPTH:
                raise InputError(
                    "the shared branch sets overlap too much for the tree to be taken apart",
                    "Share fewer sets between sources, or pin some with --fix.",
                )
            ready = {node[1]: 0 for node, set_ids in group.items() if node[0] == "set" and len(set_ids) == 1}
            for set_ids in group.values():
                for set_id in ready.keys() & set_ids:
                    ready[set_id] += 1
            widest = max(ready, key=ready.__getitem__)
            rest = [node for node in group if node != ("set", widest)]
            branches = self.tree.sets[widest].branches
            options = tuple(self.split(rest, {**chosen, widest: b.name}, depth + 1) for b in branches)
            self.known[key] = Fork(widest, options, sum(option.paths for option in options))
        return self.known[key]
