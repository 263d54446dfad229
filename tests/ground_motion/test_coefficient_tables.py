import numpy as np
import pytest

from hazard.errors import InputError
from hazard.ground_motion.base import Measure
from hazard.ground_motion.models.coefficients import coefficients


def test_columns_are_interpolated_in_log_period_and_cannot_be_changed():
    c1 = coefficients("campbell2003", [Measure("SA", 2), Measure("SA", np.sqrt(6)), Measure("PGA")]).c1
    np.testing.assert_allclose(c1, [[-1.4306], [(-1.4306 - 2.2331) / 2], [0.0305]])
    assert not c1.flags.writeable


@pytest.mark.parametrize("measure", [Measure("SA", 0.01), Measure("SA", 5.0), Measure("PGV")])
def test_a_table_is_not_extrapolated(measure):
    with pytest.raises(InputError, match="no coefficients"):
        coefficients("campbell2003", [measure])
