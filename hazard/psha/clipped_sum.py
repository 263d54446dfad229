"""The innermost loop of the hazard integral: in plain code, and as vector_sum.py has it wherever that works.

The two give the same bits. The choice is made when a kernel is compiled, so a cached one costs nothing for it.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import overload

from hazard.arrays import Floats, Ints
from hazard.jit import inlined

try:
    from hazard.psha.vector_sum import vector_sum
except Exception:  # it reaches into numba and llvmlite, which another version may have laid out otherwise
    vector_sum = None  # type: ignore[assignment]

CHUNK = 16


def plain_sum(table: Floats, chunk: int, rows: Ints, shares: Floats, first: int, last: int, out: Floats) -> None:
    """A chunk of `out` = Σ max(0, shares[i, 0] table[chunk, rows[i]] + shares[i, 1] table[chunk, rows[i] + 1]).

    i runs from `first` to `last`.
    """
    for place in range(CHUNK):
        total = 0.0
        for i in range(first, last):
            value = shares[i, 0] * table[chunk, rows[i], place] + shares[i, 1] * table[chunk, rows[i] + 1, place]
            total += value if value > 0 else 0.0
        out[chunk * CHUNK + place] = total


@cache
def fastest_sum() -> Callable[..., None]:
    """The vector form, if it compiles and gives the plain one's bits in a trial."""
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        table, rows = np.sin(np.arange(6.0 * CHUNK)).reshape(2, 3, CHUNK), np.array([1, 0])
        trial, (plain, vector) = (table, 1, rows, np.array([[0.1, 0.7], [0.3, 0.2]]), 0, 2), np.zeros((2, 2 * CHUNK))
        plain_sum(*trial, plain)
        with suppress(Exception):
            numba.njit(lambda given, out: vector_sum(*given, out))(trial, vector)
            if np.array_equal(plain, vector):
                return vector_sum
    return inlined(plain_sum)


def sum_clipped(table: Floats, chunk: int, rows: Ints, shares: Floats, first: int, last: int, out: Floats) -> None:
    """What kernels call. This body runs only where they are not compiled."""
    fastest_sum()(table, chunk, rows, shares, first, last, out)


@overload(sum_clipped, inline="always", strict=False)
def _compiled_sum(table: Any, chunk: Any, rows: Any, shares: Any, first: Any, last: Any, out: Any) -> Any:
    chosen = fastest_sum()
    return lambda table, chunk, rows, shares, first, last, out: chosen(table, chunk, rows, shares, first, last, out)
