"""Record OpenQuake's grids, meshes and floating ruptures for invented geometries.

Run with the Python of an environment that has openquake.engine 3.26.2, and with CI=true set. It writes
tests/data/geometry/openquake.json and does not import `hazard`.
"""

import json
import math
import tempfile
from pathlib import Path

import numpy as np
from openquake.baselib import __version__
from openquake.commonlib import readinput
from openquake.hazardlib import geo, mfd, scalerel, source, tom

OUTPUT = Path(__file__).parents[1] / "data" / "geometry" / "openquake.json"

# outline, spacing
OUTLINES = {
    "box": ([[140.0, 42.5], [141.0, 42.5], [141.0, 43.2], [140.0, 43.2]], 12),
    "concave": ([[20.0, -30.0], [21.0, -30.2], [20.5, -30.5], [21.1, -31.0], [19.9, -30.9]], 13),
    "long edges": ([[30.0, 50.0], [41.0, 51.0], [38.0, 56.0]], 70),
    "antimeridian": ([[179.4, -17.0], [-179.5, -16.8], [-179.7, -17.9], [179.6, -17.7]], 14),
    "arctic": ([[5.0, 79.0], [25.0, 79.0], [25.0, 82.0], [5.0, 82.0]], 50),
}
# trace, dip, upper depth, lower depth, spacing
SIMPLE = {
    "bent": ([[10.0, 45.0], [10.2, 45.1], [10.5, 45.05]], 40, 2, 18, 4),
    "vertical, due north": ([[-121.3, 36.0], [-121.3, 36.21]], 90, 0, 12, 3),
    "antimeridian": ([[179.85, -40.0], [-179.95, -40.1], [-179.8, -40.3]], 65, 1, 16, 5),
    "arctic": ([[20.0, 81.0], [18.5, 81.1], [17.6, 81.05]], 25, 3, 12, 5),
    "sharp turn, short leftover": ([[0.0, 0.0], [0.119, 0.0], [0.135, 0.028]], 60, 0, 9, 5),
    "sharp turn, long leftover": ([[0.0, 0.0], [0.119, 0.0], [0.148, 0.05]], 60, 0, 9, 5),
    "sharp turn, fine mesh": ([[0.0, 0.0], [0.0238, 0.0], [0.0296, 0.01]], 60, 0, 2, 1),
    "turn across north": ([[50.0, 10.0], [50.01, 10.11], [50.008, 10.17]], 60, 0, 9, 5),
    "ends just short of a node": ([[0.0, 0.0], [0.0, 0.179864]], 90, 0, 10, 5),
}
# edges, spacing
COMPLEX = {
    "three edges": (
        [
            [[10.0, 45.0, 1], [10.3, 45.1, 4], [10.7, 45.05, 2]],
            [[10.05, 44.9, 10], [10.3, 44.95, 14], [10.65, 44.9, 12]],
            [[10.1, 44.8, 25], [10.6, 44.6, 38]],
        ],
        6,
    ),
    "antimeridian, narrowing": (
        [[[179.6, 52.0, 6], [-179.4, 52.1, 3]], [[179.7, 51.6, 30], [179.95, 51.8, 22], [-179.4, 52.0, 12]]],
        6,
    ),
    "arctic": ([[[-30.0, 80.0, 0], [-29.5, 80.3, 2]], [[-28.8, 79.95, 20], [-28.0, 80.35, 24]]], 5),
}
# area in km2, aspect ratio
RUPTURES = [(110, 1.3), (260, 0.4), (310, 6.0), (590, 1.0), (1150, 2.0), (1700, 0.6), (9000, 1.0)]
FLOATING_SIMPLE = ["bent", "antimeridian", "arctic"]


def line(points):
    return geo.Line([geo.Point(*point) for point in points])


def nodes(surface):
    return np.stack([surface.mesh.lons, surface.mesh.lats, surface.mesh.depths], -1)


def rounded(values):
    return np.round(values, 7).tolist()


def grid_case(outline, spacing):
    area = geo.Polygon([geo.Point(*point) for point in outline]).discretize(spacing)
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder, "job.ini")
        region = ", ".join(f"{lon} {lat}" for lon, lat in outline)
        job.write_text(
            "[general]\ncalculation_mode = scenario\nintensity_measure_types = PGA\n"
            f"reference_vs30_value = 760\nregion = {region}\nregion_grid_spacing = {spacing}\n"
        )
        sites = readinput.get_site_collection(readinput.get_oqparam(str(job), validate=False))
    return {
        "input": [outline, spacing],
        "area": rounded([area.lons, area.lats]),
        "region": rounded([sites.lons, sites.lats]),
    }


def floating(mesh, source_class, spacing, geometry):
    """Every rupture's window, and the properties of a few spread through the list."""
    cases = []
    for area, aspect_ratio in RUPTURES:
        rates = mfd.ArbitraryMFD([math.log10(area) + 4], [1.0])
        fault = source_class(
            "id", "name", "region", rates, spacing, scalerel.PeerMSR(), aspect_ratio, tom.PoissonTOM(1),
            *geometry, 90,
        )  # fmt: skip
        ruptures = list(fault.iter_ruptures())
        windows = []
        for rupture in ruptures:
            part = nodes(rupture.surface)
            first = np.unravel_index(np.abs(mesh - part[0, 0]).sum(-1).argmin(), mesh.shape[:2])
            windows.append([*map(int, first), *part.shape[:2]])
        every = len(ruptures) // 4 + 1
        properties = [
            [r.surface.get_top_edge_depth(), r.surface.get_dip(), r.hypocenter.x, r.hypocenter.y, r.hypocenter.z]
            for r in ruptures[::every]
        ]
        cases.append(
            {"size": [area, aspect_ratio], "windows": windows, "every": every, "properties": rounded(properties)}
        )
    return cases


def simple_case(name):
    trace, dip, upper, lower, spacing = SIMPLE[name]
    mesh = nodes(geo.SimpleFaultSurface.from_fault_data(line(trace), upper, lower, dip, spacing))
    geometry = upper, lower, line(trace), dip
    ruptures = floating(mesh, source.SimpleFaultSource, spacing, geometry) if name in FLOATING_SIMPLE else []
    return {"input": SIMPLE[name], "mesh": rounded(mesh), "ruptures": ruptures}


def complex_case(edges, spacing):
    lines = [line(edge) for edge in edges]
    mesh = nodes(geo.ComplexFaultSurface.from_fault_data(lines, spacing))
    ruptures = floating(mesh, source.ComplexFaultSource, spacing, [lines])
    return {"input": [edges, spacing], "mesh": rounded(mesh), "ruptures": ruptures}


if __name__ == "__main__":
    values = {
        "openquake": __version__,
        "grids": {name: grid_case(*case) for name, case in OUTLINES.items()},
        "simple": {name: simple_case(name) for name in SIMPLE},
        "complex": {name: complex_case(*case) for name, case in COMPLEX.items()},
    }
    OUTPUT.write_text(json.dumps(values, separators=(",", ":")) + "\n")
