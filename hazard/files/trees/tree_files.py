"""Read a tree file, and all that it names, into a model."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.entries import (
    FILE_KEYS,
    SET,
    Entries,
    Entry,
    Layer,
    check_keys,
    entries_of,
    placed,
    read_layers,
    validated,
)
from hazard.files.parsing.text import plain
from hazard.files.sites.site_files import SiteParameters
from hazard.files.trees.deterministic import read_deterministic
from hazard.files.trees.doubts import tree_doubts
from hazard.files.trees.model_settings import ModelSettings
from hazard.files.trees.motion_specs import MotionReader, MotionSpec, magnitude_line, option_spec
from hazard.files.trees.sets import pinned, read_sets
from hazard.files.trees.source_depths import depth_doubts
from hazard.files.trees.source_rates import magnitude_rates, magnitude_scale, relation_of, renewal_of
from hazard.files.trees.source_shapes import ShapeReader
from hazard.files.trees.source_specs import KINDS, SOURCE_KEYS, SourceSpec, idle_keys
from hazard.files.trees.sources import MOTION, Source, kind_of, motion_entries, overlaid, read_sources, settings_of
from hazard.gathering import Consequence, skipped, skipping
from hazard.ground_motion.registry import model_class
from hazard.logic_tree.graph import EndBranch, LogicTree
from hazard.provenance import Provenance
from hazard.psha.model import DistanceLimit, Model, Variant

TREE_KEYS = (*FILE_KEYS, "disclaimer", "notes", "defaults", "ground_motion", "sources", "branch_sets", "deterministic")


def read_model(
    name: str | Path,
    named_at: Place | None = None,
    fix: Mapping[str, str] | None = None,
    overrides: Entries | None = None,
    refine: int = 1,
) -> Model:
    layers = read_layers("tree", name, named_at)
    for layer in layers:
        check_keys(layer.document.places, TREE_KEYS, layer.document)
    sources = _sources(layers)
    if not sources and not skipped("source"):
        raise InputError("the tree has no sources", "List some under 'sources'.", layers[-1].document.place)
    set_sections = [
        Entry(layer.document.get("branch_sets") or [], layer.document.places.get("branch_sets", layer.document.place))
        for layer in layers
    ]
    whole, standings = read_sets(set_sections, sources)
    files = [layer.document.place.file for layer in layers]
    doubts = list(tree_doubts(whole, set_sections, sources, _defaults(layers), files))
    tree, fix_notes = pinned(whole, fix or {})
    builder = _VariantBuilder(whole, overrides or {}, refine)
    variants = [builder.checked(end, sources[end.source]) if end.present else None for end in tree.end_branches]
    builder.check_overrides()
    if not any(variants) and (skipped("variant") or skipped("source")):
        raise Consequence("no source could be read")
    if not any(variants):
        raise InputError("no source is left in the tree", "Pin fewer branch sets.", layers[-1].document.place)
    weights = [standings[s.id] for s in tree.sets.values() if s.id in standings and len(s.branches) > 1]
    disclaimer = next((str(entry.value) for entry in reversed(_section(layers, "disclaimer"))), "")
    notes = [str(n) for e in _section(layers, "notes") for n in (e.value if isinstance(e.value, list) else [e.value])]
    provenance = (*weights, *(layer.provenance for layer in layers))
    notes += [*doubts, *fix_notes, *builder.idle_notes(), *_stray_regions(tree, sources)]
    notes += depth_doubts((end.source, v) for end, v in zip(tree.end_branches, variants, strict=True) if v)
    describe = cache(lambda end: builder.described(end, sources[end.source]))
    strict_in = "" if overrides else layers[-1].document.place.file
    deterministic = read_deterministic(_section(layers, "deterministic"), strict_in, whole, sources, describe)
    return Model(layers[-1].name, tree, variants, provenance, disclaimer, tuple(notes), *deterministic)


def source_names(tree: Path, key: str) -> dict[str, str]:
    """By id, the `name` or `name_ja` of each source that has one."""
    named = {id: source.entries.get(key) for id, source in _sources(read_layers("tree", tree)).items()}
    return {id: str(entry.value) for id, entry in named.items() if entry and entry.value}


def _sources(layers: list[Layer]) -> dict[str, Source]:
    sections = [entries_of(entry.value, entry.place) for entry in _section(layers, "sources")]
    return read_sources(sections, _defaults(layers))


def _stray_regions(tree: LogicTree, sources: dict[str, Source]) -> list[str]:
    """Where branch sets choose the models, a mistyped region would take the file's own model unseen."""
    sets = [s for s in tree.sets.values() if any(MOTION + "model" in branch.values for branch in s.branches)]
    chosen = {source for branch_set in sets for source in branch_set.sources}
    regions = [s.entries.get("region") for s in sources.values() if chosen and s.id not in chosen]
    first = {entry.value: entry.place for entry in reversed(regions) if entry and isinstance(entry.value, str)}
    return [
        f"{place}: no branch set chooses a ground-motion model for region '{name}'." for name, place in first.items()
    ]


