"""Warnings from anywhere in a command, gathered for the record of its run."""

import warnings

from hazard.errors import Place
from hazard.invocation import Pending, pending_warnings


def warn(text: str, place: Place | None = None) -> None:
    """`text` is whole sentences: what is doubtful, what was done about it, and how to do otherwise.

    Where no command is listening, as on a worker, it becomes a Python warning, so that it is never lost.
    """
    message = f"{place}: {text}" if place else text
    if (pending := pending_warnings()) is None:
        warnings.warn(message, stacklevel=2)
    else:
        pending.append(lambda: [message])


def warn_at_end(messages: Pending) -> None:
    """For what is known only once the command has done its work, such as the columns that it never read."""
    if (pending := pending_warnings()) is not None:
        pending.append(messages)


def collected_warnings() -> list[str]:
    return [message for messages in pending_warnings() or () for message in messages()]
