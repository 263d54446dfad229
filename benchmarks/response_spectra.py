"""100-period response spectra against pyrotd, on one core. The target is 10 times faster. Needs pyrotd."""

import sys
import time
from collections.abc import Callable

import numpy as np
import pyrotd

from hazard.arrays import Floats
from hazard.motion.envelope import Envelope
from hazard.motion.response import response_spectrum

TARGET = 10
PERIODS_S = np.geomspace(0.02, 10, 100)


def cpu_seconds(function: Callable[[], object], repeats: int = 7) -> float:
    """The least of several runs, after one that is not measured."""
    costs = []
    for _ in range(repeats + 1):
        start = time.process_time()
        function()
        costs.append(time.process_time() - start)
    return min(costs[1:])


def record(samples: int, dt_s: float) -> Floats:
    """Noise that falls away above 6 Hz, under an envelope."""
    f_hz = np.fft.rfftfreq(samples, dt_s)
    noise = np.fft.rfft(np.random.default_rng(0).normal(size=samples)) / np.sqrt(1 + (f_hz / 6) ** 4)
    return 500 * np.fft.irfft(noise) * Envelope.noda(6.5, 20).at(np.arange(samples) * float(dt_s))


def compare(samples: int, dt_s: float) -> float:
    acc_gal = record(samples, dt_s)

    def ours() -> Floats:
        return response_spectrum(acc_gal, dt_s, PERIODS_S)

    def theirs() -> Floats:
        return pyrotd.calc_spec_accels(dt_s, acc_gal, 1 / PERIODS_S, 0.05).spec_accel

    own, peer, apart = cpu_seconds(ours), cpu_seconds(theirs), np.median(np.abs(ours() / theirs() - 1))
    print(
        f"{samples:6d} samples at {1 / dt_s:.0f} Hz: {1e3 * own:5.2f} ms, pyrotd {1e3 * peer:6.1f} ms, "
        f"{peer / own:5.1f} times faster; median difference {apart:.2%}"
    )
    return peer / own


if __name__ == "__main__":
    pyrotd.processes = 1
    sizes = ((4096, 0.01), (12_000, 0.01), (30_000, 0.01), (16_384, 0.005), (16_396, 0.005))
    least = min(compare(*size) for size in sizes)
    print(f"At least {least:.1f} times faster; the target is {TARGET}.")
    sys.exit(least < TARGET)
