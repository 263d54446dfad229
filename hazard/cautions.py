"""Warnings from anywhere in a command, gathered for the record of its run."""

import warnings
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

from hazard.errors import Place

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
Pending = Callable[[], Iterable[str]]

_PENDING: ContextVar[list[Pending] | None] = ContextVar("warnings", default=None)


def collects_warnings(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """For a public function: what `warn` is told while it runs belongs to its own result."""

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        token = _PENDING.set([])
        try:
            return function(*arguments, **keywords)
        finally:
            _PENDING.reset(token)

    return call


def warn(text: str, place: Place | None = None) -> None:
    """`text` is whole sentences: what is doubtful, what was done about it, and how to do otherwise.

    Where no command is listening, as on a worker, it becomes a Python warning, so that it is never lost.
    """
    message = f"{place}: {text}" if place else text
    if (pending := _PENDING.get()) is None:
        warnings.warn(message, stacklevel=2)
    else:
        pending.append(lambda: [message])


def warn_at_end(messages: Pending) -> None:
    """For what is known only once the command has done its work, such as the columns that it never read."""
    if (pending := _PENDING.get()) is not None:
        pending.append(messages)


def collected_warnings() -> list[str]:
    return [message for messages in _PENDING.get() or () for message in messages()]
