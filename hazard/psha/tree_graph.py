"""The logic tree as a graph of plain text and numbers: what `Result.graph` gives, and tree.graphml holds."""

from collections.abc import Callable, Sequence
from functools import partial

import networkx as nx

from hazard.logic_tree.graph import LogicTree
from hazard.psha.model import Deterministic, Model


def graph_maker(model: Model) -> Callable[[], nx.DiGraph]:
    """Each call gives a new graph. It does not keep the model's ruptures in memory."""
    return partial(_graph, model.tree, model.deterministic)


def _graph(tree: LogicTree, deterministic: Sequence[Deterministic]) -> nx.DiGraph:
    graph = nx.DiGraph()
    for node in tree.graph:
        graph.add_node(":".join(node), kind=node[0], label=tree.sets[node[1]].name if node[0] == "set" else node[-1])
    for start, end, data in tree.graph.edges(data=True):
        kind = "condition" if start[0] == "branch" else "branch" if end[0] == "branch" else "acts on"
        graph.add_edge(":".join(start), ":".join(end), kind=kind, **data)
    for earthquake in deterministic:
        name = f"deterministic:{earthquake.name}:{earthquake.method}"
        graph.add_node(name, kind="deterministic", label=earthquake.name, method=earthquake.method)
        for start in (("source", earthquake.source), *(("branch", *choice) for choice in earthquake.choices)):
            if start in tree.graph:  # pinning may have taken it out
                graph.add_edge(":".join(start), name, kind="takes", weight=0.0)
    return graph
