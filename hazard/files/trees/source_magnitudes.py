"""The magnitudes that a tree file states."""

from hazard.files.trees.tree_files import stated_magnitudes

__all__ = ["stated_magnitudes"]
