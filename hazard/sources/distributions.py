"""Magnitude distributions. Each gives the mass between magnitude edges, in proportion only."""

import math
from collections.abc import Callable

import numpy as np

from hazard.arrays import Floats

Mass = Callable[[Floats], Floats]  # n + 1 edges to n masses


def bin_edges(m_min: float, m_max: float, width: float) -> Floats:
    """Bins of this width from m_min; the last one is narrower where the range is no multiple of it."""
    count = max(1, math.ceil((m_max - m_min) / width - 1e-6))
    return np.append(m_min + width * np.arange(count), m_max)


def centres(edges: Floats) -> Floats:
    return np.round((edges[:-1] + edges[1:]) / 2, 9)


def gutenberg_richter(b: float) -> Mass:
    return lambda edges: -np.diff(10 ** (-b * edges))
