"""Noda's method against TEPCO's 2013 application for Kashiwazaki-Kariwa 6 and 7.

Nuclear Regulation Authority, NRA078400189-002-001.pdf (Fig. 1, p. 102) and -016.pdf (Table 5.2.5-15).
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hazard
from hazard.motion.envelope import Envelope


def ss3h_gal(periods):
    result = hazard.spectrum(magnitude=8.1, distance=25.1, periods=list(periods), overrides={"vs_km_s": 0.7})
    return result.spectrum["median"]


def test_control_points_of_ss3h():
    published = {0.02: 591.5, 0.09: 1616.1, 0.13: 1654.3, 0.3: 1680.9, 0.6: 1369.2}
    np.testing.assert_allclose(ss3h_gal(published), list(published.values()), rtol=0.002)


def test_drawn_curve_of_ss3h():
    """The drawn points cut the corners. Beyond 0.8 s TEPCO multiplies the spectrum by an observed factor."""
    drawn = pd.read_csv(Path(__file__).parents[1] / "data/tepco_ss3h.csv", comment="#").query("period_s <= 0.8")
    drawn = drawn.drop_duplicates("period_s")
    assert len(drawn) > 100
    np.testing.assert_allclose(ss3h_gal(drawn.period_s), drawn.psv_cm_s * 2 * np.pi / drawn.period_s, rtol=0.01)


@pytest.mark.parametrize(
    ("magnitude", "xeq_km", "printed"), [(7.0, 13, [3.72, 16.30, 31.85]), (8.1, 25, [13.18, 40.10, 74.13])]
)
def test_envelope(magnitude, xeq_km, printed):
    envelope = Envelope.noda(magnitude, xeq_km)
    assert [envelope.tb_s, envelope.tc_s, envelope.td_s] == pytest.approx(printed, abs=0.005)
