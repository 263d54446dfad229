"""Store pystrata's outcrop-to-outcrop transfer function of the profile vs600, for vertical SH waves."""

from pathlib import Path

import numpy as np
import pystrata

from hazard.files.ground.deep_profiles import read_profile

ours, f_hz = read_profile("vs600")[0], np.geomspace(0.05, 25, 60)
layers = [
    pystrata.site.Layer(pystrata.site.SoilType("", density * 9.80665, None, 0.5 / q), thickness, vs)
    for thickness, vs, density, q in zip(ours.thickness_m, ours.vs_m_s, ours.density_g_cm3, ours.qs, strict=True)
]
profile, calculator = pystrata.site.Profile(layers), pystrata.propagation.LinearElasticCalculator()
base, top = profile.location("outcrop", index=-1), profile.location("outcrop", index=0)
calculator(pystrata.motion.Motion(f_hz), profile, base)
ratio = calculator.calc_accel_tf(base, top)
path = Path(__file__).parents[1] / "data/pystrata_deep_layers.csv"
header = f"pystrata {pystrata.__version__}: f_hz, real, imaginary"
np.savetxt(path, np.column_stack([f_hz, ratio.real, ratio.imag]), "%.9g", ",", header=header)
