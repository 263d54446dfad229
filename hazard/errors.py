"""Errors that a user can act on. The command line prints them without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """Where an input was written: a file and line, or an option's name."""

    file: str
    line: int | None = None
    part: str = ""  # the key or row, of an input that was given in memory

    def __str__(self) -> str:
        if self.part:
            return f"{self.file}, {self.part}"
        return self.file if self.line is None else f"{self.file}, line {self.line}"


class InputError(ValueError):
    """Bad input: what is wrong, where, and what to do about it. Exit status 2."""

    def __init__(self, cause: str, remedy: str = "", place: Place | None = None) -> None:
        super().__init__(cause, remedy, place)
        self.cause, self.remedy, self.place = cause, remedy, place

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        return f"{where}{self.cause}. {self.remedy}".rstrip()

    def at(self, place: Place | None) -> "InputError":
        """The same error, placed here unless it has a place already."""
        return InputError(self.cause, self.remedy, self.place or place)


class RunError(RuntimeError):
    """The input was sound but the run could not finish. Exit status 1."""


class ClusterError(RunError):
    """The cluster is out of reach or unfit, so that no other job could run on it either."""


def nearest(name: object, known: Iterable[str], likeness: float = 0.5) -> str | None:
    import difflib

    folded = {n.casefold(): n for n in known}
    return next((folded[n] for n in difflib.get_close_matches(str(name).casefold(), list(folded), 1, likeness)), None)


def unknown(kind: str, name: object, known: Iterable[str], place: Place | None = None) -> InputError:
    """The error for a name that is not among `known`, suggesting the nearest."""
    names = list(dict.fromkeys(known))
    remedy = f"Did you mean '{meant}'? " if (meant := nearest(name, names)) else ""
    if names:
        remedy += f"Known: {', '.join(names[:24])}{', ...' if len(names) > 24 else ''}."
    return InputError(f"unknown {kind} '{name}'", remedy or "None is defined here.", place)
