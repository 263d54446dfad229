"""What a tree file may validly say, but seldom means."""

from collections.abc import Iterator, Sequence

from hazard.errors import nearest
from hazard.files.entries import Entry
from hazard.files.text import plain
from hazard.files.tree_sources import Source
from hazard.logic_tree.graph import LogicTree


def tree_doubts(tree: LogicTree, sections: Sequence[Entry], sources: dict[str, Source]) -> Iterator[str]:
    for branch_set in tree.sets.values():
        acts = (b.values or tree.graph.out_degree(("branch", branch_set.id, b.name)) for b in branch_set.branches)
        if len(branch_set.branches) > 1 and not any(acts):
            yield f"{branch_set.place}: the branches of '{branch_set.name}' change nothing. Is 'sets' missing?"
    for column, wanted in _selected_values(sections).items():
        for source in sources.values():
            if (entry := (source.entries | source.labels).get(column)) is None:
                continue
            value = plain(str(entry.value))
            if value.casefold() not in wanted and (meant := nearest(value, wanted, 0.8)):
                yield f"{entry.place}: {column} '{value}' is in no branch set's 'where'. Did you mean '{meant}'?"


def _selected_values(sections: Sequence[Entry]) -> dict[str, list[str]]:
    """For each column, the values that some 'where' asks for."""
    wanted: dict[str, list[str]] = {}
    for item in (item for section in sections if isinstance(section.value, list) for item in section.value):
        where = item.get("where") if isinstance(item, dict) else None
        for column, values in where.items() if isinstance(where, dict) else ():
            listed = values if isinstance(values, list) else [values]
            wanted.setdefault(column.lower(), []).extend(plain(str(value)).casefold() for value in listed)
    return wanted
