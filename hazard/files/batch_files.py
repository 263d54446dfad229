"""Read a batch file: its jobs, each spelt out from the defaults and the lists that it varies over, and its queue."""

import itertools
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from hazard.cautions import warn
from hazard.errors import InputError, Place
from hazard.files.parsing import documents
from hazard.files.parsing.documents import Map, Seq, read_document
from hazard.files.parsing.entries import (
    Entries,
    Entry,
    Names,
    Positive,
    Spec,
    Word,
    check_keys,
    check_version,
    validated,
)
from hazard.files.parsing.text import InputFile
from hazard.provenance import Provenance

KEYS = ("format_version", "title", "defaults", "jobs", "cluster")
MERGED = ("fix", "set")  # a job adds to these pairs; any other option it replaces
BUNDLE = "settings"  # under `vary`: named groups of options
MAX_JOBS = 10_000
NAME = re.compile(r"\w[\w.=+-]{0,199}")
RESERVED = ("run.json", "summary.parquet", "summary.csv")


def _matching(pattern: str, example: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"'{text[:60]}' is not of the form {example}")
        return text

    return AfterValidator(check)


Count = Annotated[int, Field(ge=1, le=100_000)]
OneWord = Annotated[str, _matching(r"[\w@:,./+~$-]+", "of one word")]


class QueueSpec(Spec):
    kind: Annotated[Literal["slurm", "pbs"], Word]
    jobs: Count = 1
    cores: Count
    processes: Count | None = None
    memory: Annotated[str, _matching(r"(?i)0*[1-9]\d*(\.\d+)? ?[MGT]i?B", "16GB")]
    walltime: Annotated[str, _matching(r"(\d+-)?\d+:[0-5]\d:[0-5]\d", "02:00:00")] = "01:00:00"
    queue: OneWord | None = None
    account: OneWord | None = None
    interface: OneWord | None = None
    host: OneWord | None = None
    python: OneWord | None = None
    log_directory: OneWord | None = None
    directives: Names = Field(default_factory=list)
    prologue: Names = Field(default_factory=list)
    wait: Positive = 3600.0


@dataclass(frozen=True)
class JobEntry:
    name: str
    options: Entries
    varied: dict[str, str]  # the label of each value that it was given from `vary`
    place: Place


@dataclass(frozen=True)
class BatchFile:
    jobs: list[JobEntry]
    queue: QueueSpec | None
    provenance: Provenance
    title: str


def read_batch(path: Path) -> BatchFile:
    file = InputFile.read(path, None, documents.MAX_BYTES)
    document = read_document(file)
    check_version(document)
    check_keys(document.places, KEYS)
    listed = document.get("jobs")
    if not isinstance(listed, Seq) or not listed:
        remedy = "Write 'jobs:', and under it a list whose items start with '- name:'."
        raise InputError("the file lists no jobs", remedy, document.places.get("jobs", document.place))
    defaults = _options(document.get("defaults"), document.places.get("defaults", document.place))
    jobs: dict[str, JobEntry] = {}
    for number, item in enumerate(listed):
        written = _options(item, listed.places[number])
        options = _layered(defaults, written)
        _warn_of_overruled(written, options.get("vary"))
        for job in _spelt_out(options, f"job{number + 1}", listed.places[number], MAX_JOBS - len(jobs)):
            if (other := jobs.setdefault(job.name.casefold(), job)) is not job:
                cause = f"two jobs would write to the folder '{job.name}' (the first {_where(other.place)})"
                raise InputError(cause, "Rename one, or label the varied values: {label: value, ...}.", job.place)
    queue = _queue(document["cluster"], document.places["cluster"]) if document.get("cluster") is not None else None
    provenance = Provenance("batch file", file=str(path), sha256=file.sha256)
    return BatchFile(list(jobs.values()), queue, provenance, str(document.get("title") or ""))


def _where(place: Place) -> str:
    return f"at {place.part}" if place.part else f"on line {place.line}"


def _options(document: Any, place: Place) -> Entries:
    if document is None:
        return {}
    if not isinstance(document, Map):
        raise InputError("expected 'key: value' pairs here", "Check the indentation.", place)
    options: Entries = {}
    for key, value in document.items():
        if (name := key.lstrip("-").replace("-", "_")) in options:
            cause = f"'{name}' is given twice (first {_where(options[name].place)})"
            raise InputError(cause, "Keep one.", document.places[key])
        options[name] = Entry(value, document.places[key])
    return options


def _warn_of_overruled(written: Entries, vary: Entry | None) -> None:
    """Of what a job says, or varies, that is set again by every value of a later item of `vary`."""
    earlier = _settings(written)
    for key, entry in _options(vary.value, vary.place).items() if vary else ():
        settings = [_settings(options) for _, options in _axis(key, entry)]
        for name, place in earlier.items():
            if all(name in setting for setting in settings):
                warn(f"'{name}' has no effect, since '{key}' under 'vary' sets it in every job. Remove one.", place)
        earlier |= {name: place for setting in settings for name, place in setting.items()}


