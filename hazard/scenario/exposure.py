"""How many people live under each class of intensity."""

import math
from dataclasses import replace

import numpy as np

from hazard.arrays import Floats, Ints
from hazard.geometry.places import Places

MOST_PARTS = 16  # along the side of a population cell
POINTS_AT_ONCE = 1_000_000


def people_by_class(
    cells: Places, classes: np.ndarray, unknown: int, homes: Places, people: Floats, areas: Ints
) -> Floats:
    """(areas, cases, classes), from the map's `classes` (cells, cases). `unknown` is the last class: no value.

    A population cell that is larger than the map's is cut up, and its people are shared among the parts that are
    not water: that is, not a gap within the map. Everyone is counted once in each case.
    """
    east, north = _offsets(homes, cells)
    totals = np.zeros((classes.shape[1], (areas.max() + 1) * (unknown + 1)))
    for start in range(0, len(homes), step := POINTS_AT_ONCE // len(east)):
        rows = slice(start, start + step)
        parts = replace(homes, x=homes.x[rows, None] + east, y=homes.y[rows, None] + north)
        index, inside = cells.locate(*parts.lon_lat)
        known = (index >= 0) & (classes[index, 0] != unknown)
        lived_in = known | ~inside | ~known.any(axis=1, keepdims=True)
        shares = lived_in * (people[rows] / lived_in.sum(axis=1))[:, None]
        for case, total in enumerate(totals):
            bins = areas[rows, None] * (unknown + 1) + np.where(known, classes[index, case], unknown)
            total += np.bincount(bins.ravel(), shares.ravel(), len(total))
    return totals.reshape(len(totals), -1, unknown + 1).swapaxes(0, 1)


def _offsets(homes: Places, cells: Places) -> tuple[Floats, Floats]:
    if homes.cell is None or cells.cell is None:
        return np.zeros(1), np.zeros(1)
    sides = []
    for side, step in ((homes.cell.step_lon, cells.cell.step_lon), (homes.cell.step_lat, cells.cell.step_lat)):
        count = min(max(math.ceil(side / step - 0.01), 1), MOST_PARTS)
        sides.append(side * ((np.arange(count) + 0.5) / count - 0.5))
    east, north = np.meshgrid(*sides)
    return east.ravel(), north.ravel()
