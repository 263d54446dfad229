"""Settings that know where they were written and how far they can be trusted, and their validation."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from hazard.error_collection import MAX_ERRORS, Consequence, complain, is_collecting, skipping
from hazard.errors import InputError, Place, nearest, unknown
from hazard.files.parsing import documents
from hazard.files.parsing.documents import Map, place_of, read_document
from hazard.files.parsing.in_memory import is_in_memory, name_of
from hazard.files.parsing.shipped import find
from hazard.files.parsing.tables import standing_of
from hazard.files.parsing.text import InputFile, number, plain
from hazard.provenance import UNSTATED, Provenance

FORMAT_VERSION = 1
FILE_KEYS = ("format_version", "extends", "name", "title", "standing", "source")
SET = Place("--set")


def _latitude(value: object) -> float:
    if abs(latitude := number(value)) > 90:
        raise ValueError(f"latitude {latitude:g} is beyond ±90; are longitude and latitude swapped?")
    return latitude


Number = Annotated[float, BeforeValidator(number)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Longitude = Annotated[Number, Field(ge=-180, le=360)]
Latitude = Annotated[float, BeforeValidator(_latitude)]
Word = BeforeValidator(lambda value: plain(value).lower() if isinstance(value, str) else value)
Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


S = TypeVar("S", bound=Spec)


@dataclass(frozen=True, slots=True)
class Entry:
    value: Any
    place: Place
    provenance: Provenance | None = None


Entries = dict[str, Entry]


def entries_of(document: Any, place: Place) -> Entries:
    """Any value may be written {value: ..., standing: assumed, name: ..., source: ...}."""
    if document is None:
        return {}
    if not isinstance(document, Map):
        raise InputError("expected 'key: value' pairs here", "Check the indentation.", place)
    entries = {}
    for key, value in document.items():
        provenance = None
        if isinstance(value, Map) and "value" in value:
            check_keys(value.places, ("value", "standing", "name", "source"))
            standing = stated_standing(value)
            provenance = Provenance(str(value.get("name", key)), standing, str(value.get("source", "")))
            if isinstance(value := value["value"], str):
                provenance = replace(provenance, value=f"{key} = {value}")
        entries[key] = Entry(value, document.places[key], provenance)
    return entries


def stated_standing(document: Map) -> str:
    with skipping():
        if document.get("standing"):
            return standing_of(document["standing"], document.places["standing"])
    return UNSTATED


def overrides_of(settings: Mapping[str, object] | None) -> Entries:
    """The --set option. Text in brackets or braces is read as in a file, and so is a list, dict or table in memory."""
    entries = {}
    for key, value in (settings or {}).items():
        if not isinstance(key, str):
            raise InputError(f"the name {key!r} is not text", "Name a key, as in {'vs30_m_s': 400}.", SET)
        if isinstance(value, str) and value.startswith(("[", "{")):
            value = documents.parse(value, SET.file)
        elif isinstance(value, Path):
            value = str(value)
        elif not isinstance(value, str | float | int | None):
            held = InputFile.read(Path(name_of({key.rpartition(".")[2]: value}, "overrides")))
            (value,) = read_document(held).values()
        entries[key] = Entry(None if value == "null" else value, SET)
    return entries


def check_keys(places: Mapping[str, Place], known: Any, values: dict[str, Any] | None = None) -> None:
    for key, place in list(places.items()):
        if key not in known and key != "<<":
            complain(unknown("key", key, known, place))
            respell(values or {}, key, known)


def respell(values: dict[str, Any], key: str, known: Iterable[str]) -> None:
    """Take an unknown key as the one that was meant, or drop it, so that it causes no further errors."""
    value, meant = values.pop(key, None), nearest(key, known, 0.75)
    if meant and meant not in values:
        values[meant] = value
        if isinstance(values, Map):
            values.places[meant] = values.places[key]


def validated(spec: type[S], entries: Entries, place: Place) -> S:
    """`place` is blamed for a key that is missing. A null value counts as missing."""
    try:
        return spec.model_validate({key: entry.value for key, entry in entries.items() if entry.value is not None})
    except ValidationError as error:
        faults = error.errors()
    if extra := [fault for fault in faults if fault["type"] == "extra_forbidden"]:
        for fault in extra:
            complain(_worded(spec, entries, place, fault))
        if any(len(fault["loc"]) > 1 for fault in extra):
            raise Consequence("a key is unknown")
        for fault in extra:
            respell(entries, str(fault["loc"][0]), spec.model_fields)
        return validated(spec, entries, place)
    first, *others = (_worded(spec, entries, place, fault) for fault in faults[:MAX_ERRORS])
    for other in others if is_collecting() else ():
        complain(other)
    raise first


def _worded(spec: type[Spec], entries: Entries, place: Place, fault: Any) -> InputError:
    path, kind = fault["loc"], fault["type"]
    key = next(part for part in reversed(path) if isinstance(part, str))
    if path[0] in entries:
        entry = entries[str(path[0])]
        place = place_of(entry.value, path[1:], entry.place)
    if kind == "extra_forbidden":
        return unknown("key", key, _fields_at(spec, path), place)
    if kind == "missing":
        cause = f"'{key}' is missing" if path[-1] == key else f"an item of '{key}' is too short"
        return InputError(cause, "Add it." if path[-1] == key else "Add the missing value.", place)
    if kind == "literal_error":
        return unknown(key, fault["input"], str(fault["ctx"]["expected"]).split("'")[1::2], place)
    if kind == "value_error":
        return InputError(f"{key}: {str(fault['ctx']['error']).rstrip('?')}", "Correct the value.", place)
    should = fault["msg"].replace("Input should", "It must").replace("valid dictionary", "set of 'key: value' pairs")
    return InputError(f"{key} is '{str(fault['input'])[:60]}'", should.split(" or instance")[0] + ".", place)


def _fields_at(spec: Any, path: tuple) -> list[str]:
    def specs_in(annotation: Any) -> Iterator[Any]:
        if isinstance(annotation, type) and issubclass(annotation, Spec):
            yield annotation
        for argument in getattr(annotation, "__args__", ()):
            yield from specs_in(argument)

    for key in path[:-1]:
        if key in spec.model_fields:
            spec = next(specs_in(spec.model_fields[key].annotation), spec)
    return list(spec.model_fields)


@contextmanager
def placed(place: Place | None, subject: str = "") -> Iterator[None]:
    """Give this place to any input error that has none, and name what it is about."""
    try:
        yield
    except InputError as error:
        cause = f"{subject}: {error.cause}" if subject else error.cause
        raise InputError(cause, error.remedy, error.place or place) from None


@dataclass(frozen=True)
class Layer:
    """One file of a chain of `extends`."""

    document: Map
    name: str
    provenance: Provenance


def read_layers(kind: str, name: str | Path, named_at: Place | None = None) -> list[Layer]:
    """A site or tree file and all that it extends, base first."""
    layers: list[Layer] = []
    seen: list[Path] = []
    while True:
        path = find(kind, name, named_at)
        if path.resolve() in seen:
            ring = " -> ".join(p.name for p in [*seen, path])
            raise InputError(f"files extend each other in a cycle: {ring}", "Remove one 'extends'.", named_at)
        seen.append(path.resolve())
        file = InputFile.read(path, named_at, documents.MAX_BYTES)
        document = read_document(file)
        check_version(document)
        layer_name = str(document.get("name") or (path.name if is_in_memory(path) else path.stem))
        provenance = Provenance(
            f"{kind} {layer_name}", stated_standing(document), str(document.get("source") or ""), str(path), file.sha256
        )
        layers.insert(0, Layer(document, layer_name, provenance))
        if document.get("extends") is None:
            return layers
        name, named_at = str(document["extends"]), document.places["extends"]


def check_version(document: Map) -> None:
    version = document.get("format_version", FORMAT_VERSION)
    if plain(str(version)) not in (str(FORMAT_VERSION), f"{FORMAT_VERSION}.0"):
        cause = f"format_version is {version}, and this release reads version {FORMAT_VERSION}"
        raise InputError(cause, "Upgrade hazard, or correct the number.", document.places["format_version"])
