"""How the user called the command that is now running, for run.json."""

import os
import reprlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import wraps
from typing import Any

_CALL: ContextVar[str] = ContextVar("call", default="")


@contextmanager
def invoked(call: str) -> Iterator[None]:
    token = _CALL.set(call)
    try:
        yield
    finally:
        _CALL.reset(token)


def invocation() -> dict[str, str]:
    with suppress(OSError):
        return {"call": _CALL.get(), "directory": os.getcwd()}
    return {"call": _CALL.get()}


def recorded(function: Callable) -> Callable:
    """The function, noting each call as Python text."""

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        parts = [*map(_written, arguments), *(f"{key}={_written(value)}" for key, value in keywords.items())]
        with invoked(f"hazard.{function.__name__}({', '.join(parts)})"):
            return function(*arguments, **keywords)

    call.__module__ = "hazard"  # where pickle must look for it
    return call


def _written(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    if hasattr(value, "tolist"):
        return _written(value.tolist())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_written(key)}: {_written(own)}" for key, own in value.items()) + "}"
    return repr(value) if isinstance(value, str) else reprlib.repr(value)
