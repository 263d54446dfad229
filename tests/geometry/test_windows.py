import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hazard.errors import InputError
from hazard.geometry.fault_meshes import complex_fault_mesh, simple_fault_mesh
from hazard.geometry.windows import complex_fault_windows, simple_fault_windows, window_properties

OPENQUAKE = json.loads((Path(__file__).parents[1] / "data/geometry/openquake.json").read_text())
KM = math.degrees(1 / 6371)  # degrees of arc in a kilometre

FLOATING = [
    pytest.param(kind, fault, rupture, id=f"{kind}-{name}-{rupture['size'][0]}")
    for kind in ("simple", "complex")
    for name, fault in OPENQUAKE[kind].items()
    for rupture in fault["ruptures"]
]


@pytest.mark.parametrize(("kind", "fault", "rupture"), FLOATING)
def test_windows_match_openquake(kind, fault, rupture):
    mesh = np.array(fault["mesh"])
    if kind == "simple":
        windows = simple_fault_windows(mesh.shape, fault["input"][-1], *rupture["size"])
    else:
        windows = complex_fault_windows(mesh, *rupture["size"])
    assert windows.dtype == np.int64
    assert_array_equal(windows, rupture["windows"])


@pytest.mark.parametrize(("kind", "fault", "rupture"), FLOATING)
def test_properties_match_openquake(kind, fault, rupture):
    windows = np.array(rupture["windows"][:: rupture["every"]])
    found = window_properties(np.array(fault["mesh"]), windows, simple=kind == "simple")
    names = "ztor_km", "dip", "hypo_lon", "hypo_lat", "hypo_depth_km"
    for name, expected in zip(names, np.transpose(rupture["properties"]), strict=True):
        assert_allclose(found[name], expected, rtol=0, atol=2e-4 if name == "dip" else 2e-7, err_msg=name)


@pytest.mark.parametrize(
    ("area_km2", "aspect_ratio", "rows", "columns"),
    [(50, 2, 6, 11), (200, 1, 11, 21), (150, 24, 6, 31), (300, 1, 11, 31), (6.25, 1, 4, 4)],
)
def test_a_rupture_keeps_its_area_and_takes_every_position(area_km2, aspect_ratio, rows, columns):
    expected = [[i, j, rows, columns] for i in range(12 - rows) for j in range(32 - columns)]
    assert_array_equal(simple_fault_windows((11, 31), 1, area_km2, aspect_ratio), expected)


def test_a_rupture_smaller_than_a_cell_is_refused_on_a_simple_fault():
    with pytest.raises(InputError, match="smaller spacing"):
        simple_fault_windows((5, 9), 5, 1, 1)


def test_a_rupture_smaller_than_a_cell_fills_each_cell_of_a_complex_fault():
    mesh = complex_fault_mesh([[[0, 0, z], [20 * KM, 0, z]] for z in (0, 10)], 5)
    assert_array_equal(complex_fault_windows(mesh, 1, 1), [[i, j, 2, 2] for i in range(2) for j in range(4)])


@pytest.mark.parametrize("size", [(0, 1), (10, -1), (math.nan, 1)])
def test_sizes_must_be_positive(size):
    with pytest.raises(InputError, match="positive"):
        simple_fault_windows((5, 9), 5, *size)


def test_properties_on_a_plane():
    mesh = simple_fault_mesh([[0, 0], [30.2 * KM, 0]], 30, 0, 8, 2)
    found = window_properties(mesh, np.array([[0, 0, 3, 5], [2, 3, 4, 2]]))
    assert_allclose(found["ztor_km"], [0, 2])
    assert_allclose(found["dip"], 30, atol=0.02)
    assert_allclose(found["hypo_lon"] / KM, [4, 7], atol=1e-3)
    assert_allclose(found["hypo_lat"] / KM, -math.sqrt(3) * np.array([1, 3.5]), atol=1e-3)
    assert_allclose(found["hypo_depth_km"], [1, 3.5])


def test_the_top_is_the_shallowest_node_of_the_first_row():
    mesh = simple_fault_mesh([[0, 0], [30.2 * KM, 0]], 30, 0, 8, 2)
    mesh[..., 2] += np.random.default_rng(0).uniform(0, 0.9, mesh.shape[:2])
    windows = np.array([[1, j, 2, n] for n in range(2, 17) for j in range(17 - n)])
    expected = [mesh[1, j : j + n, 2].min() for _, j, _, n in windows]
    assert_array_equal(window_properties(mesh, windows)["ztor_km"], expected)
