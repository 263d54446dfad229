"""A new intensity measure is a row of the table, and a model that predicts it."""

import math

import numpy as np
import pytest
from scipy.stats import norm

import hazard
from hazard.ground_motion.measures import IMTS, MeasureType
from hazard.ground_motion.registry import REGISTERED

POINT = {"kind": "point", "lon": 0, "lat": 0, "depth_km": 10, "magnitude": 7, "magnitude_scale": "Mw", "rate": 0.01}
TREE = {"ground_motion": {"model": "made_up"}, "sources": {"one": POINT}}
SITE = {"lon": 0.1, "lat": 0, "tree": TREE}
ROWS = [
    MeasureType("PGD", "Displacement", "cm", (0.01, 1000)),
    MeasureType("JMA", "Intensity", "JMA scale", (1, 7), is_logarithmic=True),
]
MEAN, SIGMA = 3.0, 0.5  # of ln PGD, and of the intensity itself


@pytest.fixture(params=ROWS, ids=lambda row: row.name)
def row(request, monkeypatch):
    monkeypatch.setitem(IMTS, request.param.name, request.param)

    @hazard.register_model
    class MadeUp(hazard.GroundMotionModel):
        name, imts, requires = "made_up", ("PGA", request.param.name), ("magnitude", "rrup_km")

        def ln_motion(self, measures, inputs):
            return np.array([[-2.0 if measure.imt == "PGA" else MEAN] for measure in measures]), SIGMA

    yield request.param
    REGISTERED.clear()


def level_at(row, epsilon):
    return MEAN + SIGMA * epsilon if row.is_logarithmic else np.exp(MEAN + SIGMA * epsilon)


def epsilon_at(row, levels):
    return ((levels if row.is_logarithmic else np.log(levels)) - MEAN) / SIGMA


@pytest.mark.parametrize("others", [[], ["PGA"]])
def test_curves_and_their_pictures(row, others, tmp_path):
    result = hazard.curves(SITE, periods=[row.name, *others], poe=1e-3, fractiles=[], out=tmp_path)
    curve, point = (table[table.imt == row.name] for table in (result.curves, result.uhs))
    assert set(curve.unit) == {row.unit}
    assert curve.period_s.isna().all()
    assert (curve.level.min(), curve.level.max()) == pytest.approx(row.level_range)
    assert list(curve.annual_rate) == pytest.approx(0.01 * norm.sf(epsilon_at(row, curve.level)), rel=1e-3, abs=1e-9)
    assert point.level.item() == pytest.approx(level_at(row, norm.isf(-math.log1p(-1e-3) / 0.01)), rel=2e-3)
    assert (tmp_path / "curves.png").is_file()
    assert f"{row.quantity} ({row.unit})" in {axes.get_xlabel() for axes in result.plot("curves").axes}


def test_levels_are_asked_for_in_the_measures_unit(row):
    result = hazard.curves(SITE, periods=row.name, levels=[3, 4], poe=[], fractiles=[])
    assert list(result.curves.level) == [3, 4]
    assert list(result.curves.annual_rate) == pytest.approx(0.01 * norm.sf(epsilon_at(row, np.array([3, 4]))), rel=1e-3)
    assert result.run["warnings"] == []


def test_spectrum(row):
    table = hazard.spectrum("made_up", magnitude=7, distance=20, periods=row.name).spectrum
    assert (table["median"].item(), table.unit.item()) == (pytest.approx(level_at(row, 0)), row.unit)
