"""The tree's graph as GraphML."""

from pathlib import Path

import networkx as nx

from hazard.psha.model import Model


def write_graphml(model: Model, path: Path) -> None:
    tree, graph = model.tree, nx.DiGraph()
    for node in tree.graph:
        graph.add_node(":".join(node), kind=node[0], label=tree.sets[node[1]].name if node[0] == "set" else node[-1])
    for start, end, data in tree.graph.edges(data=True):
        kind = "condition" if start[0] == "branch" else "branch" if end[0] == "branch" else "acts on"
        graph.add_edge(":".join(start), ":".join(end), kind=kind, **data)
    for own in model.deterministic:
        name = f"deterministic:{own.name}:{own.method}"
        graph.add_node(name, kind="deterministic", label=own.name, method=own.method)
        for start in (("source", own.source), *(("branch", *choice) for choice in own.choices)):
            if start in tree.graph:  # --fix may have taken it out
                graph.add_edge(":".join(start), name, kind="takes", weight=0.0)
    nx.write_graphml_xml(graph, path)
