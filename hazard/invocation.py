"""The command that is now running: how the user called it, for run.json, and what it has read."""

import os
import reprlib
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import wraps
from typing import Any

IMPORTED_AT = time.time()  # with the package itself

_CALL: ContextVar[str] = ContextVar("call", default="")
_FUNCTION: ContextVar[str] = ContextVar("function", default="")
_READ: ContextVar[set[str] | None] = ContextVar("files read", default=None)
_IN_MEMORY: ContextVar[dict[str, Any] | None] = ContextVar("inputs in memory", default=None)


@contextmanager
def invoked(call: str) -> Iterator[None]:
    token = _CALL.set(call)
    try:
        yield
    finally:
        _CALL.reset(token)


@contextmanager
def running(function: str) -> Iterator[None]:
    """Notes which public function is at work. In a batch it is the job's, while the call is still the batch's."""
    function_token, read_token = _FUNCTION.set(function), _READ.set(set())
    memory_token = _IN_MEMORY.set(dict(inputs_in_memory()))  # a batch's are its jobs' too
    try:
        yield
    finally:
        _FUNCTION.reset(function_token)
        _READ.reset(read_token)
        _IN_MEMORY.reset(memory_token)


def running_function() -> str:
    return _FUNCTION.get()


def note_read(path: os.PathLike[str]) -> None:
    """So that no result of the running function replaces this file."""
    if (read := _READ.get()) is not None:
        read.add(os.path.abspath(path))


def inputs_in_memory() -> dict[str, Any]:
    """By the names that stand for them, until the running function returns."""
    held = _IN_MEMORY.get()
    return {} if held is None else held


def files_read() -> set[str]:
    return _READ.get() or set()


def invocation() -> dict[str, str]:
    with suppress(OSError):
        return {"call": _CALL.get(), "directory": os.getcwd()}
    return {"call": _CALL.get()}


def recorded(function: Callable) -> Callable:
    """The function, noting each call as Python text."""

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        parts = [*map(_written, arguments), *(f"{key}={_written(value)}" for key, value in keywords.items())]
        with invoked(f"hazard.{function.__name__}({', '.join(parts)})"), running(function.__name__):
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
