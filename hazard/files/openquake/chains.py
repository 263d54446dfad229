"""Where each branch set of a source-model tree holds, given its applyToBranches.

In OpenQuake every branch leads on to one set: the last that names it, or else the next in the file. A branch that
the next set passes over leads nowhere. Later sets still split the weight of its paths, but change nothing on them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from hazard.logic_tree.graph import BranchSet, Choice, Condition


@dataclass(frozen=True)
class Reach:
    listed: Condition  # where the set's branches are chosen from
    acts: Condition  # where the choice has its effect
    cut_short: bool  # on some paths that a reader of the file would expect it to act on


def reaches(sets: Sequence[BranchSet], named: Sequence[frozenset[Choice]]) -> dict[str, Reach]:
    """`named` has each set's applyToBranches, empty where it has none."""
    leads_to: dict[Choice, str] = {}
    passes_through: dict[Choice, str] = {}
    lost: set[str] = set()
    previous: set[Choice] = set()
    ended: set[Choice] = set()
    for branch_set, chosen in zip(sets, named, strict=True):
        if chosen and not previous | ended <= chosen:
            lost |= {leads_to[choice] for choice in chosen & leads_to.keys()}
            passes_through = {choice: set_id for choice, set_id in passes_through.items() if choice not in chosen}
            leads_to |= dict.fromkeys(chosen, branch_set.id)
            ended = (ended | previous) - chosen
        else:
            leads_to |= dict.fromkeys(previous | chosen, branch_set.id)
            passes_through |= dict.fromkeys(ended - chosen, branch_set.id)
            ended = set()
        previous = _choices(branch_set)
    found = {sets[0].id: Reach((), (), False)}
    whole = {branch_set.id: _choices(branch_set) for branch_set in sets}
    for branch_set in sets[1:]:
        parents, idle = (
            frozenset(c for c, set_id in x.items() if set_id == branch_set.id) for x in (leads_to, passes_through)
        )
        above = {set_id for set_id, _ in parents}
        only = above.pop() if len(above) == 1 else ""
        base = found.get(only, Reach((), (), False))
        clause = () if parents == whole.get(only) else (parents,)
        listed = (parents | idle,) if idle else base.listed + clause
        inherited = base.cut_short and not clause
        found[branch_set.id] = Reach(listed, base.acts + clause, bool(idle) or branch_set.id in lost or inherited)
    return found


def _choices(branch_set: BranchSet) -> set[Choice]:
    return {(branch_set.id, branch.name) for branch in branch_set.branches}
