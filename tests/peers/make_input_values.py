"""Record OpenQuake's width, Ry0 and Repi for invented ruptures, and its tau and phi.

Run from the repository root, with a Python that has openquake.engine 3.26.2, and with CI=true set. It writes
tests/data/ground_motion/inputs.json and does not import `hazard`.
"""

import json
from pathlib import Path

import numpy as np
from make_geometry_values import COMPLEX, SIMPLE, line
from openquake.baselib import __version__
from openquake.hazardlib import geo, mfd, pmf, scalerel, source, tom, valid
from openquake.hazardlib.contexts import simple_cmaker

OUTPUT = Path(__file__).parents[1] / "data" / "ground_motion" / "inputs.json"
MAGNITUDE, ASPECT_RATIO = 6.5, 1.5
AROUND_KM = [(0, 3), (20, 60), (75, 45), (110, 120), (170, 30), (215, 70), (280, 40), (330, 150)]  # bearing, distance
SOURCE = ("id", "name", "region", mfd.ArbitraryMFD([MAGNITUDE], [1.0]))
SIZING = (scalerel.PeerMSR(), ASPECT_RATIO, tom.PoissonTOM(1))
POINT = {"lon": 140.0, "lat": 38.0, "strike": 35.0, "dip": 50.0, "depth_km": 4.0, "top_km": 0.0, "bottom_km": 20.0}
SEGMENTS = [(10.0, 45.0, 40, 60, 14), (10.2, 45.17, 70, 45, 18)]  # centre, strike, dip and width; each is 22 km long
CASES = {
    "magnitude": [4.8, 6.0, 7.5], "rake": [0, 90, -90], "dip": [90, 45, 60], "ztor_km": [4, 1, 0],
    "hypo_depth_km": [10, 20, 70], "rrup_km": [6, 12, 160], "rjb_km": [4, 10, 160], "rx_km": [4, 14, -160],
    "vs30_m_s": [760, 200, 280], "vs30_measured": [1, 0, 1], "z1pt0_m": [30, 500, 300],
}  # fmt: skip
THEIR_NAME = {"magnitude": "mag", "vs30_measured": "vs30measured", "vs30_m_s": "vs30"}
WITH_TAU = ["BooreEtAl2014", "ChiouYoungs2008", "ZhaoEtAl2006Asc", "ZhaoEtAl2006SInter", "ZhaoEtAl2006SSlab"]


def rounded(values):
    return np.round(np.array(values, float), 6).tolist()


def seen_from_around(lon, lat, surfaces, hypocentres=()):
    """Distances are (sites, ruptures)."""
    sites = geo.Mesh.from_points_list([geo.Point(lon, lat).point_at(km, 0, bearing) for bearing, km in AROUND_KM])
    values = {
        "sites": [sites.lons, sites.lats],
        "width_km": [[surface.get_width() for surface in surfaces]],
        "ry0_km": np.transpose([np.ravel(surface.get_ry0_distance(sites)) for surface in surfaces]),
    }
    if hypocentres:
        values["repi_km"] = np.transpose([point.distance_to_mesh(sites, with_depths=False) for point in hypocentres])
    return {name: rounded(array) for name, array in values.items()}


def floating(lon, lat, fault):
    ruptures = list(fault.iter_ruptures())
    every = len(ruptures) // 4 + 1
    surfaces, hypocentres = zip(*((r.surface, r.hypocenter) for r in ruptures[::every]), strict=True)
    return {"every": every, **seen_from_around(lon, lat, surfaces, hypocentres)}


def simple(name):
    trace, dip, upper, lower, spacing = SIMPLE[name]
    fault = source.SimpleFaultSource(*SOURCE, spacing, *SIZING, upper, lower, line(trace), dip, 90)
    return {"kind": "simple", "input": SIMPLE[name], **floating(*trace[1], fault)}


def complex_fault(name):
    edges, spacing = COMPLEX[name]
    fault = source.ComplexFaultSource(*SOURCE, spacing, *SIZING, [line(edge) for edge in edges], 90)
    return {"kind": "complex", "input": COMPLEX[name], **floating(*edges[0][1][:2], fault)}


def point():
    lon, lat, strike, dip, depth_km, top_km, bottom_km = POINT.values()
    planes, depths = pmf.PMF([(1, geo.NodalPlane(strike, dip, 90))]), pmf.PMF([(1, depth_km)])
    one = source.PointSource(*SOURCE, 1, *SIZING, top_km, bottom_km, geo.Point(lon, lat), planes, depths)
    return {"kind": "point", "input": POINT, **floating(lon, lat, one)}


def planes(count):
    corners = []
    for lon, lat, strike, dip, width_km in SEGMENTS[:count]:
        top = [geo.Point(lon, lat, 2).point_at(11, 0, bearing) for bearing in (strike + 180, strike)]
        across_km, down_km = width_km * np.cos(np.radians(dip)), width_km * np.sin(np.radians(dip))
        corners.append([*top, *(end.point_at(across_km, down_km, strike + 90) for end in top[::-1])])
    surfaces = [geo.PlanarSurface.from_corner_points(*four) for four in corners]
    whole = geo.MultiSurface(surfaces) if count > 1 else surfaces[0]
    given = [[[p.x, p.y, p.z] for p in four] for four in corners]
    return {"kind": "planes", "input": rounded(given), **seen_from_around(*SEGMENTS[0][:2], [whole])}


def tau_phi(name):
    """(2, measures, cases), for PGA and SA(1.0)."""
    maker, found = simple_cmaker([valid.gsim(name)], ["PGA", "SA(1.0)"]), []
    for case in zip(*CASES.values(), strict=True):
        context = maker.new_ctx(1)
        for ours, value in zip(CASES, case, strict=True):
            if (theirs := THEIR_NAME.get(ours, ours.removesuffix("_km").removesuffix("_m"))) in context.dtype.names:
                context[theirs] = value
        found.append(maker.get_mean_stds([context])[2:, 0, :, 0])
    return rounded(np.stack(found, axis=-1))


if __name__ == "__main__":
    ruptures = {name: simple(name) for name in ("bent", "antimeridian", "arctic")}
    ruptures |= {f"complex, {name}": complex_fault(name) for name in COMPLEX}
    ruptures |= {"point": point(), "plane": planes(1), "segments": planes(2)}
    values = {"openquake": __version__, "size": [MAGNITUDE, ASPECT_RATIO], "ruptures": ruptures, "cases": CASES}
    values["tau_phi"] = {name: tau_phi(name) for name in WITH_TAU}
    OUTPUT.write_text(json.dumps(values, separators=(",", ":")) + "\n")
