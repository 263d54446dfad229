"""Errors of the calculations, placed at the options that cause them."""

from collections.abc import Iterator
from contextlib import contextmanager

from hazard.errors import InputError, Place


def option_for(argument: str) -> Place:
    return Place("--" + argument.replace("_", "-"))


@contextmanager
def placed_at_options(**renamed: str) -> Iterator[None]:
    """A calculation knows no command line, and places an error at the name of its argument. Here that becomes the
    option of the same name, or of the name in `renamed`. Read no file inside this context."""
    try:
        yield
    except InputError as error:
        if error.place is None or not error.place.file.isidentifier() or error.place.line is not None:
            raise
        raise InputError(
            error.cause, error.remedy, option_for(renamed.get(error.place.file, error.place.file))
        ) from None
