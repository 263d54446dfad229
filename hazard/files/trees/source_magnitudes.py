"""The magnitudes that a tree file states. Its model keeps only the centres of their bins."""

from collections.abc import Iterable
from pathlib import Path

from hazard.files.parsing.entries import Entries, read_layers
from hazard.files.trees.source_specs import distribution_of
from hazard.files.trees.tree_files import _sources, _VariantBuilder
from hazard.logic_tree.graph import EndBranch, LogicTree


def stated_magnitudes(
    path: Path, tree: LogicTree, overrides: Entries, ends: Iterable[EndBranch]
) -> list[tuple[float, float, str]]:
    """The least, the greatest and their scale, on these end branches of the tree that was read from `path`."""
    sources, builder, ranges = _sources(read_layers("tree", path)), _VariantBuilder(tree, overrides, 1), []
    for end in ends:
        variant, spec, scale = builder.described(end, sources[end.source])
        if distribution_of(spec) in ("single", "incremental") or spec.m_min is None or spec.m_max is None:
            ranges.append((variant.magnitudes.min(), variant.magnitudes.max(), scale))
        else:
            ranges.append((spec.m_min, spec.m_max, scale))
    return ranges
