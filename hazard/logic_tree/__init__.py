"""The logic tree as a graph, and statistics over its paths. Knows no seismology."""
