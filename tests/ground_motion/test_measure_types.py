import math

import numpy as np
import pytest

from hazard.ground_motion.measures import IMTS, Measure, MeasureType, parse_measure


def test_text_names_a_measure():
    assert [str(parse_measure(text)) for text in ("pga", "PGV", "sa(0.30)", "2")] == ["PGA", "PGV", "SA(0.3)", "SA(2)"]
    with pytest.raises(ValueError, match="PGV"):
        parse_measure("PGV(1)")


def test_measures_are_listed_along_the_spectrum_and_then_the_rest():
    measures = sorted(map(parse_measure, ["PGV", "1", "PGA", "0.1"]), key=lambda measure: measure.order)
    np.testing.assert_array_equal([measure.period_in_tables_s for measure in measures], [0, 0.1, 1, math.nan])


@pytest.mark.parametrize(("imt", "divisor"), [("PGA", 1), ("SA", 1), ("PGV", 10)])
def test_levels_are_exact_decades(imt, divisor):
    assert (IMTS[imt].spaced_levels(60, 1, 0.5) == np.logspace(-1, 4.5, 331) / divisor).all()
    assert list(IMTS[imt].standard_levels(20)[[0, 1, 80]]) == pytest.approx(np.array([1, 1.12, 1e4]) / divisor)


def test_only_accelerations_are_given_in_g():
    assert Measure("PGA").kind.to_engine(np.ones(1), "g") == 980.665
    assert Measure("PGV").kind.unit_and_size("g") == ("cm/s", 1)


def test_an_intensity_goes_to_the_engine_as_its_exponential():
    intensity = MeasureType("JMA", "Intensity", "JMA", (1, 7), is_logarithmic=True)
    levels = intensity.standard_levels(20)
    assert levels[[0, -1]] == pytest.approx([math.e, math.e**7])
    assert intensity.from_engine(levels, "g")[[0, -1]] == pytest.approx([1, 7])
