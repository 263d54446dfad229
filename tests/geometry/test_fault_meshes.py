import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hazard.errors import InputError
from hazard.geometry import sphere
from hazard.geometry.fault_meshes import complex_fault_mesh, simple_fault_mesh

OPENQUAKE = json.loads((Path(__file__).parents[1] / "data/geometry/openquake.json").read_text())
KM = math.degrees(1 / 6371)  # degrees of arc in a kilometre

TRACE = [[0, 0], [30.2 * KM, 0]]
TOP = [[0, 0, 0], [0.5, 0, 0]]
BOTTOM = [[0, -0.2, 20], [0.5, -0.2, 20]]


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in ("simple", "complex") for name in OPENQUAKE[kind]])
def test_meshes_match_openquake(kind, name):
    case = OPENQUAKE[kind][name]
    build = simple_fault_mesh if kind == "simple" else complex_fault_mesh
    assert_allclose(build(*case["input"]), case["mesh"], rtol=0, atol=2e-7)


def test_a_fault_striking_east_dips_south_from_where_it_would_meet_the_ground():
    mesh = simple_fault_mesh(TRACE, 30, 2, 8, 2)
    rows, columns = np.indices((7, 16))
    assert_allclose(mesh[..., 0] / KM, 2 * columns, atol=1e-3)
    assert_allclose(mesh[..., 1] / KM, -(2 + rows) * math.sqrt(3))
    assert_allclose(mesh[..., 2], 2 + rows)


@pytest.mark.parametrize(("length_km", "columns"), [(20.9, 11), (21.1, 12)])
@pytest.mark.parametrize("bearing", [0, 90, 180, 300])
def test_a_leftover_of_over_half_a_step_adds_a_column(length_km, columns, bearing):
    trace = [(135.7, 34.1), sphere.step(135.7, 34.1, bearing, length_km)]
    assert simple_fault_mesh(trace, 90, 0, 5, 2).shape == (4, columns, 3)


def test_a_vertical_complex_fault_is_cut_evenly():
    mesh = complex_fault_mesh([[[0, 0, z], [31 * KM, 0, z]] for z in (1, 4, 12)], 5)
    rows, columns = np.indices((3, 7))
    assert_allclose(mesh, np.stack([columns * 31 / 6 * KM, 0 * rows, 1 + 5.5 * rows], -1), atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((TRACE, 0, 0, 10, 2), "dip is 0"),
        ((TRACE, 91, 0, 10, 2), "dip is 91"),
        ((TRACE, 60, 10, 10, 2), "from 10 to 10"),
        ((TRACE, 60, -1, 10, 2), "from -1 to 10"),
        ((TRACE, 60, 0, 10, -2), "spacing is -2"),
        ((TRACE, 90, 0, 2, 5), "too wide"),
        ((TRACE, 90, 0, 10, 1e-5), "wider spacing"),
        (([[0, 0], [0, 0]], 60, 0, 10, 2), "too few"),
        (([[0, 0], [1, math.nan]], 60, 0, 10, 2), "finite"),
        (([[0, 0], [1, 1], [1, 0], [0, 1]], 60, 0, 10, 2), "crosses itself"),
        (([[0, 0], [1, 1], [1, 0], [0, 0]], 60, 0, 10, 2), "crosses itself"),
    ],
)
def test_bad_simple_faults_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        simple_fault_mesh(*arguments)


@pytest.mark.parametrize(
    ("edges", "spacing_km", "message"),
    [
        ([TOP], 5, "two edges"),
        ([TOP, BOTTOM[::-1]], 5, "same way"),
        ([TOP, [[0.5, -0.1, 9], [0, -0.1, 9]], BOTTOM], 5, "same way"),
        ([TOP[::-1], BOTTOM[::-1]], 5, "dips to the left"),
        ([TOP, [TOP[0], BOTTOM[1]]], 5, "touch"),
        ([TOP, TRACE], 5, "edge 2 is not"),
        ([TOP, BOTTOM], 70, "too wide"),
        ([TOP, BOTTOM], 1e-9, "wider spacing"),
    ],
)
def test_bad_complex_faults_are_refused(edges, spacing_km, message):
    with pytest.raises(InputError, match=message):
        complex_fault_mesh(edges, spacing_km)
