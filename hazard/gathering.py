"""Let readers go on past bad input, so that `hazard check` can list every error at once.

Outside `gathering`, nothing here has any effect: the first error is raised.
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
class Gathered:
    errors: dict[tuple[Place | None, str], InputError] = field(default_factory=dict)
    skipped: set[str] = field(default_factory=set)  # the kinds of thing that could not be read


_GATHERED: ContextVar[Gathered | None] = ContextVar("gathered", default=None)


@contextmanager
def gathering() -> Iterator[Gathered]:
    token = _GATHERED.set(gathered := Gathered())
    try:
        with suppress(_Enough), skipping():
            yield gathered
    finally:
        _GATHERED.reset(token)


def complain(error: InputError) -> None:
    """Raise the error; or note it, once for its place and cause, and go on."""
    if (gathered := _GATHERED.get()) is None:
        raise error
    root = error
    while isinstance(root.__context__, InputError):  # before the name of a source or branch was put in front
        root = root.__context__
    # What a source lacks has no place of its own, and a branch set that could not be read may have supplied it.
    if not isinstance(root, Consequence) and (root is error or root.place or not skipped("set")):
        gathered.errors.setdefault((error.place, root.cause), root if root.place else error)
    if len(gathered.errors) >= MAX_ERRORS:
        raise _Enough


@contextmanager
def skipping(kind: str = "") -> Iterator[None]:
    """A step that may fail without stopping the others. `kind` is what is then lost."""
    try:
        yield
    except InputError as error:
        if (gathered := _GATHERED.get()) is None:
            raise
        complain(error)
        gathered.skipped.add(kind)


def is_gathering() -> bool:
    return _GATHERED.get() is not None


def skipped(kind: str) -> bool:
    return (gathered := _GATHERED.get()) is not None and kind in gathered.skipped


def unless_skipped(kind: str, error: InputError) -> InputError:
    """For a name that is not found: it may be that of something which could not be read."""
    return Consequence(error.cause) if skipped(kind) else error
