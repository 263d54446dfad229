"""The PEER cases, end to end from the files in verification/peer."""

import math

import numpy as np
import pytest
from peer_cases import (
    CASES,
    LEAST_POE,
    LEVELS_G,
    PAGE,
    TABLES,
    compute,
    differences_percent,
    misfit,
    read_tables,
    table_row,
)
from scipy.stats import norm

# No other code has a table for these. The table of 1.9a is itself within 2.7% of the 2010 results.
ALONE = {"1.9a": (1.0, 2.7), "1.12": (1.0, 1.0)}
ROUNDING = 0.05  # of the other codes' figures


@pytest.mark.parametrize("case", CASES)
def test_as_close_to_the_tables_as_other_codes(shared, case):
    expected = read_tables(*(shared(f"outside/peer/{name}") for name in TABLES))[case]
    ours = compute(case)
    differences = differences_percent(ours, expected)
    allowed = ALONE.get(case) or np.max([own for own in CASES[case].others if own], axis=0) + ROUNDING
    usual, largest = misfit(differences)
    assert largest <= allowed[1]
    assert (ours[expected.index[expected <= LEAST_POE]] < 1.1 * LEAST_POE).all()
    assert table_row(case, differences) in PAGE.read_text("utf-8"), "run verification/peer_cases.py"
    if case == "2.1" and usual > allowed[0]:
        pytest.xfail(f"the 90th percentile is {usual:.2f}% against another code's 0.2%, which takes --refine 2")
    assert usual <= allowed[0]


def test_three_sources_on_finer_grids(shared):
    expected = read_tables(shared("outside/peer/expected_set2.csv"))["2.1"]
    assert (np.array(misfit(differences_percent(compute("2.1", refine=2), expected))) <= CASES["2.1"].candia).all()


@pytest.mark.parametrize("case", ["1.8b", "1.8c"])
def test_two_sided_truncation_against_quadrature(shared, case):
    """The quadrature has no step, so the mesh is finer than for the USGS tables."""
    expected = read_tables(shared("outside/peer/quadrature_two_sided.csv"))[case]
    found = misfit(differences_percent(compute(case, overrides={"tails": "both", "mesh_km": 0.02}), expected))
    assert (np.array(found) <= np.max(CASES[case].others, axis=0)).all()


def ln_sadigh_g(magnitude, rrup_km):
    return -0.624 + magnitude - 2.1 * np.log(rrup_km + np.exp(1.29649 + 0.25 * magnitude))


def test_whole_plane_in_closed_form():
    """Site 2 is 0.114° west of the fault."""
    rate, km = 1.8e23 / 10 ** (16.05 + 1.5 * 6.5), math.radians(0.114) * 6371 * math.cos(math.radians(38.113))
    z = (np.log(LEVELS_G) - ln_sadigh_g(6.5, km)) / (1.39 - 0.14 * 6.5)
    assert compute("1.1")["2"].to_numpy() == pytest.approx(-np.expm1(-rate * (z < 0)), rel=1e-6)
    chance = np.maximum(norm.cdf(3) - norm.cdf(z), 0) / norm.cdf(3)
    assert compute("1.12")["2"].to_numpy() == pytest.approx(-np.expm1(-rate * chance), rel=1e-3)


def test_floating_ruptures_in_closed_form():
    """Every rupture passes under site 1, so Rrup is the depth of its top: uniform on 0 to 12 - √50 km."""
    rate = 1.8e23 / 10 ** (16.05 + 1.5 * 6)
    reach_km = np.exp((-0.624 + 6 - np.log(LEVELS_G)) / 2.1) - math.exp(1.29649 + 0.25 * 6)
    share = np.clip(reach_km / (12 - math.sqrt(50)), 0, 1)
    assert compute("1.2")["1"].to_numpy() == pytest.approx(-np.expm1(-rate * share), abs=0.004 * rate)


def test_area_source_by_quadrature():
    """Site 1 is at the centre of the disc."""
    m, r = np.meshgrid(5 + (np.arange(150) + 0.5) / 100, (np.arange(2000) + 0.5) / 20)
    weights = 10 ** (-0.9 * m) * r
    z = (np.log(LEVELS_G)[:, None, None] - ln_sadigh_g(m, np.hypot(r, 5))) / (1.39 - 0.14 * m)
    rates = 0.0395 * (norm.sf(z) * weights).sum(axis=(1, 2)) / weights.sum()
    assert compute("1.10")["1"].to_numpy() == pytest.approx(-np.expm1(-rates), rel=6e-3)