def _settings(options: Entries) -> dict[str, Place]:
    """Where each option is set. Each pair of `fix` and `set` counts as one."""
    whole = {key: entry.place for key, entry in options.items() if key not in MERGED}
    return whole | {f"{k} {name}": options[k].place for k in MERGED if k in options for name in _pairs(options[k])}


def _layered(beneath: Entries, over: Entries) -> Entries:
    result = beneath | over
    for key in MERGED:
        if key in beneath and key in over and over[key].value is not None:
            result[key] = Entry(_pairs(beneath[key]) | _pairs(over[key]), over[key].place)
    return result


def _pairs(entry: Entry) -> dict[str, Any]:
    if entry.value is None or isinstance(entry.value, dict):
        return dict(entry.value or {})
    texts = [str(text) for text in (entry.value if isinstance(entry.value, list) else [entry.value])]
    for text in (text for text in texts if "=" not in text):
        raise InputError(f"'{text}' is not of the form NAME=VALUE", "Write {NAME: VALUE}.", entry.place)
    pairs: dict[str, Any] = {}
    for key, _, value in (pair.partition("=") for text in texts for pair in re.split(r",(?=[^,]*=)", text)):
        if pairs.setdefault(key.strip(), value.strip()) != value.strip():
            raise InputError(f"'{key.strip()}' is given twice", "Keep one, or list them under 'vary'.", entry.place)
    return pairs


def _spelt_out(options: Entries, unnamed: str, place: Place, room: int) -> list[JobEntry]:
    name, vary = options.pop("name", Entry(None, place)), options.pop("vary", Entry(None, place))
    axes = {key: _axis(key, entry) for key, entry in _options(vary.value, vary.place).items()}
    if math.prod(map(len, axes.values())) > room:
        raise InputError(f"the file makes more than {MAX_JOBS:,} jobs", "Split it, or use 'sites'.", place)
    jobs = []
    for chosen in itertools.product(*axes.values()):
        chosen_options, labels = options, [label for label, _ in chosen]
        for _, more in chosen:
            chosen_options = _layered(chosen_options, more)
        whole = "_".join(labels if name.value is None else [str(name.value), *labels]) or unnamed
        if not NAME.fullmatch(whole) or whole.endswith(".") or whole.casefold() in RESERVED:
            remedy = "Use up to 200 letters, digits, '_', '-' and '.', and start with a letter or digit."
            raise InputError(f"'{whole[:80]}' cannot name a job's folder", remedy, name.place)
        given = {key: entry for key, entry in chosen_options.items() if entry.value is not None}
        given |= {key: Entry(_pairs(given[key]), given[key].place) for key in MERGED if key in given}
        jobs.append(JobEntry(whole, given, dict(zip(axes, labels, strict=True)), place))
    return jobs


def _axis(key: str, entry: Entry) -> list[tuple[str, Entries]]:
    """Each value's label, and the options that it sets."""
    values = entry.value
    if not isinstance(values, Map | Seq) or not values or (key == BUNDLE and not isinstance(values, Map)):
        remedy = "Write {label: {option: value}, ...}." if key == BUNDLE else "Write [a, b] or {label: a, other: b}."
        raise InputError(f"'{key}' has no values to vary over", remedy, entry.place)
    indices: Any = list(values) if isinstance(values, Map) else range(len(values))
    entries = [Entry(values[index], values.places[index]) for index in indices]
    labels = list(values) if isinstance(values, Map) else _labels(list(values))
    options = [_options(item.value, item.place) if key == BUNDLE else {key: item} for item in entries]
    return list(zip(labels, options, strict=True))


def _labels(values: list[Any]) -> list[str]:
    """Of files: their names, or where those are all alike, as job.ini is, their folders' names."""

    def label(value: Any, by_folder: bool = False) -> str:
        if isinstance(value, dict):
            return "+".join(f"{key}={label(item)}" for key, item in value.items()) or "none"
        if isinstance(value, list):
            return "+".join(map(label, value)) or "none"
        text = "default" if value is None else value
        if re.search(r"\.[A-Za-z]\w*$", text):
            text = Path(text).parent.name if by_folder else Path(text).stem
        return re.sub(r"[^\w.=+-]+", "-", text).strip("-.") or "none"

    labels = [label(value) for value in values]
    return labels if len(set(labels)) == len(labels) else [label(value, True) for value in values]


def _queue(document: Any, place: Place) -> QueueSpec:
    entries = _options(document, place)
    queue = validated(QueueSpec, entries, place)
    if queue.cores % (queue.processes or 1):
        cause = f"{queue.cores} cores cannot be shared evenly by {queue.processes} processes"
        raise InputError(cause, "Give a number that divides the cores.", entries["processes"].place)
    if queue.host and queue.interface:
        raise InputError("'host' and 'interface' are both given", "Keep one of them.", entries["host"].place)
    return queue
