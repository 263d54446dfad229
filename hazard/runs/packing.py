"""Pack a job for other processes, with whatever code of the user's own it holds."""

import functools
import io
import pickle
from collections.abc import Callable
from typing import Any

import cloudpickle

from hazard.errors import InputError

CACHED_FUNCTION: type[Any] = type(functools.cache(print))


class _Packer(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A cached function would go by its name, even from a module that the workers do not have."""
        cached = isinstance(value, CACHED_FUNCTION)
        if cached and value.__module__ in {"__main__", *cloudpickle.list_registry_pickle_by_value()}:
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return functools.lru_cache(**parameters)(function)


def packed(job: Any) -> bytes:
    buffer = io.BytesIO()
    try:
        _Packer(buffer).dump(job)
    except (TypeError, pickle.PicklingError) as error:
        remedy = "Keep open files, locks and the like out of your ground-motion model, or use --scheduler threads."
        raise InputError(f"the model cannot be sent to the workers: {error}", remedy) from None
    return buffer.getvalue()
