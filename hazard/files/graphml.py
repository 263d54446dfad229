"""The tree's graph as GraphML."""

from pathlib import Path

import networkx as nx

from hazard.logic_tree.graph import LogicTree


def write_graphml(tree: LogicTree, path: Path) -> None:
    graph = nx.DiGraph()
    for node in tree.graph:
        graph.add_node(":".join(node), kind=node[0], label=tree.sets[node[1]].name if node[0] == "set" else node[-1])
    for start, end, data in tree.graph.edges(data=True):
        kind = "condition" if start[0] == "branch" else "branch" if end[0] == "branch" else "acts on"
        graph.add_edge(":".join(start), ":".join(end), kind=kind, **data)
    nx.write_graphml_xml(graph, path)
