"""Hold the arguments of a public function to its annotations. What a file, dict or table holds is for its reader."""

import inspect
import math
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, ForwardRef, Literal, Union, get_args, get_origin, is_typeddict

from hazard.errors import InputError, Place, unknown

TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# Every function with **options takes these, though they mean nothing to one that does no long work.
IDLE_OPTIONS = {"scheduler": Any, "scheduler_file": str | Path | None, "progress": bool}
IDLE_OPTIONS |= {"workers": int | None, "wait": float | None, "block_size": int | None}
MAY_BE_NONE = ("seed", "samples")  # as may any of the **options. It stands for the default
WORDS = {str: "text", Path: "a path", float: "a number", int: "a whole number", bool: "True or False", date: "a date"}
NAMED_WORDS = {"Mapping": "a dict", "DataFrame": "a DataFrame", "ndarray": "an array", "EarlierResult": "a result"}
NAMED_WORDS["Result"] = "a result"


class _Misfit(Exception):
    """Its argument is the value, or the item of it, that has none of the types."""


class Accepted:
    """The types that an annotation names, with its unions undone."""

    def __init__(self, *annotations: Any) -> None:
        self.classes: tuple[type, ...] = ()
        self.names: list[str] = []  # of classes that are not imported, such as "pd.DataFrame"
        item_annotations: list[Any] = []
        for choice in (choice for annotation in annotations for choice in _choices(annotation)):
            kind = get_origin(choice) or choice
            if isinstance(kind, ForwardRef) and re.fullmatch(r"\w+\.\w+", kind.__forward_arg__):
                self.names.append(kind.__forward_arg__.partition(".")[2])
            elif kind in (Any, inspect.Parameter.empty) or not isinstance(kind, type):
                self.classes += (object,)
            elif is_typeddict(kind) or issubclass(kind, Mapping):
                self.classes += (Mapping if is_typeddict(kind) or kind is dict else kind,)
            elif issubclass(kind, Iterable) and kind.__module__ in ("builtins", "collections.abc") and kind is not str:
                item_annotations += [item for item in get_args(choice) if item is not ...] or [Any]
            else:
                self.classes += (kind,)
        self.items = Accepted(*item_annotations) if item_annotations else None
        # The reader of an input that may be in memory judges its type, and knows more types than can be named.
        self.has_reader: bool = any(kind.__name__ == "EarlierResult" for kind in self.classes)
        self.has_reader |= self.items is not None and self.items.has_reader

    def __str__(self) -> str:
        words = [WORDS.get(kind) or NAMED_WORDS.get(kind.__name__) for kind in self.classes]
        words += [NAMED_WORDS.get(name, f"a {name}") for name in self.names]
        words += ["a list"] if self.items else []
        *others, last = dict.fromkeys(filter(None, words)) or ["another type"]
        return f"{', '.join(others)} or {last}" if others else last

    def check(self, value: Any, name: str) -> Any:
        """The value as it is, if it has one of the types; else the one that it plainly stands for, as "2" for 2."""
        value = list(value) if self.items is not None and isinstance(value, Iterator) else value
        try:
            return self._fitted(value)
        except _Misfit as error:
            if self.has_reader:
                return value
            misfit, kinds = error.args
            shown = f" ({str(misfit)[:40]!r})" if isinstance(misfit, str | float) else ""
            remedy = f"Give {self}." if kinds is self else f"Each item must be {kinds}."
            raise InputError(
                f"cannot read a value of type {type(misfit).__name__}{shown}", remedy, Place(name)
            ) from None

    def _fitted(self, value: Any) -> Any:
        if isinstance(value, bool) and not {bool, object} & set(self.classes):  # which Python counts as an int
            raise _Misfit(value, self)
        if isinstance(value, self.classes) or any(kind.__name__ in self.names for kind in type(value).__mro__):
            return value
        if getattr(value, "ndim", None) == 0 and not isinstance(value, Real):  # numpy's flags, and arrays of no shape
            return self._fitted(value.item())
        with suppress(ValueError, ArithmeticError):
            return self._converted(value)
        if self.items is not None and isinstance(value, str | os.PathLike):
            return [self.items._fitted(value)]
        if self.items is None or not isinstance(value, Iterable) or isinstance(value, bytes):
            raise _Misfit(value, self)
        given = list(value)
        fitted = list(map(self.items._fitted, given))
        unchanged = all(new is old for new, old in zip(fitted, given, strict=True))
        return value if unchanged and not isinstance(value, Iterator) else fitted

    def _converted(self, value: Any) -> Any:
        """Raises ValueError if the value stands for none of the types."""
        if isinstance(value, os.PathLike) and (Path in self.classes or str in self.classes):
            return Path(os.fsdecode(value)) if Path in self.classes else os.fsdecode(value)
        if bool in self.classes and (word := "no" if value is None else str(value).strip().lower()) in TRUTH:
            return TRUTH[word]
        if float in self.classes:
            number = _number(value)
            return value if isinstance(value, int) or hasattr(value, "dtype") else number
        if int in self.classes:
            return _whole(value)
        if str in self.classes and Path not in self.classes:  # a site or case may be named 1
            return str(_whole(value))
        raise ValueError


