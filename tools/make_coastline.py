"""Make hazard/report/coastline.npz from land-10m.json of npm's world-atlas 2.0.2 (Natural Earth 4.1.0).

Usage: npm pack world-atlas@2.0.2; tar xzf world-atlas-2.0.2.tgz; python tools/make_coastline.py package/land-10m.json
"""

import json
import sys
from pathlib import Path

import numpy as np

TARGET = Path(__file__).resolve().parents[1] / "hazard" / "report" / "coastline.npz"


def main(source: str) -> None:
    topology = json.loads(Path(source).read_text("utf-8"))
    scale, origin = (np.array(topology["transform"][key]) for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) for arc in topology["arcs"]]
    turn, rings = round(360 / scale[0]), []
    for geometry in topology["objects"]["land"]["geometries"]:
        for ring in (ring for polygon in geometry["arcs"] for ring in polygon):
            points = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring])
            points[:, 0] = np.unwrap(points[:, 0], period=turn)  # a ring may cross the antimeridian
            points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
            if len(points) > 3:
                rings.append(points)
    steps = np.diff(np.concatenate(rings), axis=0, prepend=0).T.astype("<i4", order="C")
    zigzag = (steps << 1) ^ (steps >> 31)
    planes = np.moveaxis(zigzag.view(np.uint8).reshape(2, -1, 4), 2, 0)  # bytes of like weight pack well together
    starts = np.cumsum([0, *map(len, rings)], dtype=np.int32)
    np.savez_compressed(TARGET, planes=np.ascontiguousarray(planes), starts=starts, scale=scale, origin=origin)
    print(f"{len(rings):,} rings, {starts[-1]:,} points, {TARGET.stat().st_size:,} bytes")


if __name__ == "__main__":
    main(sys.argv[1])
