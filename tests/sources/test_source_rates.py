"""Magnitude distributions, slip balance, renewal and truncation, against closed forms and published rates."""

import math

import numpy as np
import pytest
from scipy.stats import invgauss, norm, truncnorm
from source_trees import at, rates  # noqa: F401

from hazard.sources.rupture_sizes import AREA_RELATIONS, Sizing

ENDS = [at("equator", 0, 0), at("equator", 0, 25)]
PLANE = {"lon": 0, "lat": 0, "strike": 0, "dip": 90, "top_km": 0, "length_km": 25, "width_km": 12}
FAULTS = {
    "plane": PLANE,
    "segments": {"planes": [PLANE | {"length_km": 10, "width_km": 15}, PLANE | {"length_km": 15, "width_km": 10}]},
    "trace": {"trace": ENDS, "dip": 30, "top_km": 1, "bottom_km": 7, "mesh_km": 4},
    "edges": {"edges": [[[*end, z] for end in ENDS] for z in (0, 12)]},
}
FAULT = {"kind": "fault", **PLANE}
SLIP = {"slip_rate_mm_yr": 2, "rigidity_gpa": 30, "magnitude_bin": 0.01}
RANGE = {"m_min": 5, "m_max": 6.5}


def rates_above(run, source, magnitudes):
    """With a median of e^M and no scatter, the hazard curve is the cumulative magnitude distribution."""
    motion = {"model": "probe", "reads": "magnitude", "slope": 1, "truncation": 0}
    return run(source, levels=np.exp(magnitudes), motion=motion)[0]


@pytest.mark.parametrize(
    ("keys", "rate"),  # the PEER cases' rates (for Youngs-Coppersmith, the exact integral), then a sum by hand
    [
        ({"magnitude": 6.5}, 0.0028528077),
        ({"b": 0.9, **RANGE}, 0.0406805),
        ({"distribution": "normal", "magnitude": 6.2, "magnitude_sigma": 0.25, **RANGE}, 0.0077576),
        ({"distribution": "youngs_coppersmith", "b": 0.9, "m_min": 5, "m_max": 6.45}, 0.0116596),
        ({"magnitude_weights": {6: 0.75, 7: 0.25}}, 1.8e16 / (0.75 * 10**18.05 + 0.25 * 10**19.55)),
    ],
)
def test_rates_balanced_on_slip(rates, keys, rate):
    assert rates_above(rates, FAULT | SLIP | keys, [4]) == pytest.approx(rate, rel=1e-4)


@pytest.mark.parametrize("form", FAULTS)
def test_a_faults_size_comes_from_its_geometry(rates, form):
    fault = {"kind": "fault", **FAULTS[form]}
    assert rates_above(rates, fault | SLIP | {"magnitude": 6.5}, [4]) == pytest.approx(0.0028528077, rel=2e-3)
    fault |= {"magnitude_scale": "Mj", "magnitude_relation": "matsuda1975", "slip_rate_mm_yr": 1}
    fault |= {"magnitude_floor": 6, "ground_motion": {"magnitude_conversion": "equal"}}
    magnitude = (math.log10(25) + 2.9) / 0.6
    expected = [0.001 / 10 ** (0.6 * magnitude - 4), 0]
    assert rates_above(rates, fault, [magnitude - 0.01, magnitude + 0.01]) == pytest.approx(expected, rel=2e-3)


