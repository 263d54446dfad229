"""The program seldom collects garbage, so arrays that a block leaves in a reference cycle pile up over a long run."""

import gc
import tracemalloc
from functools import partial

import numpy as np
import pytest

import hazard

REGION = {"tree": "tomari-region", "periods": [0.02]}
JOBS = {
    "convolution": partial(hazard.curves, **REGION, method="convolution"),
    "sampling": partial(hazard.uhs, **REGION, method="sampling", samples=50),
    "simple map": partial(hazard.intensity_map, "tsukisamu", method="simple", avs30=300),
    "waveform map": partial(hazard.intensity_map, "tsukisamu", method="waveform", avs30=300),
}
ONE_ROW, THREE_ROWS = "141.3,43,141.4,43.01,0.05", "141.3,43,141.4,43.1,0.05"


def array_bytes():
    arrays = tracemalloc.take_snapshot().filter_traces([tracemalloc.DomainFilter(True, np.lib.tracemalloc_domain)])
    return sum(trace.size for trace in arrays.traces)


def bytes_left_in_cycles(job, grid):
    gc.collect()
    gc.disable()
    tracemalloc.start()
    try:
        job(grid=grid, scheduler="sync", block_size=3)
        before = array_bytes()
        gc.collect()
        return before - array_bytes()
    finally:
        tracemalloc.stop()
        gc.enable()


@pytest.mark.parametrize("name", JOBS)
def test_more_sites_leave_no_more_arrays_to_the_garbage_collector(name):
    JOBS[name](grid=ONE_ROW, scheduler="sync")  # imports and compiling leave their own
    assert bytes_left_in_cycles(JOBS[name], THREE_ROWS) <= bytes_left_in_cycles(JOBS[name], ONE_ROW)
