"""Distances from sites to windows of a fault mesh.

Each site's distance to every node is found once. The least within any window then comes from four
overlapping blocks whose sides are powers of two, so a rupture costs the same whatever its size.
"""

import math

import numpy as np

from hazard.arrays import Floats, Ints
from hazard.geometry.sites import Sites
from hazard.geometry.sphere import EARTH_RADIUS_KM, local_axes
from hazard.jit import kernel

# Rjb as in OpenQuake: to the outline, widened a little, and from farther off to the nearest node.
OUTLINE_WITHIN_KM = 40.0
OUTLINE_MARGIN_KM = 0.005
KEPT_FIELDS = 8


class MeshView:
    """A mesh (rows, columns, 3) of earth-centred points, seen from some sites. Results are (sites, windows)."""

    def __init__(self, xyz_km: Floats, sites: Sites) -> None:
        self.xyz_km, self.sites, self.columns = xyz_km, sites, xyz_km.shape[1]
        self._fields: dict[tuple, Floats] = {}

    def rrup_km(self, windows: Ints) -> Floats:
        """To the nearest node, as in OpenQuake: too far by up to 0.7 of the spacing right at the fault."""
        return self._least(("nodes",), windows)

    def rjb_km(self, windows: Ints) -> Floats:
        """To the surface projection: the nearest of the window's cells, or of its edges if it has no cells."""
        out = np.empty((len(self.sites), len(windows)))
        for cell, group in _groups(np.minimum(windows[:, 2:] - 1, 1)):
            out[:, group] = self._least(("cells", *cell), windows[group] - np.array([0, 0, *cell], np.int64))
        return out

    def rx_km(self, windows: Ints) -> Floats:
        out = np.empty((len(self.sites), len(windows)))
        _across(self.sites.xyz_km / EARTH_RADIUS_KM, self._surface_km() / EARTH_RADIUS_KM, windows, out)
        return out

    def xeq_km(self, windows: Ints) -> Floats:
        """Xeq⁻² is the mean of X⁻² over the window's cells, weighted by area."""
        if ("sums",) not in self._fields:
            mesh = self.xyz_km
            centres = (mesh[1:, 1:] + mesh[1:, :-1] + mesh[:-1, 1:] + mesh[:-1, :-1]) / 4
            areas = cell_areas_km2(mesh)
            nearness = areas / point_km(self.sites, centres).reshape(-1, *areas.shape).clip(0.01) ** 2
            cells = np.pad(np.concatenate([areas[None], nearness]), ((0, 0), (1, 0), (1, 0)))
            self._fields["sums",] = cells.cumsum(axis=1).cumsum(axis=2)
        sums = self._fields["sums",]
        top, left = np.minimum(windows[:, :2], np.array(sums.shape[1:]) - 2).T
        bottom, right = np.maximum(windows[:, 2:] - 1, 1).T + np.array([top, left])
        total = sums[:, bottom, right] - sums[:, top, right] - sums[:, bottom, left] + sums[:, top, left]
        return np.ascontiguousarray(np.sqrt(total[:1] / total[1:]))

    def _surface_km(self) -> Floats:
        return self.xyz_km * (EARTH_RADIUS_KM / np.linalg.norm(self.xyz_km, axis=-1, keepdims=True))

    def _least(self, kind: tuple, windows: Ints) -> Floats:
        out = np.empty((len(self.sites), len(windows)))
        for (down, along), group in _groups(np.frexp(windows[:, 2:])[1] - 1):
            field = self._blocks(kind, down, along)
            _gather(field, windows, np.arange(len(windows))[group], 1 << down, 1 << along, self.columns, out)
        return out

    def _blocks(self, kind: tuple, down: int, along: int) -> Floats:
        """(sites, nodes): the least distance in the block of 2**down by 2**along that starts at each node."""
        key = (kind, down, along)
        if key not in self._fields:
            if down == along == 0:
                self._fields[key] = self._field(kind)
                return self._fields[key]
            downward = down > 0 and (along == 0 or (kind, down - 1, along) in self._fields)
            smaller = self._blocks(kind, down - 1, along) if downward else self._blocks(kind, down, along - 1)
            shift = self.columns << down - 1 if downward else 1 << along - 1
            self._fields[key] = field = np.empty_like(smaller)  # blocks that run off the mesh are never read
            np.minimum(smaller.ravel()[:-shift], smaller.ravel()[shift:], out=field.ravel()[:-shift])
            field.ravel()[-shift:] = 0.0
            for spent in [other for other in self._fields if any(other[1:])][:-KEPT_FIELDS]:
                del self._fields[spent]
        return self._fields[key]

    def _field(self, kind: tuple) -> Floats:
        if kind[0] == "nodes":
            return point_km(self.sites, self.xyz_km)
        surface_km = self._surface_km()
        chords = point_km(self.sites, surface_km)
        across_km = sum(np.linalg.norm(np.diff(surface_km, axis=i), axis=-1).max() for i in (0, 1))
        reach_km = max(OUTLINE_WITHIN_KM, across_km)
        axes, out = np.stack(local_axes(self.sites.lon, self.sites.lat), axis=1), np.zeros_like(chords)
        _cells(axes, surface_km.reshape(-1, 3), chords, kind[1] * self.columns, kind[2], reach_km, out)
        return out