def test_shapes_of_the_distributions(rates):
    m = np.array([5, 5.5, 6, 6.3, 6.5])
    exponential = 10 ** (4 - 0.9 * m) - 10 ** (4 - 0.9 * 6.5)
    assert rates_above(rates, FAULT | RANGE | {"a": 4, "b": 0.9}, m) == pytest.approx(exponential)
    given = FAULT | RANGE | {"rate": 0.2, "b": 0.9}
    assert rates_above(rates, given, m) == pytest.approx(0.2 * exponential / exponential[0])
    normal = given | {"distribution": "normal", "magnitude": 6.2, "magnitude_sigma": 0.3}
    assert rates_above(rates, normal, m) == pytest.approx(0.2 * truncnorm.sf(m, -4, 1, 6.2, 0.3))
    box = 0.9 * math.log(10) * 10 ** (-0.9 * 5) * (6.5 - np.maximum(m, 6))
    above = 10 ** (-0.9 * np.minimum(m, 6)) - 10 ** (-0.9 * 6) + box
    found = rates_above(rates, given | {"distribution": "youngs_coppersmith"}, m)
    assert found == pytest.approx(0.2 * above / above[0])
    listed = FAULT | {"magnitude_rates": {6.4: 0.01, 5.2: 0.3}, "rate_factor": 2}
    assert rates_above(rates, listed, m) == pytest.approx([0.62, 0.02, 0.02, 0.02, 0])


@pytest.mark.parametrize(
    ("name", "at_6", "at_7_5"),  # OpenQuake 3.26.2, in km², for rakes of 0, 90 and -90
    [
        ("wells_coppersmith1994", [95.4993, 77.6247, 112.202], [2137.96, 2290.87, 1905.46]),
        ("leonard2014_interplate", [102.329, 100, 100], [3235.94, 3162.28, 3162.28]),
        ("leonard2014_stable", [66.0693, 64.5654, 64.5654], [2089.3, 2041.74, 2041.74]),
        ("strasser2010_interface", [172.187] * 3, [4613.18] * 3),
        ("strasser2010_intraslab", [130.317] * 3, [2818.38] * 3),
        ("ceus2011", [43.0527] * 3, [1361.44] * 3),
    ],
)
def test_area_relations(name, at_6, at_7_5):
    areas = [Sizing(AREA_RELATIONS[name], 1).area_km2(m, rake) for m in (6, 7.5) for rake in (0, 90, -90)]
    assert areas == pytest.approx(at_6 + at_7_5, rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "low", "high"),
    [
        ({"truncation": "none"}, -np.inf, np.inf),
        ({"truncation": 2}, -2, 2),
        ({"truncation": 2, "tails": "upper"}, -np.inf, 2),
    ],
)
def test_truncation(rates, keys, low, high):
    z = np.array([-3, -1, 0.3, 1.9, 2.1, 6])
    found = rates(FAULT | {"magnitude": 6, "rate": 1}, levels=np.exp(z), motion={"model": "probe", "slope": 0} | keys)
    assert found[0] == pytest.approx(truncnorm.sf(z, low, high), rel=1e-5, abs=0)


BPT = {"mean_interval_yr": 100, "occurrence": "bpt", "aperiodicity": 0.4, "elapsed_yr": 70}
INTERVAL = invgauss(0.4**2, scale=100 / 0.4**2)


@pytest.mark.parametrize("form", FAULTS)
def test_renewal_on_any_fault(rates, form):
    fault = {"kind": "fault", **FAULTS[form], **BPT, "b": 1, "m_min": 6, "m_max": 7}
    fault |= {"area_relation": "peer"} if form != "segments" else {}
    found = rates(fault, levels=[1e-6], years=30)
    assert -np.expm1(-30 * found) == pytest.approx(1 - INTERVAL.sf(100) / INTERVAL.sf(70), rel=1e-6)


@pytest.mark.parametrize("years", [1, 50, 300, 2000])
def test_renewal_counts_every_earthquake_in_the_window(rates, years):
    """Against simulated histories, in which each earthquake exceeds the level one time in ten."""
    random = np.random.default_rng(1)
    waits = random.wald(100, 100 / 0.4**2, 2_000_000 if years == 1 else 100_000)
    times, events = waits[waits > 70] - 70, 0
    while (times < years).any():
        events += times < years
        times = times + random.wald(100, 100 / 0.4**2, len(times))
    motion = {"model": "probe", "slope": 0}
    found = rates(FAULT | BPT | {"magnitude": 7}, levels=[math.exp(norm.isf(0.1))], motion=motion, years=years)
    assert -np.expm1(-years * found) == pytest.approx(1 - np.mean(0.9**events), rel=0.02 if years == 1 else 0.01)
