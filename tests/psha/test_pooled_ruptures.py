"""Ruptures pooled between distance nodes, against each one at its own distance."""

from pathlib import Path

import numpy as np
import pytest

import hazard
from hazard.geometry.sites import Sites
from hazard.psha import integral
from hazard.psha.rupture_sets import _sites_per_kind

JOB = Path(__file__).resolve().parents[2] / "benchmarks/jobs/map/job.ini"


@pytest.fixture(scope="module")
def curves():
    def run(**options):
        levels = np.geomspace(5, 3000, 33)
        return hazard.curves(
            tree=JOB, grid="134,34,137,36,0.5", periods="PGA,1", levels=levels, poe=[], years=50, **options
        ).curves

    return run


def test_against_the_plain_path_down_to_the_curves_ends(curves, monkeypatch):
    pooled, add = [], integral.add_intervals
    monkeypatch.setattr(integral, "add_intervals", lambda *given: (pooled.append(1), add(*given)))
    fast, plain = curves(), curves(plain=True)
    assert len(pooled) > 100
    counted = plain.poe > 1e-5
    np.testing.assert_allclose(fast.poe[counted], plain.poe[counted], rtol=0.005)
    assert (plain.poe == 0).any() and (fast.poe[plain.poe == 0] < 1e-8).all() and (fast.poe >= 0).all()
    np.testing.assert_allclose(fast.outside_share[counted], plain.outside_share[counted], atol=0.01)


def test_a_site_does_not_depend_on_its_block(curves):
    assert curves(block_size=4).equals(curves(scheduler="sync"))


def test_alike_sites_share_a_table_only_if_they_are_near_in_the_list():
    def sharing(vs30):
        zeros = np.zeros(len(vs30))
        return _sites_per_kind(Sites(zeros, zeros, zeros, {"vs30_m_s": vs30}), ("vs30_m_s",))

    values = np.arange(200.0, 800.0)
    assert sharing(np.tile(values, 1000)) == 1
    assert sharing(np.repeat(values, 1000)) > 250
    assert sharing(np.tile(values[:3], 4)) == 4