def _choices(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _choices(member)
    elif get_origin(annotation) is Annotated:
        yield from _choices(get_args(annotation)[0])
    elif get_origin(annotation) is Literal:
        yield from map(type, get_args(annotation))
    else:
        yield ForwardRef(annotation) if isinstance(annotation, str) else NoneType if annotation is None else annotation


def _number(value: Any) -> float:
    if isinstance(value, str):
        top, slash, bottom = unicodedata.normalize("NFKC", value).replace("−", "-").partition("/")
        if math.isfinite(number := float(top) / float(bottom if slash else 1)):
            return number
    elif hasattr(value, "__float__") and not hasattr(value, "__len__") and not isinstance(value, complex):
        return float(value)
    raise ValueError


def _whole(value: Any) -> int:
    if isinstance(value, Integral) or (isinstance(value, str) and value.isdecimal()):
        return int(value)
    if not (number := _number(value)).is_integer():
        raise ValueError
    return int(number)


@cache
def accepted_by(function: Callable[..., Any]) -> dict[str, Accepted]:
    """By argument, with those that `**options: Unpack[...]` stands for."""
    annotations: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD and (unpacked := get_args(parameter.annotation)):
            annotations |= unpacked[0].__annotations__
        elif parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            annotations[name] = parameter.annotation
    return {name: Accepted(annotation) for name, annotation in annotations.items()}


def checked_arguments(
    function: Callable[..., Any], arguments: tuple[Any, ...], keywords: Mapping[str, Any]
) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """The same two, fit to call the function with."""
    accepted, parameters = accepted_by(function), inspect.signature(function).parameters
    if any(p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) and not get_args(p.annotation) for p in parameters.values()):
        return arguments, dict(keywords)  # it does not say what it takes
    place = Place(f"hazard.{function.__name__}")
    positional = [name for name, parameter in parameters.items() if parameter.kind is parameter.POSITIONAL_OR_KEYWORD]
    if len(arguments) > len(positional):
        remedy = f"Give all but '{positional[-1]}' by name." if positional else "Leave them out."
        raise InputError("too many arguments are given without a name", remedy, place)
    by_position = dict(zip(positional, arguments, strict=False))
    idle = {name: Accepted(kind) for name, kind in IDLE_OPTIONS.items()} if "options" in parameters else {}
    known = idle | accepted
    for name in keywords:
        if name not in known:
            raise unknown("argument", name, accepted, place)
        if name in by_position:
            raise InputError(f"'{name}' is given twice, by position and by name", "Keep one.", place)
    for name, parameter in parameters.items():
        if name in accepted and parameter.default is parameter.empty and name not in {*by_position, *keywords}:
            raise InputError(f"'{name}' is missing", f"Give {accepted[name]}.", place)
    left_out = {*MAY_BE_NONE, *(known.keys() - parameters.keys() - {"plot"})}  # None for `plot` is False
    keywords = {name: value for name, value in keywords.items() if value is not None or name not in left_out}
    return (
        tuple(known[name].check(value, name) for name, value in by_position.items()),
        {name: known[name].check(value, name) for name, value in keywords.items()},
    )
