import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hazard.errors import InputError
from hazard.geometry import sphere
from hazard.geometry.grids import area_nodes, region_nodes

OPENQUAKE = json.loads((Path(__file__).parents[1] / "data/geometry/openquake.json").read_text())
KM = math.degrees(1 / 6371)  # degrees of arc in a kilometre

SQUARE = np.array([[0, 0], [105, 0], [105, 105], [0, 105]]) * KM


@pytest.mark.parametrize("name", OPENQUAKE["grids"])
def test_area_nodes_match_openquake(name):
    case = OPENQUAKE["grids"][name]
    assert_allclose(area_nodes(*case["input"]), case["area"], rtol=0, atol=1e-7)


@pytest.mark.parametrize("name", OPENQUAKE["grids"])
def test_region_nodes_match_openquake(name):
    case = OPENQUAKE["grids"][name]
    assert_allclose(region_nodes(*case["input"]), case["region"], rtol=0, atol=1e-9)


def test_node_count_approaches_the_area_of_a_spherical_cap():
    circle = np.column_stack(sphere.step(179.9, 70.0, np.arange(360), 100.0))
    cap_km2 = 2 * math.pi * 6371**2 * (1 - math.cos(100 / 6371))
    assert len(area_nodes(circle, 1.0)[0]) == pytest.approx(cap_km2, rel=2e-3)


@pytest.mark.parametrize("outline", [SQUARE[::-1], np.roll(SQUARE, 1, 0), SQUARE[[0, 1, 1, 2, 3, 0]]])
def test_direction_start_and_repeated_corners_do_not_matter(outline):
    assert_allclose(area_nodes(outline, 10), area_nodes(SQUARE, 10))


@pytest.mark.parametrize("grid", [area_nodes, region_nodes])
@pytest.mark.parametrize(
    ("outline", "spacing_km", "message"),
    [
        (SQUARE, 0, "spacing is 0"),
        (SQUARE, math.nan, "spacing is nan"),
        (SQUARE, 1e-4, "grid nodes"),
        (SQUARE[:2], 10, "too few"),
        ([], 10, "not a list of points"),
        (SQUARE[[0, 2, 1, 3]], 10, "crosses itself"),
        ([[0, 0], [0.5, 0], [1, 0]], 10, "no area"),
        ([[43, 140], [44, 140], [44, 141]], 10, "longitude first"),
        ([[0, 85], [120, 85], [-120, 85]], 10, "pole"),
    ],
)
def test_bad_outlines_are_refused(grid, outline, spacing_km, message):
    with pytest.raises(InputError, match=message):
        grid(outline, spacing_km)


def test_an_area_that_the_grid_misses_is_refused():
    with pytest.raises(InputError, match="smaller spacing"):
        area_nodes(SQUARE, 200)
