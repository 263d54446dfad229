"""Si and Midorikawa where it departs from OpenQuake. Expected values are worked from the equations."""

import numpy as np
import pytest

from hazard.errors import InputError
from hazard.ground_motion.base import Measure
from hazard.ground_motion.models.si_midorikawa1999 import (
    SiMidorikawa1999Crustal,
    SiMidorikawa1999Intraslab,
    pgv600_cm_s,
)

MEASURES = [Measure("PGA"), Measure("PGV")]
NEARBY = {"magnitude": 7, "hypo_depth_km": 10, "rrup_km": 20, "vs30_m_s": 600}


def motion(model, **changes):
    inputs = {name: np.array([value], float) for name, value in (NEARBY | changes).items()}
    return model.ln_motion(MEASURES, inputs)


def median(model, **changes):
    return np.exp(motion(model, **changes)[0][:, 0])


def pga_on_soil_gal(magnitude):
    return median(SiMidorikawa1999Crustal(), magnitude=magnitude, vs30_m_s=300)[0]


def correction(name, **changes):
    corrected, plain = SiMidorikawa1999Intraslab(correction=name), SiMidorikawa1999Intraslab()
    return median(corrected, **changes) / median(plain, **changes)


def test_bare_formulas():
    assert pgv600_cm_s(7, 10, 20) == pytest.approx(20.31, abs=0.005)
    assert pga_on_soil_gal(7) == pytest.approx(331.3, abs=0.05)
    assert pgv600_cm_s(7, 10, 20, "intraslab") == pytest.approx(20.31 * 10**0.12, rel=3e-4)
    assert pga_on_soil_gal(9) == pga_on_soil_gal(8.3)
    assert pgv600_cm_s([[6], [7]], 10, [0, 10, 20]).shape == (2, 3)


def test_soil_amplifies_pgv_and_bedrock_reduces_pga():
    model = SiMidorikawa1999Crustal()
    assert median(model, vs30_m_s=200) == pytest.approx([331.3, 51.80], rel=3e-3)
    assert median(model, vs30_m_s=400) == pytest.approx([331.3 / 1.4, 20.31 * 1.4126], rel=1e-3)


def test_default_sigma_is_the_papers():
    assert motion(SiMidorikawa1999Crustal())[1][:, 0] / np.log(10) == pytest.approx([0.27, 0.23])


def test_northeast_correction_uses_hypocentral_distance():
    # The site is on the trench axis, so log V1 is its intercept times (100 - 30).
    deep = {"hypo_depth_km": 100, "lon": 144.2, "lat": 39.2}
    v1 = 10 ** (np.array([0.02, 0.009905]) * 70)
    v2 = np.array([10**0.13 * (4 / 3) ** 3.2, 10**-0.012 * (4 / 3) ** 2.064])
    assert correction("northeast", rrup_km=300, rhypo_km=400, **deep) == pytest.approx(v1 * v2, rel=1e-5)
    swapped = correction("northeast", rrup_km=400, rhypo_km=300, **deep)
    assert swapped == pytest.approx(v1 * [10**0.13, 1], rel=1e-5)


def test_southwest_correction_raises_the_fore_arc_and_spares_shallow_events():
    kochi, fukuoka = {"lon": 133.5, "lat": 33.5}, {"lon": 130.4, "lat": 33.6}
    assert correction("southwest", hypo_depth_km=80, **kochi)[1] == pytest.approx(10 ** (4.28e-5 * 75 * 50))
    assert (correction("southwest", hypo_depth_km=80, **fukuoka) < 1).all()
    assert correction("southwest", hypo_depth_km=10, **fukuoka) == pytest.approx([1, 1])


def test_openquakes_form_refuses_other_vs30():
    ids, site = np.array(["a", "b"]), {"vs30_m_s": np.array([400.0, 520.0])}
    SiMidorikawa1999Crustal().check_sites(ids, site)
    with pytest.raises(InputError, match="Vs30 520 m/s, which site 'b' has"):
        SiMidorikawa1999Crustal(as_openquake=True).check_sites(ids, site)


def test_mistyped_options_are_refused():
    with pytest.raises(InputError, match="Did you mean 'northeast'"):
        SiMidorikawa1999Intraslab(correction="north-east")
    with pytest.raises(InputError, match="Did you mean 'herp'"):
        SiMidorikawa1999Intraslab(scatter="HERP")
    with pytest.raises(InputError, match="Did you mean 'intraslab'"):
        pgv600_cm_s(7, 10, 20, "slab")
