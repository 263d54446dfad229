"""Small trees run end to end, with toy ground-motion models whose hazard has a closed form."""

import json
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import hazard
from hazard.ground_motion.registry import REGISTERED

RADIUS_KM = 6371.0
PLACES = {
    "equator": (0, 0),
    "south": (-72, -45),
    "antimeridian": (180, 52),
    "near the pole": (100, 89.9),
    "north pole": (0, 90),
    "south pole": (0, -90),
}


@dataclass(frozen=True)
class Probe(hazard.GroundMotionModel):
    """ln median [gal] = slope × one input, with sigma 1."""

    reads: str = "rrup_km"
    slope: float = -0.01
    name, unit, imts = "probe", "gal", ("PGA",)

    @property
    def requires(self):
        return (self.reads,)

    def ln_motion(self, measures, inputs):
        return self.slope * inputs[self.reads], 1.0


def at(place, east_km, north_km):
    """Longitude and latitude of a point so far from a place, measured along the ground."""
    lon, lat = PLACES[place]
    turn = Rotation.from_euler("yz", [-lat, lon], degrees=True)
    x, y, z = (turn * Rotation.from_rotvec(np.array([0, -north_km, east_km]) / RADIUS_KM)).apply([1, 0, 0])
    return [float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))]


@pytest.fixture
def rates(tmp_path):
    """A function from one source's keys to annual rates of exceedance, (sites, levels)."""
    hazard.register_model(Probe)

    def run(source, sites=((0, 0),), levels=(1,), motion=None, **options):
        tree = {"ground_motion": motion or {"model": "probe"}, "sources": {"one": {"magnitude_scale": "Mw"} | source}}
        (tmp_path / "tree.yaml").write_text(json.dumps(tree, indent=1))
        rows = "".join(f"{lon!r},{lat!r},760,1\n" for lon, lat in sites)
        (tmp_path / "sites.csv").write_text("lon,lat,vs30_m_s,vs30_measured\n" + rows)
        files = {"tree": tmp_path / "tree.yaml", "sites": tmp_path / "sites.csv"}
        curves = hazard.curves(**files, periods="PGA", levels=levels, fractiles=[], poe=[], **options).curves
        return curves.annual_rate.to_numpy().reshape(len(sites), -1)

    yield run
    REGISTERED.clear()
