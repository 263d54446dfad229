"""Blocks of complex spectra, with real and imaginary parts apart at fixed offsets, so that loops vectorise."""

import numpy as np

from hazard.arrays import Complexes, Floats
from hazard.jit import kernel

BLOCK = 64  # frequencies


def in_blocks(rows: Complexes) -> Floats:
    """(..., rows, frequencies) as (..., blocks, rows × real or imaginary × BLOCK), for loops that vectorise."""
    *outer, count, length = rows.shape
    padded = np.zeros((*outer, count, -(-length // BLOCK), BLOCK, 2))
    padded.reshape(*outer, count, -1).view(complex)[..., :length] = rows
    return np.moveaxis(padded, -3, -4).swapaxes(-1, -2).reshape(*outer, -1, count * 2 * BLOCK)


def from_blocks(blocks: Floats, length: int) -> Complexes:
    """The inverse of `in_blocks`."""
    *outer, count, _ = blocks.shape
    parts = np.moveaxis(blocks.reshape(*outer, count, -1, 2, BLOCK).swapaxes(-1, -2), -4, -3)
    return np.ascontiguousarray(parts).reshape(*outer, -1, 2 * count * BLOCK).view(complex)[..., :length]


@kernel
def get(block: Floats, row: int, j: int) -> complex:
    return complex(block[2 * row * BLOCK + j], block[(2 * row + 1) * BLOCK + j])


@kernel
def put(block: Floats, row: int, j: int, value: complex) -> None:
    block[2 * row * BLOCK + j], block[(2 * row + 1) * BLOCK + j] = value.real, value.imag


@kernel
def powers(block: Floats, base: complex) -> complex:
    """Fills a block with 1, base, base²... and gives the next."""
    value = 1 + 0j
    for j in range(BLOCK):
        put(block, 0, j, value)
        value *= base
    return value