def cell_areas_km2(xyz_km: Floats) -> Floats:
    diagonals = xyz_km[1:, 1:] - xyz_km[:-1, :-1], xyz_km[1:, :-1] - xyz_km[:-1, 1:]
    return np.linalg.norm(np.cross(*diagonals), axis=-1) / 2


def point_km(sites: Sites, xyz_km: Floats) -> Floats:
    """(sites, points)"""
    out = np.empty((len(sites), xyz_km.size // 3))
    _chords(sites.xyz_km, np.ascontiguousarray(xyz_km.reshape(-1, 3).T), out)
    return out


def _groups(pairs: np.ndarray) -> list[tuple[list[int], slice | Ints]]:
    code = pairs[:, 0] * 64 + pairs[:, 1]
    if (code == code[0]).all():
        return [(pairs[0].tolist(), slice(None))]
    return [([*divmod(value, 64)], np.flatnonzero(code == value)) for value in np.unique(code).tolist()]


@kernel
def _chords(sites: Floats, points: Floats, out: Floats) -> None:
    for s in range(len(sites)):
        x, y, z = sites[s, 0], sites[s, 1], sites[s, 2]
        for i in range(points.shape[1]):
            out[s, i] = math.sqrt((points[0, i] - x) ** 2 + (points[1, i] - y) ** 2 + (points[2, i] - z) ** 2)


@kernel
def _gather(field: Floats, windows: Ints, which: Ints, rows: int, columns: int, stride: int, out: Floats) -> None:
    at = np.empty((len(which), 4), np.uint64)
    for i, w in enumerate(which):
        first, down, along = (
            windows[w, 0] * stride + windows[w, 1],
            (windows[w, 2] - rows) * stride,
            windows[w, 3] - columns,
        )
        at[i, 0], at[i, 1], at[i, 2], at[i, 3] = first, first + along, first + down, first + down + along
    for s in range(len(field)):
        for i in range(len(which)):
            upper, lower = min(field[s, at[i, 0]], field[s, at[i, 1]]), min(field[s, at[i, 2]], field[s, at[i, 3]])
            out[s, np.uint64(which[i])] = min(upper, lower)


@kernel
def _cells(axes: Floats, nodes: Floats, chords: Floats, down: int, along: int, reach_km: float, out: Floats) -> None:
    """From each site to the projection of the cell at each node, in the plane that touches the Earth at the site."""
    x, y = np.empty(5), np.empty(5)
    for s in range(len(axes)):
        for node in range(len(nodes) - down - along):
            ring = (node, node + along, node + down + along, node + down, node)
            out[s, node] = min(chords[s, ring[0]], chords[s, ring[1]], chords[s, ring[2]], chords[s, ring[3]])
            if out[s, node] < reach_km:
                for k in range(5):
                    a, b, c = nodes[ring[k], 0], nodes[ring[k], 1], nodes[ring[k], 2]
                    x[k] = a * axes[s, 0, 0] + b * axes[s, 0, 1] + c * axes[s, 0, 2]
                    y[k] = a * axes[s, 1, 0] + b * axes[s, 1, 1] + c * axes[s, 1, 2]
                least, inside = np.inf, False
                for k in range(4):
                    dx, dy = x[k + 1] - x[k], y[k + 1] - y[k]
                    part = min(max(-(x[k] * dx + y[k] * dy) / (dx * dx + dy * dy + 1e-30), 0.0), 1.0)
                    least = min(least, (x[k] + part * dx) ** 2 + (y[k] + part * dy) ** 2)
                    if (y[k] > 0) != (y[k + 1] > 0) and x[k] - y[k] * dx / dy > 0:
                        inside = not inside
                out[s, node] = 0.0 if inside else max(math.sqrt(least) - OUTLINE_MARGIN_KM, 0.0)


@kernel
def _across(sites: Floats, nodes: Floats, windows: Ints, out: Floats) -> None:
    """Rx: to the nearest piece of the window's top edge, whose two ends run on for ever; positive on the right."""
    pieces = nodes.shape[1] - 1
    side, before, after = np.empty(pieces), np.empty(pieces), np.empty(pieces)
    for s in range(len(sites)):
        row, x, y, z = -1, sites[s, 0], sites[s, 1], sites[s, 2]
        for w in range(len(windows)):
            if windows[w, 0] != row:
                row = windows[w, 0]
                for k in range(pieces):
                    ax, ay, az = nodes[row, k, 0], nodes[row, k, 1], nodes[row, k, 2]
                    dx, dy, dz = nodes[row, k + 1, 0] - ax, nodes[row, k + 1, 1] - ay, nodes[row, k + 1, 2] - az
                    length = math.sqrt(dx * dx + dy * dy + dz * dz)
                    side[k] = (x * (dy * az - dz * ay) + y * (dz * ax - dx * az) + z * (dx * ay - dy * ax)) / length
                    along = ((x - ax) * dx + (y - ay) * dy + (z - az) * dz) / length
                    before[k], after[k] = min(along, 0.0) ** 2, max(along - length, 0.0) ** 2
            first = min(windows[w, 1], pieces - 1)
            last, least, sign = first + max(windows[w, 3] - 2, 0), np.inf, 0.0
            for k in range(first, last + 1):
                square = side[k] ** 2 + before[k] * (k > first) + after[k] * (k < last)
                if square < least:
                    least, sign = square, side[k]
            out[s, w] = math.copysign(EARTH_RADIUS_KM * math.asin(min(math.sqrt(least), 1.0)), sign)
