import gzip
import json

import numpy as np
import pytest
from scipy import signal

from hazard.files.records.record_files import read_record
from hazard.motion.response import band_limited_spectrum, response_spectrum


@pytest.mark.parametrize("damping", [0.0, 0.02, 0.05, 0.3])
def test_a_step_overshoots_as_in_the_closed_form(damping):
    acc = np.concatenate([np.full(40_000, 100.0), np.linspace(100, 0, 400_000)])
    expected = 100 * (1 + np.exp(-np.pi * damping / np.sqrt(1 - damping**2)))
    assert response_spectrum(acc, 1e-4, [0.5, 2.0], damping) == pytest.approx(expected, rel=1e-3)


def test_resonance_amplifies_by_one_over_twice_the_damping():
    acc = np.sin(2 * np.pi * np.arange(50_000) * 0.002)
    assert response_spectrum(acc, 0.002, [1.0], 0.02) == pytest.approx(25, rel=1e-3)


@pytest.mark.parametrize("damping", [0.0, 0.05])
def test_the_peak_after_a_short_pulse_counts(damping):
    omega, root = 2 * np.pi / 10, np.sqrt(1 - damping**2)
    expected = omega * 1.0 * np.exp(-damping / root * np.arccos(damping))  # an impulse of 1 cm/s
    assert response_spectrum([0, 100, 0], 0.01, [10.0], damping) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("period_s, substeps", [(0.02, 5), (0.05, 2), (0.3, 1), (3.0, 1)])
def test_against_scipy(period_s, substeps):
    acc = np.random.default_rng(1).normal(size=1000) * np.hanning(1000)
    time_s, omega = np.linspace(0, 9.99, 999 * substeps + 1), 2 * np.pi / period_s
    fine = np.interp(time_s, np.arange(1000) * 0.01, acc)
    _, response, _ = signal.lsim(([omega**2], [1, 0.1 * omega, omega**2]), fine, time_s)
    assert response_spectrum(acc, 0.01, [period_s]) == pytest.approx(np.abs(response).max(), rel=1e-6)


def test_stiff_oscillators_follow_the_ground_and_shapes_are_kept():
    acc = np.cumsum(np.random.default_rng(2).normal(size=(2, 3, 500)), axis=-1) * np.hanning(500)
    spectra = response_spectrum(acc, 0.01, [0.001, 1.0, 0.0])
    assert spectra[..., 2] == pytest.approx(np.abs(acc).max(axis=-1))
    assert spectra[..., 0] == pytest.approx(spectra[..., 2], rel=0.005)
    assert spectra[1, 2, 1] == response_spectrum(acc[1, 2], 0.01, [1.0])


@pytest.mark.parametrize("period_s", [0.0, 0.03, 0.08, 0.1, 0.125, 0.5])
def test_a_band_limited_sinusoid_has_the_steady_response(period_s):
    acc = np.sin(2 * np.pi * 8.13 * 0.01 * np.arange(20_000)) * np.hanning(20_000)
    expected = 1 / np.hypot(1 - (8.13 * period_s) ** 2, 0.1 * 8.13 * period_s)
    assert band_limited_spectrum(acc, 0.01, [period_s]) == pytest.approx(expected, rel=1e-3)


def test_peer_spectra_of_rsn_8883(shared):
    peer = json.loads(gzip.decompress(shared("outside/records/peer_nga_west2.json.gz").read_bytes()))[0]
    waveform, _ = read_record([shared(f"outside/records/{name}") for name in peer["fnames"]])
    two, five = peer["spectra"]
    ours = response_spectrum(waveform.acc_gal / 980.665, waveform.dt_s, peer["period"])
    np.testing.assert_allclose(ours, [five["h1"], five["h2"]], rtol=0.001)
    angles = np.radians(np.arange(180))
    turned = np.column_stack([np.cos(angles), np.sin(angles)]) @ waveform.acc_gal / 980.665
    rotd50 = np.median(response_spectrum(turned, waveform.dt_s, peer["period"][20::6], two["damping"]), axis=0)
    np.testing.assert_allclose(rotd50, two["rotd50"][20::6], rtol=0.01)
