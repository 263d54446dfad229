"""The synthesis as the Shimane study lists it, one element at a time. Tests hold the fast one to it.

Each element has its own three waveforms, and these are summed in time.
"""

import numpy as np

from hazard.motion.layers import DeepProfile, transfer_functions
from hazard.scenario import paths
from hazard.scenario.elements import Elements
from hazard.scenario.synthesis import Motions


def synthesise_plainly(elements: Elements, lon: float, lat: float, profile: DeepProfile) -> Motions:
    rays, method = paths.trace(elements, lon, lat, profile), elements.method
    f_hz = paths.band_hz(elements, rays.size)
    sources = elements.spectra(rays.size)[..., : len(f_hz)] * paths.to_displacement(elements, profile, f_hz)
    noise = paths.noise_phases(method, rays.noise_s, rays.size)[:, : len(f_hz)]
    share, turn, decay = paths.isotropic_share(f_hz), paths.sv_turn(f_hz), paths.decay_per_km(elements, f_hz)
    acc_gal = np.zeros((method.seeds, 3, rays.size))
    for e, distance_km in enumerate(rays.distance_km):
        transverse, radial, up = transfer_functions(profile, rays.p_s_km[e], f_hz)
        theoretical = rays.sh[e], rays.sv[e]
        sh, sv = ((1 - share) * ray + share * np.copysign(paths.ISOTROPIC, ray) for ray in theoretical)
        transverse, radial, up = transverse * sh, radial * sv * turn, up * sv * turn
        cos, sin = np.cos(rays.bearing[e]), np.sin(rays.bearing[e])
        path = np.array([radial * cos - transverse * sin, radial * sin + transverse * cos, up])
        path *= np.exp(-decay * distance_km) / distance_km
        for seed in range(method.seeds):
            delay_s = elements.onset_s[seed, e] + rays.travel_s[e] - rays.first_sample * method.dt_s
            source = sources[elements.event[e], elements.rough[seed, e]] * noise[seed]
            acc_gal[seed] += paths.acceleration_gal(
                path * source * np.exp(-2j * np.pi * f_hz * delay_s), rays.size, method.dt_s
            )
    return Motions(acc_gal, method.dt_s, rays.first_sample)