def _section(layers: list[Layer], key: str) -> list[Entry]:
    return [Entry(x.document[key], x.document.places[key]) for x in layers if x.document.get(key) is not None]


def _defaults(layers: list[Layer]) -> Entries:
    defaults: Entries = {}
    for layer in layers:
        for entry in _section([layer], "defaults"):
            defaults = overlaid(defaults, settings_of(entry.value, entry.place))
        for entry in _section([layer], "ground_motion"):
            defaults = overlaid(defaults, motion_entries(entry))
    return defaults


def _stated(earlier: Iterable[Provenance], entries: Entries) -> tuple[Provenance, ...]:
    return tuple(dict.fromkeys([*earlier, *(entry.provenance for entry in entries.values() if entry.provenance)]))


# A variant, its keys, its magnitude scale, and the inputs that it rests on besides those of its ground motion.
_Built = tuple[Variant, SourceSpec, str, tuple[Provenance, ...]]


class _VariantBuilder:
    def __init__(self, tree: LogicTree, overrides: Entries, refine: int) -> None:
        self.tree, self.overrides, self.refine = tree, overrides, refine
        self.motions, self.model_settings, self.shapes = MotionReader(), ModelSettings(), ShapeReader(refine)
        self._source, self._earthquakes = "", dict[tuple, _Built]()
        self.settable: set[str] = set()
        self.matters: dict[tuple[str, Place], bool] = {}  # whether a key, as written at a place, ever has an effect

    def variant(self, end: EndBranch, source: Source) -> Variant:
        return self.described(end, source)[0]

    def described(self, end: EndBranch, source: Source) -> tuple[Variant, SourceSpec, str]:
        """With its keys and its magnitude scale."""
        try:
            entries, motion_keys = self._entries(end, source)
            if source.id != self._source:
                self._source, self._earthquakes = source.id, {}
            # Branches that differ in their ground motion alone have the very same entries, and so the same earthquakes.
            same_entries = (*entries, *map(id, entries.values()), id(motion_keys.get("magnitude_conversion")))
            if known := self._earthquakes.get(same_entries):
                first, spec, scale, used = known
                motion = self.motions.motion(motion_keys, source.place, scale)
                if ("xeq_km" in motion.model.requires) == ("xeq_km" in first.motion.model.requires):
                    return replace(first, motion=motion, provenance=_stated(used, motion_keys)), spec, scale
            self._earthquakes[same_entries] = known = self._built(source, entries, motion_keys)
            return known[:3]
        except InputError as error:
            path = ", ".join(f"{self.tree.sets[set_id].name}={branch}" for set_id, branch in end.choices)
            subject = f"source '{source.id}' ({path})" if path else f"source '{source.id}'"
            raise InputError(f"{subject}: {error.cause}", error.remedy, error.place or source.place) from None

    def _built(self, source: Source, entries: Entries, motion_keys: Entries) -> _Built:
        spec = validated(KINDS[kind_of(entries, source.place)], entries, source.place)
        scale = magnitude_scale(spec, entries)
        motion = self.motions.motion(motion_keys, source.place, scale)

        def line(wanted: str) -> tuple[float, float]:
            return magnitude_line(motion_keys, scale, wanted, "a relation that it uses")

        ruptures, files = self.shapes.ruptures(source.id, spec, entries, line, "xeq_km" in motion.model.requires)
        magnitudes, rates = magnitude_rates(spec, entries, self.refine, ruptures, line)
        renewal = renewal_of(spec, rates.sum())
        idle = idle_keys(spec)
        for key in spec.model_fields_set:
            written = key, entries[key].place
            self.matters[written] = key not in idle or self.matters.get(written, False)
        unused = () if renewal else ("aperiodicity", "elapsed_yr")
        used = _stated(files, {key: entry for key, entry in entries.items() if key not in unused})
        limit = DistanceLimit((spec.max_distance_km,)) if spec.max_distance_km else DistanceLimit()
        provenance = _stated(used, motion_keys)
        return Variant(ruptures, magnitudes, rates, motion, limit, renewal, provenance, source.place), spec, scale, used

    def checked(self, end: EndBranch, source: Source) -> Variant | None:
        """While errors are gathered, one part of a source must not hide the errors of another."""
        with skipping("variant"):
            return self.variant(end, source)
        subject = f"source '{source.id}'"
        with skipping(), placed(source.place, subject):
            entries, motion_keys = self._entries(end, source)
            with skipping(), placed(source.place, subject):
                self.motions.motion(motion_keys, source.place)
            spec = validated(KINDS[kind_of(entries, source.place)], entries, source.place)
            with skipping(), placed(source.place, subject):
                relation_of(spec, entries)
            ruptures, _ = self.shapes.ruptures(source.id, spec, entries, lambda _: (1.0, 0.0), False)
            renewal_of(spec, magnitude_rates(spec, entries, self.refine, ruptures, lambda _: (1.0, 0.0))[1].sum())
        return None

    def _entries(self, end: EndBranch, source: Source) -> tuple[Entries, Entries]:
        """The source's own keys, then each branch's, then --set: for the source, and for its ground motion."""
        entries = source.entries
        for set_id, branch in end.choices:
            if (branch_set := self.tree.sets[set_id]).acts_on(source.id):
                entries = overlaid(entries, branch_set.branch(branch).values)
        keys = {key: source.lookup(entry) for key, entry in entries.items() if not key.startswith(MOTION)}
        motion = {key.removeprefix(MOTION): entry for key, entry in entries.items() if key.startswith(MOTION)}
        model = self.overrides.get("model") or (source.lookup(motion["model"]) if "model" in motion else None)
        if self.overrides:
            options = set(MotionSpec.model_fields)
            if model:
                with placed(model.place):
                    options = set(option_spec(model_class(plain(str(model.value)))).model_fields)
            self.settable |= options | keys.keys()
            keys |= {key: entry for key, entry in self.overrides.items() if key in keys}
            motion |= {key: entry for key, entry in self.overrides.items() if key in options}
        return keys, self.model_settings.of(motion, model, source.lookup)

    def idle_notes(self) -> list[str]:
        """One for each key and file, at its first line."""
        idle = {(key, place.file): place for (key, place), used in reversed(self.matters.items()) if not used}
        return [f"{place}: {key} has no effect on a source of this form." for (key, _), place in sorted(idle.items())]

    def check_overrides(self) -> None:
        for key in self.overrides.keys() - self.settable:
            if key in SOURCE_KEYS:
                raise InputError(f"no source has a '{key}' to replace", "Add it in a tree that extends this one.", SET)
            raise unknown("key", key, [*sorted(self.settable), *SiteParameters.model_fields], SET)
