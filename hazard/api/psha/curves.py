"""Hazard curves and uniform hazard spectra."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, Unpack

import numpy as np

from hazard.api.arguments import STANDARD_PERIODS_S, Numbers, Pairs, measures_for, numbers, within
from hazard.api.psha.study import Study, load_study
from hazard.cautions import collects_warnings, warn
from hazard.errors import InputError, Place
from hazard.files.parsing.in_memory import Name
from hazard.logic_tree.statistics import Rules
from hazard.psha.calculation import Calculation, Settings, standard_levels
from hazard.psha.cells import Cells
from hazard.runs.delivery import Delivery, RunOptions
from hazard.runs.hazard_job import HazardJob, compute
from hazard.runs.layers import FEW_SITES
from hazard.runs.pictures import hazard_files, hazard_plots, leading_sources
from hazard.runs.record import Record
from hazard.runs.result import Result, Stored

STANDARD_FRACTILES = (0.05, 0.16, 0.5, 0.84, 0.95)
MAP_PERIODS_S = (0.02, 0.2, 1.0)
STANDARD_POES = (1e-3, 1e-4, 1e-5, 1e-6)  # a year
LEVELS_AS_IF_G = 5.0


@collects_warnings
def curves(
    site: Name | None = None,
    *,
    tree: Name | None = None,
    sites: Name | None = None,
    grid: Numbers | None = None,
    levels: Numbers | None = None,
    periods: Numbers | None = None,
    fractiles: Numbers | None = None,
    poe: Numbers | None = None,
    years: float = 1.0,
    component: str = "horizontal",
    fix: Pairs = None,
    overrides: Pairs = None,
    method: str = Rules.method,
    samples: int = Rules.samples,
    seed: int = Rules.seed,
    refine: int = 1,
    plain: bool = False,
    soil_method: str | None = None,
    soil_motion: Sequence[Name] | None = None,
    soil_sigma: float | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Mean and fractile hazard curves: the tables `curves`, `uhs` and `sources`.

    For a site with a soil column, also `surface_curves`, `surface_uhs` and `amplification`.
    """
    delivery, study = Delivery(**options), load_study(site, tree, fix, overrides, refine, sites, grid)
    rules = Rules(method, samples, seed)
    settings = settings_for(study, levels, periods, fractiles, poe, years, component, rules, plain)
    return deliver("curves", study, settings, delivery, soil_method, soil_motion, soil_sigma)


@collects_warnings
def uhs(
    site: Name | None = None,
    *,
    tree: Name | None = None,
    sites: Name | None = None,
    grid: Numbers | None = None,
    periods: Numbers | None = None,
    fractiles: Numbers | None = None,
    poe: Numbers | None = None,
    years: float = 1.0,
    component: str = "horizontal",
    fix: Pairs = None,
    overrides: Pairs = None,
    method: str = Rules.method,
    samples: int = Rules.samples,
    seed: int = Rules.seed,
    refine: int = 1,
    plain: bool = False,
    soil_method: str | None = None,
    soil_motion: Sequence[Name] | None = None,
    soil_sigma: float | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Uniform hazard spectra alone: the table `uhs`."""
    delivery, study = Delivery(**options), load_study(site, tree, fix, overrides, refine, sites, grid)
    rules = Rules(method, samples, seed)
    settings = settings_for(study, None, periods, fractiles, poe, years, component, rules, plain, with_curves=False)
    return deliver("uhs", study, settings, delivery, soil_method, soil_motion, soil_sigma)


def settings_for(
    study: Study,
    levels: Numbers | None,
    periods: Numbers | None,
    fractiles: Numbers | None,
    poe: Numbers | None,
    years: float,
    component: str,
    rules: Rules,
    plain: bool = False,
    with_curves: bool = True,
) -> Settings:
    few, refine, years = (len(study.sites) <= FEW_SITES, study.settings["refine"], within(years, "--years", 0, 1e9))
    models = [motion.model for motion in study.model.motions()]
    measures = measures_for(periods, component, models, STANDARD_PERIODS_S if few else MAP_PERIODS_S)
    asked = None if levels is None else np.array(numbers(levels, "--levels"))
    if asked is not None and asked.max() <= LEVELS_AS_IF_G and all(measure.imt != "PGV" for measure in measures):
        warn(f"the levels are in gal, and the highest is {asked.max():g}. For g, multiply by 981.", Place("--levels"))
    per_measure = [standard_levels(m, refine) if asked is None else asked for m in measures]
    if poe is None:  # the standard annual probabilities, over the window
        poe = [p if years == 1 else -np.expm1(years * np.log1p(-p)) for p in STANDARD_POES if years * p < 30]
    return Settings(
        Cells(measures, tuple(own if with_curves else own[:0] for own in per_measure)),
        tuple(numbers(STANDARD_FRACTILES * few if fractiles is None else fractiles, "--fractiles", 1, True)),
        tuple(reversed(numbers(poe, "--poe", 1, may_be_empty=with_curves))),
        years,
        rules,
        few and with_curves,
        refine,
        plain,
    )


def settings_record(settings: Settings) -> dict[str, Any]:
    measures, levels = settings.cells.measures, settings.cells.levels
    same = all(np.array_equal(own, levels[0]) for own in levels)
    return {
        "components": list(dict.fromkeys(measure.component for measure in measures)),
        "measures": list(dict.fromkeys(map(str, measures))),
        "levels": levels[0] if same else dict(zip(map(str, measures), levels, strict=True)),
        "fractiles": settings.fractiles,
        "poe": settings.poes,
        "years": settings.years,
        "plain": settings.plain,
        **asdict(settings.rules),
    }


def deliver(command: str, study: Study, settings: Settings, delivery: Delivery, *soil: Any) -> Result:
    """`soil` are the options for a site's column."""
    if study.site_input.column is not None:
        from hazard.api.psha.surface_hazard import deliver_with_surface

        return deliver_with_surface(command, study, settings, delivery, *soil)
    if any(option is not None for option in soil):
        raise InputError("soil options are given, but the site has no column", "Add --set column=FILE.")
    job = HazardJob(Calculation(study.model, study.sites, settings))
    record = study.record(command, settings.cells.measures, settings_record(settings))
    with compute(job, study.sites, record, delivery) as blocks:
        note_leaders(blocks.tables, record)
        return delivery.finish(
            blocks.tables, record, hazard_plots(blocks.tables, record), hazard_files(blocks.tables, record)
        )


def note_leaders(tables: Mapping[str, Stored], record: Record) -> None:
    one_site = record.get("map", {}).get("sites", 1) == 1
    if one_site and "sources" in tables and "uhs" in tables and (leaders := leading_sources(tables)):
        record["leading_sources"] = leaders
