"""Run an OpenQuake job."""

from collections.abc import Mapping
from pathlib import Path
from typing import Unpack

from hazard.api.arguments import Numbers
from hazard.api.psha.curves import note_leaders, settings_record
from hazard.api.psha.disagg_job import bins_record, disagg_plots, disagg_tables, disaggregate, mean_values
from hazard.api.psha.study import Study, many_sites
from hazard.cautions import collects_warnings
from hazard.errors import InputError
from hazard.files.openquake import csv_layout
from hazard.files.openquake.job_file import JobFile, read_job_file
from hazard.files.openquake.job_model import read_job_model
from hazard.files.openquake.job_settings import LEVELS, Asked, read_job_settings
from hazard.files.openquake.job_sites import read_job_sites
from hazard.files.parsing.in_memory import Name
from hazard.files.results.hazard_tables import unit_of
from hazard.files.sites.site_tables import numbered
from hazard.psha.calculation import Calculation, Settings
from hazard.psha.disaggregation import Disaggregator, Target
from hazard.runs.delivery import Delivery, RunOptions
from hazard.runs.hazard_job import HazardJob, compute
from hazard.runs.layers import FEW_SITES
from hazard.runs.pictures import hazard_files, hazard_plots
from hazard.runs.result import Result, Stored, parts_of

UNIT = "g"


@collects_warnings
def run(
    job: Name,
    *,
    sites: Name | None = None,
    grid: Numbers | None = None,
    openquake_csv: bool = False,
    **options: Unpack[RunOptions],
) -> Result:
    """A classical or disaggregation job.ini: the tables `curves`, `uhs` and `disagg`, as far as it asks for them.

    `sites` or `grid` replaces the job's own sites. `openquake_csv` adds files in OpenQuake's layout.
    """
    delivery, file = Delivery(**options), read_job_file(Path(job))
    site_input = read_job_sites(file, many_sites(sites, grid))
    model = read_job_model(file, sites=site_input.sites)
    study = Study(model, site_input, {"job": job, "sites": sites, "grid": grid, "tree": model.name})
    asked = read_job_settings(file, model, by_source=len(study.sites) <= FEW_SITES)
    settings, bins = asked.settings, asked.bins
    calculation = _calculation(file, study, asked)
    record = study.record(
        "run", settings.cells.measures, settings_record(settings) | (bins_record(bins) if bins else {})
    )
    record["warnings"] += asked.notes
    with compute(HazardJob(calculation, UNIT), study.sites, record, delivery) as blocks:
        tables = dict(blocks.tables)
        note_leaders(tables, record)
        plots, files = dict(hazard_plots(tables, record)), dict(hazard_files(tables, record))
        if openquake_csv:
            named = bool((study.sites.ids != numbered(len(study.sites))).any())
            files |= csv_layout.hazard_writers(asked, study.sites, named, lambda name, own: parts_of(tables[name], own))
        if bins:
            targets = _targets(tables, settings, len(study.sites), asked.at_levels)
            found = disaggregate(Disaggregator(model, calculation.pieces, bins), study.sites, targets, delivery)
            tables |= (own := disagg_tables(found, settings.years, UNIT))
            plots |= disagg_plots(own, bins, record)
            if openquake_csv:
                files |= csv_layout.disagg_writers(asked, found, sorted({v.region for _, v in model.present()}))
        return delivery.finish(tables, record, plots, files)


def _calculation(file: JobFile, study: Study, asked: Asked) -> Calculation:
    """Whatever is refused here is placed in the job file, unless it has a place of its own."""
    settings, key = asked.settings, "iml_disagg" if asked.at_levels else LEVELS
    try:
        for motion in study.model.motions():
            for measure in settings.cells.measures:
                motion.check(measure)
        key = "distance_bin_width"
        if asked.bins:
            asked.bins.check_size(len(study.sites), len(settings.cells.measures) * max(1, len(settings.poes)))
        key = "site_model_file" if "site_model_file" in file else "reference_vs30_value"
        return Calculation(study.model, study.sites, settings)
    except InputError as error:
        remedy = error.remedy
        if "--set" in remedy:
            remedy = "Give it in the site model, or for all sites with one of the reference_ keys."
        raise InputError(error.cause, remedy, error.place or file.place(key)) from None


def _targets(tables: Mapping[str, Stored], settings: Settings, sites: int, at_levels: bool) -> list[list[Target]]:
    """The levels are those of the mean curve, for every path of the tree."""
    measures, statistics = settings.cells.measures, len(settings.statistics)
    if at_levels:
        poes = mean_values(tables["curves"], "poe", sites, statistics)
        return [list(map(Target, measures, (own[0] for own in settings.cells.levels), row)) for row in poes]
    levels = mean_values(tables["uhs"], "level", sites, statistics).reshape(sites, len(settings.poes), -1)
    return [
        [
            Target(measure, own[p, m] * unit_of(measure, UNIT)[1], poe)
            for m, measure in enumerate(measures)
            for p, poe in sorted(enumerate(settings.poes), key=lambda pair: pair[1])
        ]
        for own in levels
    ]
