"""Vertically travelling shear waves in damped layers, frequency by frequency.

With A the rising wave and B the falling one, the recurrence carries R = B/A down and A up. Every factor
then has a size of about 1 or less, so a deep, damped column cannot overflow at high frequencies.
"""

import cmath
import math

import numpy as np

from hazard.arrays import Complexes, Floats
from hazard.jit import kernel

BLOCK = 64  # frequencies worked together, so that the inner loops are vectorised and stay in the cache


@kernel
def slowness_of(vs_m_s: Floats, properties: Floats) -> Complexes:
    """1/Vs* for G* = G(√(1 − 4h²) + 2ih), which keeps both the stiffness and the energy lost in a cycle.

    `properties` are G/G0 and damping: (2, layers, columns).
    """
    _, layers, columns = properties.shape
    result = np.empty((layers, columns), np.complex128)
    for i in range(layers):
        for j in range(columns):
            size, damping = 1 / (vs_m_s[i] * math.sqrt(properties[0, i, j])), properties[1, i, j]
            cosine = math.sqrt((1 + math.sqrt(1 - 4 * damping**2)) / 2)  # of half the modulus's phase
            result[i, j] = complex(size * cosine, -size * damping / cosine)
    return result


@kernel
def propagate(
    thickness_m: Floats,
    density: Floats,
    slowness: Complexes,
    base_impedance: complex,
    step: float,
    spectrum: Complexes,
    within: bool,
    strain: Complexes,
) -> Complexes:
    """The surface's spectrum for this input spectrum (gal), whose angular frequencies are 0, step, 2·step...

    `slowness` is (layers, 1), or (layers, frequencies). `strain` (layers, frequencies) is filled with the
    spectrum of strain at the middle of each layer.
    """
    layers, count, varies = len(thickness_m), len(spectrum), slowness.shape[1] > 1
    surface = np.empty(count, np.complex128)
    # Real and imaginary parts lie apart. e: exp(-ikh/2). a: impedance over that below. s: slowness.
    # t: A at the layer's top over A below it. q: strain for a unit A below it, but for the factor 1/iω.
    e, a, s = np.empty((2, BLOCK)), np.empty((2, BLOCK)), np.empty((2, BLOCK))
    r, u, per_omega = np.empty((2, BLOCK)), np.empty((2, BLOCK)), np.empty(BLOCK)
    t, q, turns = np.empty((layers, 2, BLOCK)), np.empty((layers, 2, BLOCK)), np.empty((layers, 2, BLOCK))
    for i in range(layers):
        turn, by = 1 + 0j, cmath.exp(-0.5j * step * thickness_m[i] * slowness[i, 0])
        for j in range(BLOCK):
            turns[i, 0, j], turns[i, 1, j] = turn.real, turn.imag
            turn *= by
    for first in range(0, count, BLOCK):
        size = min(BLOCK, count - first)
        for j in range(BLOCK):
            r[0, j], r[1, j] = 1.0, 0.0
        for i in range(layers):
            for j in range(size if varies else 1):
                k = first + j if varies else 0
                below = density[i + 1] / slowness[i + 1, k] if i + 1 < layers else base_impedance
                here = slowness[i, k]
                ratio = density[i] / (here * below)
                phase = cmath.exp(-0.5j * step * (first + j) * thickness_m[i] * here)
                e[0, j], e[1, j], a[0, j], a[1, j] = phase.real, phase.imag, ratio.real, ratio.imag
                s[0, j], s[1, j] = here.real, here.imag
            if not varies:  # the phase grows evenly with frequency, so one exponential serves the block
                for j in range(BLOCK):
                    turn = phase * complex(turns[i, 0, j], turns[i, 1, j])
                    e[0, j], e[1, j], a[0, j], a[1, j] = turn.real, turn.imag, ratio.real, ratio.imag
                    s[0, j], s[1, j] = here.real, here.imag
            _cross_layer(e, a, s, r, t[i], q[i], size)
        for j in range(size):
            rising = spectrum[first + j] / complex(1 + r[0, j], r[1, j]) if within else spectrum[first + j] * 0.5
            u[0, j], u[1, j] = rising.real, rising.imag
            per_omega[j] = 0.01 / (step * (first + j)) if first + j else 0.0  # gal to m/s²
        for i in range(layers - 1, -1, -1):
            _rise(u, t[i], q[i], per_omega, strain[i, first : first + size])
        for j in range(size):
            surface[first + j] = complex(2 * u[0, j], 2 * u[1, j])
    return surface


@kernel
def _cross_layer(e: Floats, a: Floats, s: Floats, r: Floats, t: Floats, q: Floats, size: int) -> None:
    for j in range(size):
        half = complex(e[0, j], e[1, j])
        whole = half * half
        middle = complex(r[0, j], r[1, j]) * whole
        bottom = middle * whole
        moved = complex(1 + bottom.real, bottom.imag)
        loaded = complex(a[0, j], a[1, j]) * complex(1 - bottom.real, -bottom.imag)
        total = moved + loaded
        scale = 1 / (total.real * total.real + total.imag * total.imag)
        inverse = complex(total.real * scale, -total.imag * scale)
        below, through = (moved - loaded) * inverse, half * (inverse + inverse)
        top, shear = through * half, through * complex(1 - middle.real, -middle.imag) * complex(s[0, j], s[1, j])
        r[0, j], r[1, j] = below.real, below.imag
        t[0, j], t[1, j], q[0, j], q[1, j] = top.real, top.imag, shear.real, shear.imag


@kernel
def _rise(u: Floats, t: Floats, q: Floats, per_omega: Floats, strain: Complexes) -> None:
    for j in range(len(strain)):
        rising = complex(u[0, j], u[1, j])
        shear, top = rising * complex(q[0, j], q[1, j]), rising * complex(t[0, j], t[1, j])
        strain[j] = complex(shear.imag * per_omega[j], -shear.real * per_omega[j])
        u[0, j], u[1, j] = top.real, top.imag
