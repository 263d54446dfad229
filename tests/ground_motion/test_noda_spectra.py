"""Noda et al. (2002), against values worked from its tables by the stated rules."""

import math

import numpy as np
import pytest

import hazard


def gal(magnitude, distance, period, component="horizontal", **overrides):
    options = {"periods": period, "component": component, "overrides": overrides}
    return hazard.spectrum(magnitude=magnitude, distance=distance, **options).spectrum["median"].item()


def psv(magnitude, distance, period, **options):
    return gal(magnitude, distance, period, **options) * period / (2 * math.pi)


@pytest.mark.parametrize(
    ("magnitude", "distance", "period", "expected"),
    [
        (7, 20, 0.02, 0.78),
        (8.5, 200, 5, 10.04),
        (7.5, math.sqrt(20 * 50), 1, math.sqrt(20.69 * 27.06)),  # between magnitudes, along the near band
        (7, math.sqrt(20 * 50), 1, math.sqrt(20.69 * 6.68)),  # between bands
        (7, 20, math.sqrt(2), math.sqrt(20.69 * 14.46)),  # between periods
        (7, 12**2 / 20, 1, 36.42**2 / 20.69),  # the nearest segment, extended
        (5, 25**2 / 50, 1, 3.98**2 / 6.68),  # below the least magnitude
    ],
)
def test_bedrock(magnitude, distance, period, expected):
    assert psv(magnitude, distance, period) == pytest.approx(expected)


def test_clamping():
    assert psv(7, 3, 1, clamp_near=True) == pytest.approx(36.42)


def test_site_terms():
    assert psv(7, 20, 1, vs_km_s=1.4) == pytest.approx(20.69 * (2.2 / 1.4) ** 0.61)
    assert psv(7, 20, 1, component="vertical", vp_km_s=3) == pytest.approx(20.69 * 0.60 * (4.2 / 3) ** 1.03)


def test_site_period():
    alpha = (2.2 / 0.7) ** 0.35
    assert psv(7, 20, 1, vs_km_s=0.7, primary_period_s=0.3) == pytest.approx(
        20.69 * alpha * (1 / 0.3) ** -math.log10(alpha)
    )
    assert psv(7, 20, 5, vs_km_s=0.7, primary_period_s=0.3) == pytest.approx(10.37)


def test_optional_rules_are_named_as_recalled():
    run = hazard.spectrum(magnitude=7, distance=20, overrides={"primary_period_s": 0.3, "damping": 0.02}).run
    assert "site period rule" in run["notice"] and "damping correction" in run["notice"]


def test_damping():
    def rule(period):
        return 1 / math.sqrt(1 - 15 * 0.03 * math.exp(-13 * period / 10**1.1))

    expected = {
        0.02: 1,
        math.sqrt(0.02 * 0.09): math.sqrt(rule(0.13)),
        0.09: rule(0.13),
        0.13: rule(0.13),
        1: rule(1),
        math.sqrt(2): math.sqrt(rule(1) * rule(2)),
    }
    assert {t: gal(7, 20, t, damping=0.02) / gal(7, 20, t) for t in expected} == pytest.approx(expected)


@pytest.mark.parametrize("component", ["horizontal", "vertical"])
def test_a_rigid_oscillator_feels_no_damping(component):
    assert gal(7, 30, 0.02, component, damping=0.01) == pytest.approx(gal(7, 30, 0.02, component))


def test_a_copy_of_the_misplaced_site_terms_draws_a_warning(tmp_path):
    rows = zip([0.02, 0.09, 0.13, 0.3, 0.6, 1, 2, 5], [0, 0.05, 0.35, 0.48, 0.61, 0.8, 0.83, 0.76], strict=True)
    copy = tmp_path / "mine.csv"
    copy.write_text("period_s,delta_h,delta_v,alpha_bv\n" + "".join(f"{t},{delta},0.5,0.6\n" for t, delta in rows))
    (warning,) = hazard.spectrum(magnitude=7, distance=20, site="tomari", overrides={"site_terms": copy}).run[
        "warnings"
    ]
    assert "mine.csv: delta_h is one row out of place" in warning
    assert hazard.spectrum(magnitude=7, distance=20, site="tomari").run["warnings"] == []


@pytest.mark.parametrize("component", ["horizontal", "vertical"])
def test_inland_correction(component):
    ratios = [
        gal(7, 30, t, component, inland_correction=True) / gal(7, 30, t, component) for t in (0.02, 0.6, 3**0.5, 5)
    ]
    np.testing.assert_allclose(ratios, [0.6, 0.6, math.sqrt(0.6), 1])


def test_correction_from_a_file(tmp_path):
    (tmp_path / "ratios.csv").write_text("period_s,horizontal\n0.1,2\n1,0.5\n")
    options = {"observed_correction": True, "observed_ratios": tmp_path / "ratios.csv"}
    assert [gal(7, 30, t, **options) / gal(7, 30, t) for t in (0.1, 0.1**0.5, 1)] == pytest.approx([2, 1, 0.5])
    with pytest.raises(hazard.InputError, match=r"ratios.csv, line 1: SA\(2\) is outside this table"):
        gal(7, 30, 2, **options)
