"""Let readers go on past bad input, so that `hazard check` can list every error at once.

Outside `collecting_errors`, nothing here has any effect: the first error is raised.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field

from hazard.errors import InputError, Place

MAX_ERRORS = 500


class Consequence(InputError):
    """An error that only follows from one already noted."""


class _Enough(Exception):
    pass


@dataclass
class Collected:
    errors: dict[tuple[Place | None, str], InputError] = field(default_factory=dict)
    skipped: set[str] = field(default_factory=set)  # the kinds of thing that could not be read


_COLLECTED: ContextVar[Collected | None] = ContextVar("gathered", default=None)


@contextmanager
def collecting_errors() -> Iterator[Collected]:
    token = _COLLECTED.set(collected := Collected())
    try:
        with suppress(_Enough), skipping():
            yield collected
    finally:
        _COLLECTED.reset(token)


def complain(error: InputError) -> None:
    """Raise the error; or note it, once for its place and cause, and go on."""
    if (collected := _COLLECTED.get()) is None:
        raise error
    root = error
    while isinstance(root.__context__, InputError):  # before the name of a source or branch was put in front
        root = root.__context__
    # What a source lacks has no place of its own, and a branch set that could not be read may have supplied it.
    if not isinstance(root, Consequence) and (root is error or root.place or not skipped("set")):
        collected.errors.setdefault((error.place, root.cause), root if root.place else error)
    if len(collected.errors) >= MAX_ERRORS:
        raise _Enough


@contextmanager
def skipping(kind: str = "") -> Iterator[None]:
    """A step that may fail without stopping the others. `kind` is what is then lost."""
    try:
        yield
    except InputError as error:
        if (collected := _COLLECTED.get()) is None:
            raise
        complain(error)
        collected.skipped.add(kind)


def is_collecting() -> bool:
    return _COLLECTED.get() is not None


def skipped(kind: str) -> bool:
    return (collected := _COLLECTED.get()) is not None and kind in collected.skipped


def unless_skipped(kind: str, error: InputError) -> InputError:
    """For a name that is not found: it may be that of something which could not be read."""
    return Consequence(error.cause) if skipped(kind) else error
