"""The one way that kernels are compiled: cached on disk, and free of the interpreter lock."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

from hazard.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    # No fastmath: sums keep their order, so a site's result does not depend on its neighbours in a block.
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    # With nowhere to write, or with a numba that is laid out otherwise, every run compiles.
    with suppress(Exception):
        compiled._cache = KernelCache(compiled)
    return cast(F, compiled)


def inlined(function: F) -> F:
    """A step of a kernel's inner loop."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))
