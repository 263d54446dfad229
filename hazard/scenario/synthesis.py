"""The stochastic Green's function method: three components on engineering bedrock, for each seed."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from hazard.arrays import Floats, Ints
from hazard.jit import kernel
from hazard.motion.layers import DeepProfile, Rays, descend, rays_through
from hazard.motion.response import response_spectrum
from hazard.motion.split_complex import BLOCK, from_blocks, get, in_blocks, powers, put
from hazard.motion.waveform import Waveform
from hazard.provenance import Provenance
from hazard.scenario import paths
from hazard.scenario.elements import Elements

COMPONENTS = ("ns", "ew", "ud")
CHOICE_PERIODS_S = np.geomspace(0.1, 5, 16)
RECALLED = Provenance(
    "constants of the synthesis",
    "recalled",
    "noise window: Boore (1983); rise time: Irikura et al. (1997); blend: Kamae and Irikura (1992)",
)


@dataclass(frozen=True, eq=False)
class Motions:
    acc_gal: Floats  # (seeds, components, samples)
    dt_s: float
    first_sample: int  # from the start of rupture

    @cached_property
    def kept(self) -> int:
        """The seed whose horizontal response spectra lie nearest the mean of all, in logarithms."""
        if len(self.acc_gal) == 1:
            return 0
        logs = np.log(response_spectrum(self.acc_gal[:, :2], self.dt_s, CHOICE_PERIODS_S) + 1e-300)
        return int(((logs - logs.mean(axis=0)) ** 2).sum(axis=(1, 2)).argmin())

    def waveform(self, from_rupture: bool = False) -> Waveform:
        """The kept seed's. It begins shortly before the first arrival, or else when the rupture does."""
        acc_gal, lead = self.acc_gal[self.kept], self.first_sample if from_rupture else 0
        acc_gal = np.pad(acc_gal, ((0, 0), (lead, 0))) if lead >= 0 else acc_gal[:, -lead:]
        return Waveform(self.dt_s, dict(zip(COMPONENTS, acc_gal, strict=True)))


def synthesise(elements: Elements, lon: float, lat: float, profile: DeepProfile) -> Motions:
    """Outcrop motion of the profile's top layer. It depends on nothing but the arguments."""
    rays, method = paths.trace(elements, lon, lat, profile), elements.method
    f_hz = paths.band_hz(elements, rays.size)
    layers, step = rays_through(profile, rays.p_s_km), 2 * np.pi * f_hz[1]
    delay_s = elements.onset_s + rays.travel_s - rays.first_sample * method.dt_s
    by_element = np.column_stack([rays.distance_km, rays.bearing, rays.sh, rays.sv])
    real_pair = paths.isotropic_share(f_hz) + 1j * paths.decay_per_km(elements, f_hz)
    by_frequency, sources = in_blocks(np.array([real_pair, paths.sv_turn(f_hz)])), _source_blocks(elements, rays.size)
    total = np.zeros((method.seeds, len(by_frequency), 6 * BLOCK))
    _sum(sources, elements.event, layers, by_element, by_frequency, delay_s, elements.rough, step, total)
    noise = paths.noise_phases(method, rays.noise_s, rays.size)[:, None, : len(f_hz)]
    spectrum = from_blocks(total, len(f_hz)) * (noise * paths.to_displacement(elements, profile, f_hz))
    return Motions(paths.acceleration_gal(spectrum, rays.size, method.dt_s), method.dt_s, rays.first_sample)


@lru_cache(32)
def _source_blocks(elements: Elements, size: int) -> Floats:
    return in_blocks(elements.spectra(size)[..., : len(paths.band_hz(elements, size))])


@kernel
def _sum(
    sources: Floats,
    event: Ints,
    layers: Rays,
    by_element: Floats,
    by_frequency: Floats,
    delay_s: Floats,
    rough: Ints,
    step: float,
    total: Floats,
) -> None:
    """An element's path is worked out once. The seeds differ only in its delay and in the sign of its fill."""
    path, turns = np.empty((len(by_frequency), 6 * BLOCK)), np.empty(2 * BLOCK)
    for e in range(len(event)):
        distance_km, bearing, sh, sv = by_element[e]
        descend(layers, e, step, path)
        for block in range(len(path)):
            _radiate(path[block], by_frequency[block], distance_km, bearing, sh, sv)
        for seed in range(len(total)):
            phase, leap = 1 + 0j, powers(turns, cmath.exp(-1j * step * delay_s[seed, e]))
            for block in range(len(path)):
                source = sources[event[e], block, 2 * BLOCK * rough[seed, e] :]
                _add(total[seed, block], path[block], source, turns, phase)
                phase *= leap


@kernel
def _radiate(path: Floats, shared: Floats, distance_km: float, bearing: float, sh: float, sv: float) -> None:
    """Turns the layers' transfer functions into the whole path's, to north, east and up."""
    cos, sin = math.cos(bearing), math.sin(bearing)
    sh_change, sv_change = math.copysign(paths.ISOTROPIC, sh) - sh, math.copysign(paths.ISOTROPIC, sv) - sv
    for j in range(BLOCK):
        isotropic, fading = shared[j], math.exp(-shared[BLOCK + j] * distance_km) / distance_km
        transverse = _scaled(get(path, 0, j), (sh + isotropic * sh_change) * fading)
        rising = _scaled(get(shared, 1, j), (sv + isotropic * sv_change) * fading)
        radial = get(path, 1, j) * rising
        put(path, 0, j, _scaled(radial, cos) - _scaled(transverse, sin))
        put(path, 1, j, _scaled(radial, sin) + _scaled(transverse, cos))
        put(path, 2, j, get(path, 2, j) * rising)


@kernel
def _add(total: Floats, path: Floats, source: Floats, turns: Floats, phase: complex) -> None:
    for j in range(BLOCK):
        wave = get(source, 0, j) * get(turns, 0, j) * phase
        put(total, 0, j, get(total, 0, j) + get(path, 0, j) * wave)
        put(total, 1, j, get(total, 1, j) + get(path, 1, j) * wave)
        put(total, 2, j, get(total, 2, j) + get(path, 2, j) * wave)


@kernel
def _scaled(value: complex, factor: float) -> complex:
    return complex(value.real * factor, value.imag * factor)
