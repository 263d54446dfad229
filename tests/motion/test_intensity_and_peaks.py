import json

import numpy as np
import pytest
from scipy.signal.windows import tukey

from hazard.motion.measures import intensity_class, jma_intensity, pga_gal, pgv_cm_s, reported_intensity
from hazard.motion.waveform import Waveform

PHASE, WINDOW = 2 * np.pi * np.arange(6000) * 0.01, tukey(6000, 0.5)


def test_circular_motion_at_one_hertz():
    waveform = Waveform(0.01, {"ns": 100 * WINDOW * np.sin(PHASE), "ew": 100 * WINDOW * np.cos(PHASE)})
    gain = np.sqrt((1 - np.exp(-8)) / (1 + 0.694e-2 + 0.241e-4))
    assert jma_intensity(waveform) == pytest.approx(2 * np.log10(100 * gain) + 0.94, abs=1e-3)


def test_peaks_are_the_larger_horizontal_and_an_offset_leaves_velocity_alone():
    wave = WINDOW * np.sin(PHASE)
    waveform = Waveform(0.01, {"ns": 50 * wave, "ew": 100 * wave + 3, "ud": 900 * wave})
    assert pga_gal(waveform) == pytest.approx(103)
    assert pgv_cm_s(waveform) == pytest.approx(100 / (2 * np.pi), rel=2e-3)


def test_rounding_and_classes():
    values = [-0.85, 0.494, 0.495, 4.494, 4.495, 4.991, 4.995, 5.499, 5.99, 6.0, 6.495, np.nan]
    assert reported_intensity(values)[1:-1].tolist() == [0.4, 0.5, 4.4, 4.5, 4.9, 5.0, 5.5, 5.9, 6.0, 6.5]
    assert intensity_class(values).tolist() == ["0", "0", "1", "4", "5-", "5-", "5+", "6-", "6-", "6+", "7", ""]


@pytest.mark.parametrize("name, reported, level", [("AA06EA01", 5.1, "5+"), ("Q4149CF2", 5.7, "6-")])
def test_jma_records(cli, shared, name, reported, level):
    found = json.loads(cli("motion", shared(f"outside/records/{name}.csv"), "--json", "--no-plot").out)
    assert (found["reported_intensity"], found["intensity_class"]) == (reported, level)


@pytest.mark.parametrize(
    "pattern, intensity", [("AOM0081801241951.{}", 3.0582), ("NGNH311106302345.{}2", -0.8468)]
)  # as pyshindo gives them
def test_nied_records(cli, shared, pattern, intensity):
    files = {name: shared("outside/records/" + pattern.format(name.upper())) for name in ("ud", "ns", "ew")}
    found = json.loads(cli("motion", *files.values(), "--json", "--no-plot").out)
    assert found["intensity"] == pytest.approx(intensity, abs=1e-4)
    for name, path in files.items():
        header_gal = float(path.read_text().splitlines()[14][18:])
        assert found["components"][name]["pga_gal"] == pytest.approx(header_gal, abs=0.002)
