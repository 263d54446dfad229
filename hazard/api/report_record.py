"""The report's account of where its results came from: cautions, inputs and commands."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from hazard.api.study import is_job, read_tree
from hazard.errors import InputError
from hazard.files.entries import overrides_of
from hazard.files.record import to_json
from hazard.files.result_folder import ResultFolder, Run
from hazard.files.site_files import SiteParameters, read_site
from hazard.files.tree_files import source_names
from hazard.provenance import UNSTATED, Provenance
from hazard.psha.model import Model
from hazard.report.document import Block, Box, Table, Text
from hazard.report.words import Words

DOUBT = ("assumed", "recalled", UNSTATED, "derived", "published")  # the order in which inputs are listed
OF_SITE = (*SiteParameters.model_fields, "profile", "column")
LONGEST_SETTING = 160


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

    def model(self) -> tuple[Model, dict[str, str]] | str:
        """The main run's model and its sources' names, read again from the same bytes; or why that cannot be."""
        run, t = self.main, self.t
        if not (files := run.files_of("tree") or [item for item in run.inputs if is_job(item.file)]):
            return t("These results do not come from a tree file.")
        stale = t("The tree or its tables have changed or moved since the run, so they are not shown.")
        if (path := self.folder.locate(files[-1], run)[0]) is None:
            return stale
        try:
            given = overrides_of({key: value for key, value in _pairs(run, "set").items() if key not in OF_SITE})
            model = read_tree(path, None, _pairs(run, "fix"), given)
        except InputError as error:
            return t("The tree cannot be read again: {}", error)
        if not {item.sha256 for item in model.inputs_used(())} <= {"", *(item.sha256 for item in run.inputs)}:
            return stale
        return model, {} if is_job(path) else source_names(path, "name_ja" if t.language == "ja" else "name")

    def site_parameters(self) -> list[str]:
        """Of a single site, if its file is as it was."""
        run = self.main
        with suppress(InputError):
            if not run.map and (files := run.files_of("site")) and all(self.states[f] == "unchanged" for f in files):
                given = overrides_of({k: v for k, v in _pairs(run, "set").items() if k in OF_SITE})
                site = read_site(self.folder.locate(files[-1], run)[0] or "", given).sites
                return [f"{name} = {values[0]:g}." for name, values in site.parameters.items()]
        return []

    def cautions(self) -> Iterator[Block]:
        t, runs = self.t, self.folder.runs
        openings = (run.notice.partition("Recalled, not checked:")[0].partition("Assumed:")[0].strip() for run in runs)
        lines = [t.term(text) for text in dict.fromkeys(openings) if text]
        for standing, sentence in (("recalled", "Recalled, not checked: {}."), ("assumed", "Assumed: {}.")):
            if names := dict.fromkeys(item.name for item in self.states if item.standing == standing):
                lines.append(t(sentence, t.listed(list(map(t.term, names)))))
        if lines:
            yield Box(t("What these results rest on"), lines)
        if doubts := self.doubts():
            yield Box(t("Check before use"), doubts)

    def doubts(self) -> list[str]:
        t, lines = self.t, []
        if changed := dict.fromkeys(Path(item.file).name for item, now in self.states.items() if now == "changed"):
            lines.append(t("These inputs have changed since they were used: {}.", t.listed(list(changed))))
        if self.folder.altered:
            lines.append(
                t(
                    "These results have been changed or removed since they were written: {}.",
                    t.listed(self.folder.altered),
                )
            )
        if others := [run.command for run in self.folder.runs if not _same_study(run, self.main)]:
            sentence = "These commands used another site, tree, --fix or --set than '{}' did: {}."
            lines.append(t(sentence, self.main.command, t.listed(others)))
        return lines

    def warnings(self) -> Iterator[Block]:
        said: dict[str, list[str]] = {}
        for run in self.folder.runs:
            for text in run.warnings:
                said.setdefault(text, []).append(run.command)
        if said:
            yield Text(self.t("Warnings of the runs"), "heading")
            yield from (Text(f"{', '.join(commands)}: {text}", "small") for text, commands in said.items())

    def inputs(self) -> Iterator[Block]:
        t, rows = self.t, list[list[str | list[Text]]]()
        for item in sorted(
            self.states, key=lambda own: DOUBT.index(own.standing) if own.standing in DOUBT else len(DOUBT)
        ):
            parts = [Text(text) for text in (item.value, item.source) if text]
            if item.sha256:
                parts += [Text(t("{} ({})", item.file, t.term(self.states[item])), "small"), Text(item.sha256, "code")]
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
        yield Text(t("With the inputs above, these commands give the results again, in this order."))
        for run in self.folder.runs:
            yield Text(run.command, "heading")
            yield Text(run.call or f"hazard {run.command}", "code")
            yield Text(
                t(
                    "Run with hazard {}, in {}. It wrote {}.",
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


def _same_study(run: Run, main: Run) -> bool:
    if not (run.files_of("tree") and main.files_of("tree")):
        return True
    files: dict[str, set[str]] = {}
    for item in (*run.inputs, *main.inputs):
        files.setdefault(item.name, set()).add(item.sha256)
    return all(len(hashes) == 1 for hashes in files.values()) and _choices(run) == _choices(main)


def _choices(run: Run) -> list[object]:
    hashes = [
        item.sha256 for kind in ("site", "tree") for item in run.files_of(kind) if item.file.endswith(("ml", "json"))
    ]
    return [*hashes, _pairs(run, "fix"), _pairs(run, "set")]


def _pairs(run: Run, option: str) -> dict[str, str]:
    return dict(run.settings.get(option) or {})


def _short(value: object) -> str:
    text = value if isinstance(value, str) else to_json(value)
    return text if len(text) <= LONGEST_SETTING else text[:LONGEST_SETTING].rpartition(",")[0] + ", …"
