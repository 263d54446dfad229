"""The cells of a mesh or grid, or scattered points, and which of them holds a position."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hazard.arrays import Bools, Floats, Ints
from hazard.geometry import mesh_codes
from hazard.geometry.lattice import Lattice, continuous
from hazard.geometry.sphere import EARTH_RADIUS_KM, cartesian_km

REACH_KM = 0.5  # of a point that has no cell


@dataclass(frozen=True, eq=False)
class Places:
    ids: np.ndarray  # mesh codes or numbers; or text, as objects
    x: Floats  # the centres, in their own datum
    y: Floats
    cell: Lattice | None
    tokyo: bool = False

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, index: Ints | slice) -> "Places":
        return replace(self, ids=self.ids[index], x=self.x[index], y=self.y[index])

    @cached_property
    def lon_lat(self) -> tuple[Floats, Floats]:
        """In the world datum."""
        return mesh_codes.from_tokyo(self.x, self.y) if self.tokyo else (self.x, self.y)

    def areas_km2(self) -> Floats:
        if self.cell is None:
            return np.full(len(self), np.nan)
        return np.cos(np.radians(self.y)) * self.cell.step_lon * self.cell.step_lat * np.radians(EARTH_RADIUS_KM) ** 2

    def nodes(self, x: Floats, y: Floats) -> tuple[Ints, Ints]:
        """The row and column of the cell around each position, from the south-west one."""
        assert self.cell is not None
        west, south = self._corner
        east = (x - west + (0.5 + 1e-6) * self.cell.step_lon) % 360
        rows = np.floor((y - south) / self.cell.step_lat + 0.5 + 1e-6)
        return rows.astype(np.int64), (east / self.cell.step_lon).astype(np.int64)

    @cached_property
    def _corner(self) -> tuple[float, float]:
        return float(continuous(self.x).min()), float(self.y.min())

    @cached_property
    def _index(self) -> tuple[int, int, Ints, Ints]:
        rows, columns = self.nodes(self.x, self.y)
        keys = rows * (columns.max() + 1) + columns
        order = np.argsort(keys, kind="stable")
        return int(rows.max()) + 1, int(columns.max()) + 1, keys[order], order

    def locate(self, lon: Floats, lat: Floats) -> tuple[Ints, Bools]:
        """The place at each position, or -1; and whether the position is within the bounds of them all."""
        if self.cell is None:
            from scipy.spatial import KDTree

            km, found = KDTree(cartesian_km(*self.lon_lat)).query(cartesian_km(lon, lat))
            return np.where(km <= REACH_KM, found, -1), np.asarray(km <= REACH_KM)
        rows, columns = self.nodes(*(mesh_codes.to_tokyo(lon, lat) if self.tokyo else (lon, lat)))
        high, wide, keys, order = self._index
        inside, wanted = (rows >= 0) & (rows < high) & (columns < wide), rows * wide + columns
        at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(inside & (keys[at] == wanted), order[at], -1), inside
