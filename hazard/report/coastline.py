"""The outlines of land anywhere on Earth: Natural Earth at 1:10 million, good to about a kilometre."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from hazard.arrays import Floats, Ints

CREDIT = "Coastline: Natural Earth"


@cache
def _rings() -> tuple[Floats, Ints, Floats, Floats]:
    """All points (2, n), where each ring starts, and each ring's least and greatest coordinates."""
    with np.load(Path(__file__).with_name("coastline.npz")) as file:
        zigzag = np.ascontiguousarray(np.moveaxis(file["planes"], 0, 2)).view("<i4")[..., 0]
        points = np.cumsum((zigzag >> 1) ^ -(zigzag & 1), axis=1) * file["scale"][:, None] + file["origin"][:, None]
        starts = file["starts"]
    return points, starts, np.minimum.reduceat(points, starts[:-1], 1), np.maximum.reduceat(points, starts[:-1], 1)


def shores(west: float, south: float, east: float, north: float, detail_deg: float = 0.0) -> Iterator[Floats]:
    """Closed rings (n, 2) with land inside them by the winding rule. `east` may be beyond 180.

    Whatever lies outside the box is pressed onto its edge, so draw them in a slightly smaller one.
    """
    points, starts, low, high = _rings()
    polar = np.abs(points[0, starts[1:] - 1] - points[0, starts[:-1]]) > 180  # Antarctica: it ends a turn further on
    seen = (low[1] < north) & (high[1] > south) & ((high - low).max(axis=0) > detail_deg) & ~polar
    rings = [
        points[:, starts[i] : starts[i + 1]].T + np.array([shift, 0])
        for shift in (-360, 0, 360, 720)
        for i in np.flatnonzero(seen & (low[0] + shift < east) & (high[0] + shift > west))
    ]
    for i in np.flatnonzero(polar & (high[1] > south)):
        once = points[:, starts[i] : starts[i + 1]].T
        line = np.concatenate([once + np.array([turns * (once[-1, 0] - once[0, 0]), 0]) for turns in range(-3, 4)])
        rings.append(np.vstack([line, [line[-1, 0], south], [line[0, 0], south], line[0]]))
    for ring in rings:
        ring = np.clip(ring, (west, south), (east, north))
        moved = np.diff(np.floor(ring / detail_deg) if detail_deg else ring, axis=0).any(axis=1)
        if len(ring := ring[np.append(True, moved)]) > 2:
            yield np.vstack([ring, ring[0]])
