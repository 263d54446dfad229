"""Validate a project without computing anything."""

import os
from pathlib import Path

import pyarrow as pa

from hazard.api.arguments import measures_for
from hazard.api.psha.study import is_job, read_tree, site_usage
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place, unknown
from hazard.files.ground.deep_profiles import read_profile
from hazard.files.ground.soil_columns import read_column
from hazard.files.parsing.entries import entries_of, read_layers
from hazard.files.parsing.in_memory import Name
from hazard.files.parsing.shipped import shipped_names
from hazard.files.sites.site_files import SiteInput, SiteSpec, read_site
from hazard.files.trees.tree_files import read_model
from hazard.gathering import MAX_ERRORS, gathering, skipping
from hazard.logic_tree.factor import count_paths, recorded_paths
from hazard.provenance import Provenance
from hazard.runs.record import add_collected_warnings, run_record
from hazard.runs.result import Result

COLUMNS = pa.schema({"file": pa.string(), "line": pa.int64(), "cause": pa.string(), "remedy": pa.string()})


@collects_warnings
def check(project: Name | None = None, *, site: Name | None = None, tree: Name | None = None) -> Result:
    """Every error of a site, its tree and the files that they name: the table `errors`, empty if all is well.

    `project` is a folder that holds site.yaml or tree.yaml, or a site or tree. Bad input is listed, not raised.
    """
    run = _Run()
    with gathering() as gathered:
        if project is not None or (site is None and tree is None):
            own_site, own_tree = _parts_of("." if project is None else project)
            site, tree = site or own_site, tree or own_tree
        run.check(site, tree)
    errors = sorted(gathered.errors.values(), key=lambda e: (e.place.file, e.place.line or 0) if e.place else ("", 0))
    if len(errors) >= MAX_ERRORS:
        run.warnings.append(f"The check stopped at {MAX_ERRORS} errors.")
    record = run_record("check", {"site": site, "tree": tree}, [] if errors else run.inputs, run.warnings)
    record |= {"errors": list(map(str, errors)), "exit_status": 2 * bool(errors), "tree": {} if errors else run.counts}
    rows = [(e.place and e.place.file, e.place and e.place.line, e.cause, e.remedy) for e in errors]
    table = pa.Table.from_pylist([dict(zip(COLUMNS.names, row, strict=True)) for row in rows], COLUMNS)
    return Result({"errors": table}, add_collected_warnings(record))


def _parts_of(project: Name) -> tuple[Name | None, Name | None]:
    """The site and the tree, either of which may be absent."""
    if project in shipped_names("site"):
        return project, None
    if project in shipped_names("tree"):
        return None, project
    if os.path.isdir(project):
        if os.path.exists(site := Path(project, "site.yaml")):
            return site, None
        if os.path.exists(tree := Path(project, "tree.yaml")):
            return None, tree
        remedy = "Name the site or tree file, or start a project with 'hazard init'."
        raise InputError("the folder has no site.yaml or tree.yaml", remedy, Place(str(project)))
    if not os.path.exists(project):
        raise unknown("folder, site or tree", project, [*shipped_names("site"), *shipped_names("tree")])
    for kind in () if is_job(project) else ("site", "tree"):
        try:
            keys = {key for layer in read_layers(kind, project) for key in layer.document}
        except InputError:
            continue
        return (project, None) if keys & SiteSpec.model_fields.keys() else (None, project)
    return None, project


class _Run:
    def __init__(self) -> None:
        self.inputs: list[Provenance] = []
        self.warnings: list[str] = []
        self.counts: dict[str, int | str] = {}

    def check(self, site: Name | None, tree: Name | None) -> None:
        site_input: SiteInput | None = None
        named_at = None
        if site is not None:
            with skipping():
                site_input = read_site(site, {})
            with skipping():
                if site_input and (entry := site_input.column):
                    column = read_column(str(entry.value), entry.place)
                    self.inputs += column.response_inputs()
                    self.warnings += column.notes
            with skipping():
                if site_input and (entry := site_input.profile):
                    _, used, notes = read_profile(str(entry.value), entry.place)
                    self.inputs += used
                    self.warnings += notes
            with skipping():  # a site with errors still names its tree
                for layer in reversed(read_layers("site", site)):
                    if tree is None and (entry := entries_of(layer.document, layer.document.place).get("tree")):
                        tree, named_at = entry.value and str(entry.value), entry.place
        if tree is None:
            self.inputs += site_input.files if site_input else ()
            self.warnings += ["The site names no tree, so only the site was checked."] * bool(site_input)
            return
        model = read_tree(tree, None, None, {}) if is_job(tree) and not named_at else read_model(tree, named_at)
        measures = measures_for(None, "horizontal", [motion.model for motion in model.motions()])
        self.inputs += model.inputs_used(measures)
        self.warnings += model.notes
        if site_input:
            model.check(site_input.sites, measures)
            used, notes = site_usage(site_input, model.motions(), measures)
            self.inputs += used
            self.warnings += notes
        self.counts = {"sources": len(model.tree.sources), "end_branches": len(model.variants)}
        self.counts["paths"] = recorded_paths(count_paths(model.tree))
