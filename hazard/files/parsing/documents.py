"""YAML and JSON documents that remember the line of every key.

Every scalar is kept as text, and is converted where its meaning is known: so `no`, `1e-4` and `1.10` are
never mistaken for something else.
"""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from hazard.errors import InputError, Place
from hazard.files.parsing.in_memory import InMemory
from hazard.files.parsing.text import InputFile, plain

MAX_BYTES = 50_000_000
MAX_DEPTH = 40
MAX_VALUES = 5_000_000  # counting an alias as all that it stands for
VALUE_CHARACTERS = 32  # a longer text counts as several values
NULLS = ("", "~", "null", "Null", "NULL")
_JSON_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[^\s,:\[\]{}"]+|[\[\]{}\n]')


class Map(dict[str, Any]):
    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place
        self.places: dict[Any, Place] = {}

    def put(self, key: str, value: Any, place: Place) -> None:
        self[key], self.places[key] = value, place


class Seq(list[Any]):
    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place
        self.places: dict[Any, Place] = {}


def place_of(document: Any, path: tuple[Any, ...], fallback: Place) -> Place:
    """The place of the deepest part of `path` that the document has."""
    for key in path:
        if isinstance(document, Map | Seq) and key in document.places:
            document, fallback = document[key], document.places[key]
    return fallback


def read_document(file: InputFile) -> Map:
    document = (
        _parse_json(file.text(), file.place) if isinstance(file, InMemory) else parse(file.text(), str(file.path))
    )
    if not isinstance(document, Map):
        raise InputError("expected lines of the form 'key: value'", "Check that this is the right file.", file.place(1))
    return document


def parse(text: str, file: str) -> Any:
    """YAML is not quite a superset of JSON: it lacks pairs of escapes for one character, and long keys."""
    if not text.lstrip().startswith(("{", "[")):
        return _parse_yaml(text, file)
    try:
        json.loads(text, parse_int=len, parse_float=len, object_pairs_hook=len)  # only to check the syntax
    except (json.JSONDecodeError, RecursionError) as error:
        try:
            return _parse_yaml(text.replace("\t", " "), file)  # which allows comments and bare words, but no tabs
        except InputError:
            if isinstance(error, RecursionError) or not file.lower().endswith("json"):
                raise
            remedy = "Check the brackets, commas and quotes here and just above."
            cause = f"broken syntax: {error.msg.lower().removesuffix(' at')} at column {error.colno}"
            raise InputError(cause, remedy, Place(file, error.lineno)) from None
    return _parse_json(text, lambda line: Place(file, line))


def _parse_json(text: str, place_at: Callable[[int], Place]) -> Any:
    """`text` is known to be valid, so its commas and colons say nothing."""
    line, place = 1, place_at(1)
    top = Seq(place)
    unclosed: list[Map | Seq] = [top]
    key: tuple[str, Place] | None = None  # one that awaits its value
    for count, found in enumerate(_JSON_TOKEN.finditer(text)):
        token, parent = found[0], unclosed[-1]
        if token == "\n":
            place = place_at(line := line + 1)
        elif token in ("]", "}"):
            unclosed.pop()
        elif isinstance(parent, Map) and key is None:
            key = _new_key(parent, _json_text(token), place), place
        else:
            value: Any
            if token in ("{", "["):
                unclosed.append(value := Map(place) if token == "{" else Seq(place))
            else:
                value = _json_text(token) if token[0] == '"' else None if token == "null" else token
            if isinstance(parent, Seq):
                parent.places[len(parent)] = place
                parent.append(value)
            elif key:
                parent.put(key[0], value, key[1])
            key = None
            if len(unclosed) > MAX_DEPTH + 1 or count > 2 * MAX_VALUES:
                raise _too_large(place)
    return top[0]


def _json_text(token: str) -> str:
    if "\\" not in token:
        return token[1:-1]
    return re.sub("[\ud800-\udfff]", "\ufffd", json.loads(token))  # half of a pair could not be written out again


def _new_key(mapping: Map, written: str, place: Place) -> str:
    if (key := plain(written)) in mapping:
        cause = f"key '{key}' is repeated (first on line {mapping.places[key].line})"
        raise InputError(cause, "Remove or rename one of them.", place)
    return key


def _too_large(place: Place) -> InputError:
    cause = f"the file nests more than {MAX_DEPTH} deep or expands to more than {MAX_VALUES:,} values"
    return InputError(cause, "Simplify it.", place)


def _parse_yaml(text: str, file: str) -> Any:
    try:
        events = yaml.parse(
            text.replace("\u3000", " ").replace("\u00a0", " "), getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        )
        builder = _Builder(file, events)
        starts = (event for event in events if isinstance(event, yaml.DocumentStartEvent))
        documents = [(builder.place(start), builder.node(next(events), 0)) for start in starts]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "unreadable")
        remedy = "Check the indentation (spaces, no tabs), brackets and quotes here and just above."
        raise InputError(f"broken syntax: {problem}", remedy, Place(file, mark and mark.line + 1)) from None
    documents = [(place, document) for place, document in documents if document is not None]
    if len(documents) > 1:
        raise InputError("a second document starts here", "Keep one to a file.", documents[1][0])
    return documents[0][1] if documents else None


@dataclass
class _Builder:
    file: str
    events: Iterator[Any]
    values: int = 0
    deepest: int = 0  # within the node that is being built

    def __post_init__(self) -> None:
        self.anchors: dict[str | None, tuple[Any, int, int]] = {}  # a value, its size and its height

    def place(self, event: Any) -> Place:
        return Place(self.file, event.start_mark.line + 1)

    def node(self, event: Any, depth: int) -> Any:
        before, place = self.values, self.place(event)
        value, size, height = None, 1 + len(getattr(event, "value", "")) // VALUE_CHARACTERS, 0
        if isinstance(event, yaml.AliasEvent):
            value, size, height = self.anchors.get(event.anchor, (None, 0, 0))
        self.values += size
        outer, self.deepest = self.deepest, depth + height
        if not size:
            raise InputError(f"alias *{event.anchor} has no anchor above it", "Define it first.", place)
        if self.deepest > MAX_DEPTH or self.values > MAX_VALUES:
            raise _too_large(place)
        if isinstance(event, yaml.AliasEvent):
            self.deepest = max(outer, self.deepest)
            return value
        if event.tag not in (None, "!") and not event.tag.endswith((":str", ":float", ":int", ":bool")):
            raise InputError(f"tags such as {event.tag} are not read", "Remove it.", place)
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = Seq(place)
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                value.places[len(value)] = self.place(item)
                value.append(self.node(item, depth + 1))
        else:
            value = self.mapping(place, depth)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - before, self.deepest - depth)
        self.deepest = max(outer, self.deepest)
        return value

    def mapping(self, place: Place, depth: int) -> Map:
        result = Map(place)
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError("a key must be a plain name", "Write 'name: value'.", self.place(event))
            key = _new_key(result, event.value, self.place(event))
            self.values += len(key) // VALUE_CHARACTERS
            result.put(key, self.node(next(self.events), depth + 1), self.place(event))
        merged = result.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, Map):
                raise InputError("'<<' merges only mappings", "Write '<<: *anchor'.", result.places["<<"])
            for key in (key for key in other if key not in result):
                result.put(key, other[key], other.places[key])
        return result
