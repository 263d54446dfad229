"""Signs that what is measured on a record may mislead."""

import numpy as np

from hazard.arrays import Floats
from hazard.motion.waveform import Origin, Waveform

CUT_SHORT = 0.5  # of the peak, within the last second
LONGEST_USUAL_STEP_S = 0.02


def record_warnings(waveform: Waveform) -> list[str]:
    warnings = []
    if not waveform.horizontals:
        warnings.append("The record has no horizontal component: the peaks and spectrum are the vertical's.")
    if (count := len(waveform.components)) < 3:
        warnings.append(f"JMA intensity takes three components. From {count}, it may be too low.")
    return warnings + damage_warnings(waveform)


def sampling_warnings(waveform: Waveform, periods_s: Floats) -> list[str]:
    shortest_s = 2 * waveform.dt_s
    if waveform.dt_s > LONGEST_USUAL_STEP_S * 1.001 and (periods_s < shortest_s).any():
        return [
            f"With a step of {waveform.dt_s:g} s the record holds no period under {shortest_s:g} s, "
            "so its peak and its spectrum there may be too low. Check the step."
        ]
    return []


def damage_warnings(waveform: Waveform) -> list[str]:
    """Signs of damage that a file with no sample count cannot otherwise show."""
    warnings, acc_gal = [], waveform.acc_gal
    offset_gal = acc_gal.mean(axis=1, keepdims=True)
    swing_gal = np.abs(acc_gal - offset_gal)
    if swing_gal[:, -round(1 / waveform.dt_s) :].max() > CUT_SHORT * swing_gal.max():
        warnings.append("The record ends in strong shaking: it may be truncated.")
    elif swing_gal[:, : max(2, round(0.05 / waveform.dt_s))].max() > CUT_SHORT * swing_gal.max():
        warnings.append("The record starts in strong shaking: its beginning may be missing.")
    if (np.abs(offset_gal[:, 0]) > 0.02 * swing_gal.max(axis=1)).any():
        warnings.append(
            f"The record has an offset of {np.abs(offset_gal).max():.3g} gal, which PGA and spectra include."
        )
    return warnings


def sensor_warnings(origins: list[Origin]) -> list[str]:
    warnings = []
    if len(sensors := sorted({str(Origin(origin.station, "", origin.borehole)) for origin in origins})) > 1:
        warnings.append(
            f"The records are of different sensors, and are averaged as one site's: {', '.join(sensors[:12])}."
        )
    if any(origin.borehole for origin in origins):
        warnings.append(
            "Borehole records are taken as outcrop motion, which Noda's is. Remove the overburden's effect first."
        )
    return warnings
