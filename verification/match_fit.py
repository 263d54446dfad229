"""How closely motions fit the example design spectrum, over envelopes, time steps and seeds."""

import sys
from itertools import product

import numpy as np

from hazard.files.records.design_spectra import EXAMPLE, read_design
from hazard.motion.envelope import Envelope
from hazard.motion.matching import matched, measure_fit

EVENTS = ((5.5, 10), (6.5, 15), (7.1, 28), (8.2, 100))  # Mj and Xeq in km

if __name__ == "__main__":
    target, missed = read_design(EXAMPLE).spectra["horizontal"], 0
    for mj, xeq_km in EVENTS:
        fits = [
            measure_fit(matched(target, Envelope.noda(mj, xeq_km), dt_s, np.random.default_rng(seed)), dt_s, target)
            for dt_s, seed in product((0.005, 0.01), range(5))
        ]
        ratios, met = np.array([fit.ratio for fit in fits]), sum(fit.met for fit in fits)
        print(f"Mj {mj} at {xeq_km} km: {met} of {len(fits)} met; ratios {ratios.min():.3f} to {ratios.max():.3f}")
        missed += len(fits) - met
    sys.exit(missed > 0)
