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


def normal(mean: float, sigma: float) -> Mass:
    return lambda edges: np.diff([math.erf((edge - mean) / (sigma * math.sqrt(2))) for edge in edges])


def youngs_coppersmith(b: float, m_max: float) -> Mass:
    """Youngs and Coppersmith (1985): exponential up to m_max - 0.5, then flat at its height for m_max - 1.5."""
    corner, height = m_max - 0.5, b * math.log(10) * 10 ** (-b * (m_max - 1.5))
    return lambda edges: gutenberg_richter(b)(np.minimum(edges, corner)) + height * np.diff(np.maximum(edges, corner))


def moment_nm(magnitude_mw: Floats | float) -> Floats:
    """Hanks and Kanamori (1979): log M0 = 1.5 Mw + 9.05"""
    return 10 ** (1.5 * np.asarray(magnitude_mw) + 9.05)
