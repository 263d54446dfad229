"""The report's account of where its results came from: cautions, inputs and commands."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from hazard.api.psha.study import is_job, read_tree
from hazard.cautions import collected_warnings, collects_warnings
from hazard.errors import InputError
from hazard.files.parsing.entries import Entries, overrides_of
from hazard.files.parsing.text import number
from hazard.files.results.json_text import to_json
from hazard.files.results.result_folder import ResultFolder, Run
from hazard.files.results.superseded import EVALUATING, REISSUED_HASHES
from hazard.files.sites.site_files import SiteParameters, read_site
from hazard.files.trees.source_magnitudes import stated_magnitudes
from hazard.files.trees.tree_files import source_names
from hazard.ground_motion.base import USUAL_DAMPING
from hazard.provenance import UNSTATED, Provenance
from hazard.psha.model import Model
from hazard.report.document import Block, Box, Table, Text
from hazard.report.model_sections import StatedMagnitudes
from hazard.report.words import Words, damping_percent
from hazard.runs.output import sha256_of

DOUBT = ("assumed", "recalled", UNSTATED, "derived", "published")  # the order in which inputs are listed
OF_SITE = (*SiteParameters.model_fields, "profile", "column")
LONGEST_SETTING = 160


@dataclass(frozen=True)
class TreeReading:
    model: Model
    names: dict[str, str]  # of the sources that have one besides their id
    magnitudes: StatedMagnitudes | None  # a job's sources are known by their bins alone
    warnings: list[str]


@collects_warnings
def _read_again(path: Path, fix: dict[str, str], overrides: Entries, t: Words) -> TreeReading:
    model = read_tree(path, None, fix, overrides)
    warnings = list(dict.fromkeys([*collected_warnings(), *model.notes]))
    if is_job(path):
        return TreeReading(model, {}, None, warnings)
    names = source_names(path, "name_ja" if t.language == "ja" else "name")
    return TreeReading(model, names, partial(stated_magnitudes, path, model.tree, overrides), warnings)


class Trace:
    """`main` is the run that gave the answer."""

    def __init__(self, folder: ResultFolder, main: Run, t: Words) -> None:
        self.folder, self.main, self.t = folder, main, t

    @cached_property
    def states(self) -> dict[Provenance, str]:
        """Every input of every run, and whether its file is still as it was."""
        files = {(item.file, item.sha256): (item, run) for run in self.folder.runs for item in run.inputs}
        found = {key: self.folder.locate(*own)[1] if all(key) else "" for key, own in files.items()}
        return {item: found[item.file, item.sha256] for run in self.folder.runs for item in run.inputs}

    @cached_property
    def reading(self) -> TreeReading | str:
        """The main run's tree, read again from the same bytes; or why that cannot be."""
        run, t = self.main, self.t
        if not (files := run.files_of("tree") or [item for item in run.inputs if is_job(item.file)]):
            return t("These results do not come from a tree file.")
        stale = t("The tree or its tables have changed or moved since the run, so they are not shown.")
        if (path := self.folder.locate(files[-1], run)[0]) is None:
            return stale
        try:
            given = overrides_of({key: value for key, value in _pairs(run, "set").items() if key not in OF_SITE})
            reading = _read_again(path, _pairs(run, "fix"), given, t)
        except InputError as error:
            return t("The tree cannot be read again: {}", error)
        not_shown = {item for motion in reading.model.motions() for item in motion.provenance(())}
        hashes = {item.sha256 for item in reading.model.inputs_used(()) if item not in not_shown}
        reissued = (self.folder.locate(item, run)[0] for item in files if self.states[item] == "reissued")
        known = {"", *(item.sha256 for item in run.inputs), *map(sha256_of, filter(None, reissued))}
        return reading if hashes <= known else stale

    def damping(self, run: Run) -> float:
        """Of a run's spectra. The first release recorded only whether it was 5%: it is NaN if nothing else tells."""
        if run.damping is not None:
            return run.damping
        if not any(item.name == "damping correction" for item in run.inputs):
            return USUAL_DAMPING
        with suppress(KeyError, ValueError):
            return number(str(_pairs(run, "set")["damping"]))
        if same_study(run, self.main) and not isinstance(self.reading, str):
            dampings = {motion.model.damping for motion in self.reading.model.motions()}
            return dampings.pop() if len(dampings) == 1 else math.nan
        return math.nan

    def conventions(self, spectral: bool, horizontal: bool) -> Iterator[Block]:
        """What the main run's levels are levels of."""
        t, sentences = self.t, []
        if spectral and math.isnan(damping := self.damping(self.main)):
            sentences.append(t("The damping is not 5% on some branch, and was not recorded."))
        elif spectral:
            sentences.append(t("Spectra are at {} damping.", damping_percent(damping)))
        if horizontal and self.main.horizontal:
            listed = [t("{} ({})", t.term(kind), model) for model, kind in self.main.horizontal.items()]
            sentences.append(t("The horizontal is defined by each model: {}.", t.listed(listed)))
        yield from [Text(" ".join(sentences), "small")] if sentences else ()

    def site_parameters(self) -> list[str]:
        """Of a single site, if its file is as it was."""
        run = self.main
        with suppress(InputError):
            if not run.map and (files := run.files_of("site")) and all(self.states[f] == "unchanged" for f in files):
                given = overrides_of({k: v for k, v in _pairs(run, "set").items() if k in OF_SITE})
                site = read_site(self.folder.locate(files[-1], run)[0] or "", given).sites
                return [f"{name} = {values[0]:g}." for name, values in site.parameters.items()]
        return []

    def corrections(self) -> list[str]:
        """What has been corrected since the runs, after the commands whose results rest on it."""
        commands: dict[str, list[str]] = {}
        for run in self.folder.runs:
            for text in run.superseded:
                commands.setdefault(text, []).append(run.command)
        return [f"{self.t.listed(names)}: {self.t.term(text)}" for text, names in commands.items()]

    def cautions(self, left_out: list[str]) -> Iterator[Block]:
        t, runs = self.t, self.folder.runs
        openings = (run.notice.partition("Recalled, not checked:")[0].partition("Assumed:")[0].strip() for run in runs)
        lines = [t.term(text) for text in dict.fromkeys(openings) if text]
        for option, sentence in (
            ("fix", "Only a part of the tree, pinned with --fix: {}."),
            ("set", "Changed with --set: {}."),
        ):
            if given := _pairs(self.main, option):
                lines.append(t(sentence, t.listed([f"{key}={value}" for key, value in given.items()])))
        for standing, sentence in (("recalled", "Recalled, not checked: {}."), ("assumed", "Assumed: {}.")):
            if names := dict.fromkeys(item.name for item in self.states if item.standing == standing):
                lines.append(t(sentence, t.listed(list(map(t.term, names)))))
        if lines:
            yield Box(t("What these results rest on"), lines)
        if doubts := self.doubts() + left_out:
            yield Box(t("Check before use"), doubts)

    def doubts(self) -> list[str]:
        t, lines = self.t, []
        if changed := dict.fromkeys(Path(item.file).name for item, now in self.states.items() if now == "changed"):
            lines.append(t("These inputs have changed since they were used: {}.", t.listed(list(changed))))
        reissued = [i for i, now in self.states.items() if now == "reissued" and i.sha256 not in REISSUED_HASHES]
        if names := list(dict.fromkeys(Path(item.file).name for item in reissued)):
            lines.append(
                t("These files ship with hazard, and differ now from those that were used: {}.", t.listed(names))
            )
        if self.folder.altered:
            lines.append(
                t(
                    "These results have been changed or removed since they were written: {}.",
                    t.listed(self.folder.altered),
                )
            )
        if others := [run.command for run in self.folder.runs if not same_study(run, self.main)]:
            sentence = "These commands used another site, tree, --fix or --set than '{}' did: {}."
            lines.append(t(sentence, self.main.command, t.listed(others)))
        return [*lines, *self._unlike_runs(), *self._new_warnings()]

    def _unlike_runs(self) -> Iterator[str]:
        t, runs = self.t, self.folder.runs
        dampings = [
            (run.command, damping_percent(self.damping(run)))
            for run in runs
            if run.damping is not None or run.command in EVALUATING
        ]
        horizontals = [
            (run.command, t.listed(sorted(set(map(t.term, run.horizontal.values()))))) for run in runs if run.horizontal
        ]
        for sentence, pairs in (
            ("The commands differ in damping, so their spectra cannot be compared: {}.", dampings),
            ("The commands differ in their definition of the horizontal: {}.", horizontals),
        ):
            if len({value for _, value in pairs}) > 1:
                yield t(sentence, t.listed([t("{} ({})", *pair) for pair in dict.fromkeys(pairs)]))

    def _new_warnings(self) -> Iterator[str]:
        """The first release may have taken the same tree otherwise than the page now shows it."""
        if self.main.damping is None and not self.main.horizontal and not isinstance(self.reading, str):
            said = {text.rpartition(": ")[2] for text in self.main.warnings}
            for text in self.reading.warnings:
                if text.rpartition(": ")[2] not in said:
                    yield self.t("This release warns of the tree, as the run did not: {}", text)

    def warnings(self) -> Iterator[Block]:
        said: dict[str, list[str]] = {}
        for run in self.folder.runs:
            for text in run.warnings:
                said.setdefault(text, []).append(run.command)
        if said:
            yield Text(self.t("Warnings of the runs"), "heading")
            yield from (Text(f"{', '.join(commands)}: {text}") for text, commands in said.items())

    def inputs(self) -> Iterator[Block]:
        t, rows = self.t, list[list[str | list[Text]]]()
        for item in sorted(
            self.states, key=lambda own: DOUBT.index(own.standing) if own.standing in DOUBT else len(DOUBT)
        ):
            parts = [Text(text) for text in (item.value, item.source) if text]
            if item.sha256:
                state = "since reissued with hazard" if self.states[item] == "reissued" else self.states[item]
                parts += [Text(t("{} ({})", item.file, t.term(state)), "small"), Text(item.sha256, "code")]
            rows.append([t.term(item.name), t.term(item.standing), parts])
        legend = t(
            "Published: as printed in its source. Derived: computed from published values. Recalled: from memory, "
            "and not checked. Assumed: chosen without a source. User: yours, with no standing stated."
        )
        yield Text(legend)
        caption = t(
            "Every input, the least certain first. Each file was hashed when it was used, and again for this report."
        )
        yield Table(caption, [t("Input"), t("Standing"), t("Value, source, file and SHA-256")], rows, 3)

    def commands(self) -> Iterator[Block]:
        t = self.t
        if self.corrections():
            yield Text(t("These commands gave the results, in this order. Run them again to get corrected ones."))
        else:
            yield Text(t("With the inputs above, these commands give the results again, in this order."))
        for run in self.folder.runs:
            yield Text(run.command, "heading")
            yield Text(run.call or f"hazard {run.command}", "code")
            yield Text(
                t(
                    "Run with hazard {}, in {}. Its files here: {}.",
                    run.package_version,
                    run.directory or ".",
                    t.listed(run.files),
                ),
                "small",
            )
            settings = [
                f"{key} = {_short(value)}" for key, value in run.settings.items() if value not in (None, {}, [])
            ]
            yield Text(t("Settings: {}", "; ".join(settings)), "small")
        if self.folder.left_over:
            sentence = "These files in the folder are left from runs that were since replaced, and are not used: {}."
            yield Text(t(sentence, t.listed(self.folder.left_over)))


