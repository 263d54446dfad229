import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hazard
from hazard.ground_motion.base import Measure
from hazard.psha.surface import Amplification, bedrock_levels

DATA = Path(__file__).parents[2] / "data" / "soil"


@pytest.mark.parametrize(("slope", "c1", "sigma"), [(3, 0, 0), (3, -0.3, 0.3), (2, -0.5, 0.15), (4, 0.1, 0.5)])
def test_a_power_law_has_the_closed_form(slope, c1, sigma):
    """Bazzurro and Cornell (2004): for H = k0·x^-k and ln AF = c0 + c1·ln x, the surface's rate is H at the level
    whose median reaches z, times exp(k²σ² / 2(1 + c1)²)."""
    x, z = bedrock_levels(Measure("PGA")), np.array([0, 100, 300, 700.0])
    rates = np.append(1e9, 10 * x**-slope)
    found = rates @ Amplification(x, 2 * (x / 100) ** c1, np.full(len(x), sigma)).weights(z)
    reaching = 100 * (z[1:] / 200) ** (1 / (1 + c1))
    assert found[1:] == pytest.approx(10 * reaching**-slope * np.exp((slope * sigma / (1 + c1)) ** 2 / 2), rel=0.004)
    assert found[0] == pytest.approx(1e9)


def test_a_column_like_its_bedrock_changes_no_curve_or_fractile(tmp_path):
    (tmp_path / "c.csv").write_text("thickness_m,vs_m_s,density_g_cm3,damping\n14,1400,2.2,0\n,1400,2.2,0\n")
    options = {"periods": [0.02, 1], "levels": [50, 200, 600], "soil_motion": [DATA / "motion.csv"]}
    result = hazard.curves("tomari", overrides={"column": str(tmp_path / "c.csv")}, component="both", **options)
    assert result.amplification["median"].values == pytest.approx(1)
    for name, value in (("curves", "annual_rate"), ("uhs", "level")):
        below = result[name].query("component == 'horizontal'")
        assert result[f"surface_{name}"][value].values == pytest.approx(below[value].values, rel=0.015)


def test_soft_soil_amplifies_weak_motion_and_caps_strong(cli):
    options = ("--periods", 0.02, "--fractiles", "none", "--poe", "1e-2,1e-6", "--json")
    found = json.loads(cli("curves", "--site", "tomari", "--set", "column=example-alluvium", *options).out)
    weak, strong = (
        above["level"] / below["level"] for above, below in zip(found["surface_uhs"], found["uhs"], strict=True)
    )
    assert weak > 1.5 and strong < 0.8
    assert "motions for the amplification" in found["notice"]
    assert all(any(words in warning for warning in found["warnings"]) for words in ("half-space", "past the method's"))
    assert {"surface_curves.png", "surface_uhs.png", "amplification.png"} <= set(found["files"])


def test_soil_options_need_a_column(cli):
    outcome = cli("curves", "--site", "tomari", "--soil-sigma", 0.2)
    assert outcome.status == 2 and "no column" in outcome.err


def test_curves_imports_no_soil_until_there_is_a_column():
    code = "import sys, hazard.api.psha.curves; sys.exit(any(name.startswith('hazard.soil') for name in sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[3]).returncode == 0


def test_a_sigma_that_looks_like_a_factor():
    result = hazard.uhs(
        "tomari", overrides={"column": "example-terrace"}, periods=[0.2], soil_method="linear", soil_sigma=1.5
    )
    assert "1.5 is a factor of 4.5" in " ".join(result.run["warnings"])
