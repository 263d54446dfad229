"""The `sources` section of a tree file: single sources, and templates for the rows of a table."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from hazard.error_collection import complain, skipping, unless_skipped
from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.entries import Entries, Entry, check_keys, entries_of
from hazard.files.parsing.tables import folded
from hazard.files.parsing.text import plain
from hazard.files.trees.model_settings import Beside, beside_their_model
from hazard.files.trees.source_specs import ALTERNATIVES, KINDS, SOURCE_KEYS
from hazard.files.trees.source_tables import SourceTable, read_source_table

MOTION = "ground_motion."  # the prefix of ground-motion settings among a source's entries
GROUP_KEYS = ("table", "labels", "when")
NAME_KEYS = ("name", "name_ja")


class Text(Entry):
    """A name, which stands for itself even if it starts with $."""


class Blank(Entry):
    """The dip direction of an empty cell."""


def column_named_by(value: object) -> str | None:
    return folded(value[1:]) if isinstance(value, str) and value.startswith("$") else None


@dataclass
class SourceEntries:
    """A source as it is written, before any branch is taken."""

    id: str
    group: str
    place: Place
    entries: Entries
    labels: Entries = field(default_factory=dict)  # columns that only the tree's conditions refer to
    rows: list[Entries] = field(default_factory=list)  # table rows, where they are the source's cases
    when: Entry | None = None
    table: SourceTable | None = None  # that it is a row of

    def amended(self, entries: Entries) -> "SourceEntries":
        """With these keys in place of its own, and of those of its cases."""
        rows = [{k: e for k, e in overlaid(row, entries).items() if k not in entries} for row in self.rows]
        return replace(self, entries=overlaid(self.entries, entries), rows=rows)

    def is_blank(self, entry: Entry) -> bool:
        """Whether it stands for an empty cell of this source's row."""
        column = column_named_by(entry.value)
        if self.table and column in self.table.columns:
            return not any(column in cells for cells in (self.labels, self.entries, *self.rows))
        return isinstance(entry, Blank)

    def lookup(self, entry: Entry) -> Entry:
        """`$name` stands for this source's value in that column."""
        if not isinstance(entry.value, str) or not entry.value.startswith("$") or isinstance(entry, Text):
            return entry
        name = folded(entry.value[1:])
        if found := self.labels.get(name) or self.entries.get(name):
            return found
        if self.table and name in self.table.columns:
            remedy = "Give it one, the same in each of its rows; or give the key under 'defaults'."
            raise InputError(f"it has no value in column '{name}', which {entry.place} asks for", remedy, self.place)
        raise unknown(f"column of source '{self.id}':", name, self.entries | self.labels, entry.place)


def settings_of(document: object, place: Place, also: Collection[str] = ()) -> Entries:
    """Source keys, with those under `ground_motion` brought to the same level."""
    entries = _with_texts(entries_of(document, place))
    if "dip_dir" in entries and "dip_direction" not in entries:
        entries["dip_direction"] = entries.pop("dip_dir")
    check_keys({key: entry.place for key, entry in entries.items()}, (*SOURCE_KEYS, "ground_motion", *also), entries)
    if motion := entries.pop("ground_motion", None):
        entries |= motion_entries(motion)
    return entries


def motion_entries(motion: Entry) -> Entries:
    if isinstance(motion.value, str):
        return {MOTION + "model": motion}
    return {MOTION + key: entry for key, entry in beside_their_model(entries_of(motion.value, motion.place)).items()}


def overlaid(base: Entries, over: Entries) -> Entries:
    result = base | over
    for key, entry in over.items():
        if isinstance(entry, Beside) and key in base:
            result[key] = entry.over(base[key])
    for keys in ALTERNATIVES:
        if over.keys().isdisjoint(keys):
            continue
        given = [key for key in keys if key in over and over[key].value is not None]
        if len(given) > 1:
            complain(InputError(f"both {given[0]} and {given[1]} are given", "Keep one of them.", over[given[1]].place))
        for key in keys:
            if given and key != given[0]:
                result.pop(key, None)
    return result


