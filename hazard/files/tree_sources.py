"""The `sources` section of a tree file: single sources, and templates for the rows of a table."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from hazard.errors import InputError, Place, unknown
from hazard.files.entries import Entries, Entry, check_keys, entries_of, respell
from hazard.files.own_results import inherited, resting_on
from hazard.files.shipped import find_data
from hazard.files.source_specs import ALTERNATIVES, KINDS, SOURCE_KEYS
from hazard.files.tables import read_table
from hazard.files.text import InputFile, plain
from hazard.gathering import complain, skipping, unless_skipped

MOTION = "ground_motion."  # the prefix of ground-motion settings among a source's entries
# What `hazard catalog` writes beside a zone's own keys.
CATALOG_COLUMNS = (
    *("events", "years", "b_sigma", "rate_sigma", "b_aki_utsu", "b_aki_utsu_sigma"),
    *("m_complete", "m_max_observed", "m_max_model1", "m_max_model2"),
)
GROUP_KEYS = ("table", "labels", "when")


@dataclass
class Source:
    id: str
    group: str
    place: Place
    entries: Entries
    labels: Entries = field(default_factory=dict)  # columns that only the tree's conditions refer to
    rows: list[Entries] = field(default_factory=list)  # table rows, where they are the source's cases
    when: Entry | None = None

    def amended(self, entries: Entries) -> "Source":
        """With these keys in place of its own, and of those of its cases."""
        rows = [{k: e for k, e in overlaid(row, entries).items() if k not in entries} for row in self.rows]
        return replace(self, entries=overlaid(self.entries, entries), rows=rows)

    def lookup(self, entry: Entry) -> Entry:
        """`$name` stands for this source's value in that column."""
        if not isinstance(entry.value, str) or not entry.value.startswith("$"):
            return entry
        known, name = self.entries | self.labels, entry.value[1:].lower()
        if name not in known:
            raise unknown(f"column of source '{self.id}':", name, known, entry.place)
        return known[name]


def settings_of(document: object, place: Place, also: Collection[str] = ()) -> Entries:
    """Source keys, with those under `ground_motion` brought to the same level."""
    entries = entries_of(document, place)
    check_keys({key: entry.place for key, entry in entries.items()}, (*SOURCE_KEYS, "ground_motion", *also), entries)
    if motion := entries.pop("ground_motion", None):
        entries |= motion_entries(motion)
    return entries


def motion_entries(motion: Entry) -> Entries:
    if isinstance(motion.value, str):
        return {MOTION + "model": motion}
    return {MOTION + key: entry for key, entry in entries_of(motion.value, motion.place).items()}


def overlaid(base: Entries, over: Entries) -> Entries:
    result = base | over
    for keys in ALTERNATIVES:
        given = [key for key in keys if key in over and over[key].value is not None]
        if len(given) > 1:
            complain(InputError(f"both {given[0]} and {given[1]} are given", "Keep one of them.", over[given[1]].place))
        for key in keys:
            if given and key != given[0]:
                result.pop(key, None)
    return result


def read_sources(sections: list[Entries], defaults: Entries) -> dict[str, Source]:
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
    sources: dict[str, Source] = {}
    amendments = {}
    for key, (place, entries) in merged.items():
        if entries is not None and ("kind" in entries or "table" in entries):
            expanded = []
            with skipping("source"):
                expanded = _expand(key, place, entries)
            for source in expanded:
                if source.id in sources or (source.id != key and "table" in (merged.get(source.id, (0, {}))[1] or {})):
                    complain(InputError(f"source id '{source.id}' is used twice", "Rename one.", source.place))
                sources[source.id] = source.amended({k: e for k, e in entries.items() if k in later[key]})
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
            own = {key: entry for key, entry in defaults.items() if key in keys or key.startswith(MOTION)}
            whole[source.id] = replace(source, entries=overlaid(own, source.entries))
    return whole


def kind_of(entries: Entries, place: Place) -> str:
    if "kind" not in entries or entries["kind"].value is None:
        raise InputError("the source has no 'kind'", f"Add one of: {', '.join(KINDS)}.", place)
    if (kind := plain(str(entries["kind"].value)).lower()) not in KINDS:
        raise unknown("kind of source", kind, KINDS, entries["kind"].place)
    return kind


def _expand(key: str, place: Place, entries: Entries) -> list[Source]:
    template = {name: entry for name, entry in entries.items() if name not in GROUP_KEYS}
    if "table" not in entries:
        return [Source(key, key, place, template, when=entries.get("when"))]
    named = entries["table"]
    table = read_table(InputFile.read(find_data(str(named.value), named.place), named.place), ["id"])
    listed = entries["labels"].value if "labels" in entries else []
    labels = [str(label).lower() for label in (listed if isinstance(listed, list) else [listed])]
    for column in list(table.columns):
        if column not in ("id", "case", "weight", *CATALOG_COLUMNS, *SOURCE_KEYS, *labels):
            error = unknown("column", column, [*SOURCE_KEYS, *labels])
            complain(InputError(error.cause, f"Correct it, or list it under 'labels'. {error.remedy}", table.header))
            respell(table.columns.stored, column, ["case", "weight", *SOURCE_KEYS, *labels])
    doubts = inherited(table.file.path)
    standing = {column: resting_on(table.provenance(key, column), doubts) for column in table.columns}
    rows: dict[str, list[Entries]] = {}
    for number in range(len(table.lines)):
        cells = {column: cells[number] for column, cells in table.columns.items() if cells[number]}
        row = {column: Entry(cell, table.place(number), standing[column]) for column, cell in cells.items()}
        if "id" not in row:
            complain(InputError("the row has no id", "Give it one.", table.place(number)))
            continue
        rows.setdefault(plain(cells["id"]), []).append(row)
    return [replace(_from_rows(id, key, own, template), when=entries.get("when")) for id, own in rows.items()]


def _from_rows(source: str, group: str, rows: list[Entries], template: Entries) -> Source:
    first, cases = rows[0], any("case" in row for row in rows)
    if len(rows) > 1 and not cases:
        remedy = "Rename one, or add columns 'case' and 'weight' if the rows are alternatives."
        complain(InputError(f"source id '{source}' is repeated", remedy, rows[1]["id"].place))
        rows = rows[:1]
    if "weight" in first and not cases:
        complain(InputError("the row has a weight but no case", "Name its case.", first["id"].place))
    common = {k: e for k, e in first.items() if all(k in row and row[k].value == e.value for row in rows)}
    entries = overlaid(template, {key: entry for key, entry in common.items() if key in SOURCE_KEYS})
    labels = {key: entry for key, entry in common.items() if key not in SOURCE_KEYS}
    return Source(source, group, first["id"].place, entries, labels, rows if cases else [])
