"""The one way that kernels are compiled: cached on disk, and free of the interpreter lock."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core.runtime import rtsys

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    # No fastmath: sums keep their order, so a site's result does not depend on its neighbours in a block.
    try:
        compiled: Any = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(F, numba.njit(nogil=True, error_model="numpy")(function))
    with suppress(AttributeError):  # a numba that is laid out otherwise starts more slowly
        compiled._cache.load_overload = partial(_load_cached, compiled._cache.load_overload)
    return compiled


def _load_cached(load: Callable[[Any, Any], Any], signature: Any, context: Any) -> Any:
    return load(signature, _LoadingContext(context))


class _LoadingContext:
    """Before it loads a cached kernel, numba imports its whole compiler and scipy.linalg: a quarter of a short run.

    Machine code needs only the runtime. If the cache misses, the compiler still does its own imports.
    """

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def refresh(self) -> None:
        rtsys.initialize(self._context)


def inlined(function: F) -> F:
    """A step of a kernel's inner loop."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))