def same_study(run: Run, main: Run) -> bool:
    """Several files may go by one name, as zone outlines do, and one command may use more of them than another."""
    if not (run.files_of("tree") and main.files_of("tree")):
        return True
    ours, theirs = _hashes_by_name(run), _hashes_by_name(main)
    if not all(ours[name] <= theirs[name] or ours[name] >= theirs[name] for name in ours.keys() & theirs.keys()):
        return False
    for kind in ("site", "tree"):
        first, second = _documents(run, kind), _documents(main, kind)
        if first and second and first != second:
            return False
    return all(_pairs(run, option) == _pairs(main, option) for option in ("fix", "set"))


def _hashes_by_name(run: Run) -> dict[str, set[str]]:
    hashes: dict[str, set[str]] = {}
    for item in run.inputs:
        if item.sha256 and item.sha256 not in REISSUED_HASHES:
            hashes.setdefault(item.name, set()).add(item.sha256)
    return hashes


def _documents(run: Run, kind: str) -> list[str]:
    files = [item for item in run.files_of(kind) if item.file.lower().endswith(("ml", "json"))]
    return [] if any(item.sha256 in REISSUED_HASHES for item in files) else [item.sha256 for item in files]


def _pairs(run: Run, option: str) -> dict[str, str]:
    return dict(run.settings.get(option) or {})


def _short(value: object) -> str:
    text = value if isinstance(value, str) else to_json(value)
    return text if len(text) <= LONGEST_SETTING else text[:LONGEST_SETTING].rpartition(",")[0] + ", …"
