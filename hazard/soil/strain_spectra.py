"""Effective strain against frequency, as a fraction of its value at low frequencies: (layers, frequencies)."""

import numpy as np

from hazard.arrays import Floats

ELASTIC_ABOVE_HZ = 15.0
EXPONENT = 2


def kausel_assimaki(amplitudes: Floats, frequency_hz: Floats) -> Floats:
    """Kausel and Assimaki (2002): exp(−αx)/x^β with x = f/f0, fitted to the strain's Fourier amplitudes above
    their mean frequency f0, and capped at 1."""
    shapes, ln_frequency = np.ones_like(amplitudes), np.log(frequency_hz[1:])
    for shape, spectrum in zip(shapes, amplitudes, strict=True):
        if not spectrum.any():
            continue
        mean_hz = np.trapezoid(frequency_hz * spectrum) / np.trapezoid(spectrum)
        low = int(np.searchsorted(frequency_hz, mean_hz))
        if not 1 < low < len(spectrum) - 2:
            continue
        plateau = np.trapezoid(spectrum[:low]) * frequency_hz[1] / mean_hz
        terms = -np.array([frequency_hz[1:] / mean_hz, ln_frequency - np.log(mean_hz)])
        fitted, target = terms[:, low - 1 :], np.log(np.maximum(spectrum[low:] / max(plateau, 1e-300), 1e-300))
        alpha, beta = np.linalg.solve(np.einsum("if,jf->ij", fitted, fitted), np.einsum("if,f->i", fitted, target))
        shape[1:] = np.exp(np.minimum(alpha * terms[0] + beta * terms[1], 0))
    return shapes


def peak_frequency_hz(histories: Floats, dt_s: float) -> Floats:
    """Of the half cycle, from one zero crossing to the next, that holds each history's peak."""
    result = np.full(len(histories), ELASTIC_ABOVE_HZ)
    for row, history in enumerate(histories):
        peak = np.abs(history).argmax()
        from_peak = np.roll(history, -peak) * np.sign(history[peak])  # the transform's histories are periodic
        if len(crossed := np.flatnonzero(from_peak < 0)):
            after, before = crossed[0], crossed[-1] - len(from_peak)
            end = after - from_peak[after] / (from_peak[after] - from_peak[after - 1])
            start = before + from_peak[before] / (from_peak[before] - from_peak[before + 1])
            result[row] = 0.5 / ((end - start) * dt_s)
    return result


def yoshida_suetomi(peak_hz: Floats, frequency_hz: Floats) -> Floats:
    """1 − (log(f/fp)/log(fe/fp))^m between the frequency of the peak, fp, and fe, above which the soil is elastic."""
    peak_hz = peak_hz[:, None]
    span = np.maximum(np.log(ELASTIC_ABOVE_HZ / peak_hz), 1e-9)
    return 1 - np.minimum(np.log(np.maximum(frequency_hz / peak_hz, 1)) / span, 1) ** EXPONENT