def read_sources(sections: list[Entries], defaults: Entries) -> dict[str, SourceEntries]:
    """`sections` has one item for each file, base first. Later ones amend or (with null) remove earlier ones."""
    merged: dict[str, tuple[Place, Entries | None]] = {}
    later: dict[str, set[str]] = {}  # keys that an extension gives to a table's sources, in place of its columns
    for section in sections:
        for key, entry in section.items():
            if entry.value is None:
                merged[key] = (entry.place, None)
                continue
            place, earlier = merged.get(key, (entry.place, None))
            with skipping("source"):
                given = settings_of(entry.value, entry.place, GROUP_KEYS)
                merged[key] = (place, overlaid(earlier or {}, given))
                later[key] = later[key] | given.keys() - GROUP_KEYS if earlier and "table" not in given else set()
    defined = {key for section in sections for key, entry in section.items() if entry.value is not None}
    sources: dict[str, SourceEntries] = {}
    amendments = {}
    for key, (place, entries) in merged.items():
        if entries is not None and ("kind" in entries or "table" in entries):
            expanded, extension = [], {name: entry for name, entry in entries.items() if name in later[key]}
            with skipping("source"):
                expanded = _expand(key, place, entries)
            for source in expanded:
                if source.id in sources or (source.id != key and "table" in (merged.get(source.id, (0, {}))[1] or {})):
                    complain(InputError(f"source id '{source.id}' is used twice", "Rename one.", source.place))
                sources[source.id] = source.amended(extension) if extension else source
        else:
            amendments[key] = (place, entries)
    for key, (place, entries) in amendments.items():
        if key not in sources and (entries is not None or key not in defined):
            error = unknown("source", key, sources)
            error = InputError(error.cause, f"A new source needs a 'kind'. {error.remedy}", place)
            complain(unless_skipped("source", error))
        elif entries is None:
            sources.pop(key, None)
        else:
            sources[key].when = entries.pop("when", sources[key].when)
            sources[key] = sources[key].amended(entries)
    whole = {}
    for source in sources.values():
        with skipping("source"):
            keys = KINDS[kind_of(source.entries, source.place)].model_fields
            taken = {key: entry for key, entry in defaults.items() if key in keys or key.startswith(MOTION)}
            given = {key: e for key, e in source.entries.items() if not (key in taken and source.is_blank(e))}
            source.entries = overlaid(taken, given)
            whole[source.id] = source
    return whole


def kind_of(entries: Entries, place: Place) -> str:
    if "kind" not in entries or entries["kind"].value is None:
        raise InputError("the source has no 'kind'", f"Add one of: {', '.join(KINDS)}.", place)
    if (kind := plain(str(entries["kind"].value)).lower()) not in KINDS:
        raise unknown("kind of source", kind, KINDS, entries["kind"].place)
    return kind


def _expand(key: str, place: Place, entries: Entries) -> list[SourceEntries]:
    template = {name: entry for name, entry in entries.items() if name not in GROUP_KEYS}
    if "table" not in entries:
        return [SourceEntries(key, key, place, template, when=entries.get("when"))]
    listed = entries["labels"].value if "labels" in entries else []
    labels = [folded(str(label)) for label in (listed if isinstance(listed, list) else [listed])]
    labels += [column for entry in template.values() if (column := column_named_by(entry.value))]
    kind = plain(str(template["kind"].value)).lower() if "kind" in template else ""
    table = read_source_table(key, entries["table"], labels, kind)
    rows: dict[str, list[Entries]] = {}
    for row in filter(None, table.rows):
        if "id" not in row:
            complain(InputError("the row has no id", "Give it one.", next(iter(row.values())).place))
            continue
        rows.setdefault(plain(row["id"].value), []).append(_with_texts(row))
    return [_from_rows(name, key, cases, template, table, entries.get("when")) for name, cases in rows.items()]


def _with_texts(entries: Entries) -> Entries:
    for key in NAME_KEYS:
        if entry := entries.get(key):
            entries[key] = Text(entry.value, entry.place, entry.provenance)
    return entries


def _from_rows(
    source: str, group: str, rows: list[Entries], template: Entries, table: SourceTable, when: Entry | None
) -> SourceEntries:
    first, cases = rows[0], any("case" in row for row in rows)
    if len(rows) > 1 and not cases:
        remedy = "Rename one, or add columns 'case' and 'weight' if the rows are alternatives."
        complain(InputError(f"source id '{source}' is repeated", remedy, rows[1]["id"].place))
        rows = rows[:1]
    if "weight" in first and not cases:
        complain(InputError("the row has a weight but no case", "Name its case.", first["id"].place))
    common = first
    for row in rows[1:]:
        common = {key: entry for key, entry in common.items() if key in row and row[key].value == entry.value}
    entries = overlaid(template, {key: entry for key, entry in common.items() if key in SOURCE_KEYS})
    if table.states_dip_direction and "trace" in first and "dip_direction" not in first | entries:
        entries["dip_direction"] = Blank("unknown", first["id"].place)
    labels = {key: entry for key, entry in common.items() if key not in SOURCE_KEYS}
    for key in NAME_KEYS:  # unless it is the name of a column
        if key in template and key not in common and (column := column_named_by(template[key].value)) in table.columns:
            entries |= _with_texts({key: common.get(str(column), Entry(None, first["id"].place))})
    return SourceEntries(source, group, first["id"].place, entries, labels, rows if cases else [], when, table)
