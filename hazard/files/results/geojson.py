"""Write values at places as GeoJSON (RFC 7946), a chunk at a time."""

import json
import math
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from hazard.arrays import Floats
from hazard.files.results.json_text import JsonObject, to_json
from hazard.geometry.lattice import Lattice
from hazard.geometry.sphere import wrap

Chunk = tuple[Floats, Floats, Mapping[str, Any]]  # longitudes, latitudes, and a column for each property
ROWS_AT_ONCE = 5_000


def write_geojson(
    path: Path, chunks: Iterable[Chunk], record: JsonObject, cell: Lattice | None = None, span: str = ""
) -> None:
    """A point for each row, or with `cell` a rectangle around it. The member `hazard` holds the record.

    `span` names a property that holds how many cells wide each rectangle is.
    Numbers keep 8 figures, and a missing one is null.
    """
    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as stream:
        stream.write(f'{{"type":"FeatureCollection","hazard":{to_json(record)},"features":[')
        separator = "\n"
        for lon, lat, properties in chunks:
            names = [_quoted(name).replace("%", "%%") for name in properties]
            for start in range(0, len(lon), ROWS_AT_ONCE):
                rows = slice(start, start + ROWS_AT_ONCE)
                cells = [_cells(np.asarray(column[rows])) for column in properties.values()]
                members = ",".join(f"{name}:{form}" for name, (form, _) in zip(names, cells, strict=True))
                shape, places = _geometries(lon[rows], lat[rows], cell, properties[span][rows] if span else 1)
                feature = '{"type":"Feature","geometry":' + shape + ',"properties":{' + members + "}}"
                features = zip(*places, *(column for _, column in cells), strict=True)
                stream.write(separator + ",\n".join([feature % row for row in features]))
                separator = ",\n"
        stream.write("\n]}\n")


_quoted = json.JSONEncoder(ensure_ascii=False).encode


def _cells(values: np.ndarray) -> tuple[str, list[Any]]:
    """A format, and what to fill it with."""
    if values.dtype.kind != "f":
        return "%s", list(map(cache(_quoted), values.tolist()))
    if np.isfinite(values).all():
        return "%.8g", values.tolist()
    return "%s", [f"{value:.8g}" if math.isfinite(value) else "null" for value in values.tolist()]


def _geometries(lon: Floats, lat: Floats, cell: Lattice | None, wide: Any) -> tuple[str, list[list[Any]]]:
    lon = np.where(np.abs(lon) > 180, wrap(lon), lon)
    if cell is None:
        return '{"type":"Point","coordinates":[%.12g,%.12g]}', [lon.round(9).tolist(), lat.round(9).tolist()]
    half = np.column_stack(np.broadcast_arrays(wide * cell.step_lon, cell.step_lat)) / 2
    middles = np.column_stack([lon, lat])
    boxes = np.hstack([middles - half, middles + half]).round(7)
    boxes[:, 1::2] = boxes[:, 1::2].clip(-90, 90)
    if np.abs(boxes).max() > 180:
        return "%s", [[_rectangle(*box) for box in boxes.tolist()]]
    edges, index = np.unique(boxes, return_inverse=True)  # cells share their edges, so each is formatted once
    w, s, e, n = np.array(list(map(str, edges.tolist())), object)[index.reshape(-1, 4).T].tolist()
    return '{"type":"Polygon","coordinates":[[' + ",".join(["[%s,%s]"] * 5) + "]]}", [w, s, e, s, e, n, w, n, w, s]


def _rectangle(west: float, south: float, east: float, north: float) -> str:
    def ring(w: float, e: float) -> str:
        return f"[[[{w},{south}],[{e},{south}],[{e},{north}],[{w},{north}],[{w},{south}]]]"

    if west >= -180 and east <= 180:
        return f'{{"type":"Polygon","coordinates":{ring(west, east)}}}'
    halves = ring(round(west % 360, 7), 180), ring(-180, round(east % 360 - 360, 7))  # cut at the antimeridian
    return f'{{"type":"MultiPolygon","coordinates":[{",".join(halves)}]}}'
