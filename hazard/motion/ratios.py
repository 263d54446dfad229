"""Recorded spectra, and the mean of their ratios to a model's."""

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError
from hazard.motion.response import response_spectrum
from hazard.motion.waveform import VERTICAL, Waveform

MEANS = ("geometric", "arithmetic")


def geometric_mean(values: Floats | list[Floats]) -> Floats:
    """Along the first axis."""
    return np.exp(np.log(values).mean(axis=0))


def recorded_spectra(waveform: Waveform, periods_s: Floats) -> dict[str, Floats]:
    """The horizontal is the geometric mean of the two."""
    spectra = dict(zip(waveform.components, response_spectrum(waveform.acc_gal, waveform.dt_s, periods_s), strict=True))
    if still := [name for name, sa_gal in spectra.items() if sa_gal.min() < 1e-12]:
        raise InputError(f"component {still[0]} shows no motion", "Leave it, or the event, out.")
    groups = {"horizontal": list(waveform.horizontals), "vertical": [name for name in spectra if name == VERTICAL]}
    return {key: geometric_mean([spectra[name] for name in names]) for key, names in groups.items() if names}


def mean_and_sigma(ratios: Floats, mean: str) -> tuple[Floats, Floats | float]:
    """Over events, which are the rows. Sigma is in natural-log units, and NaN for one event."""
    sigma = np.log(ratios).std(axis=0, ddof=1) if len(ratios) > 1 else np.nan
    return ratios.mean(axis=0) if mean == "arithmetic" else geometric_mean(ratios), sigma
