"""Disaggregation, and the conditional mean spectrum."""

from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np

from hazard import report
from hazard.api.arguments import Numbers, Pairs, numbers, within
from hazard.api.psha.disagg_job import (
    bins_record,
    disagg_plots,
    disagg_tables,
    disaggregate,
    mean_values,
    soil_is_left_out,
)
from hazard.api.psha.study import Study, design_measures, design_poes, load_study
from hazard.arrays import Floats
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.in_memory import Name
from hazard.files.results.disagg_tables import spectrum_table, summary_table
from hazard.files.results.hazard_tables import unit_of
from hazard.ground_motion.base import Measure
from hazard.psha import conditional_spectrum
from hazard.psha.calculation import Calculation, Settings
from hazard.psha.cells import Cells
from hazard.psha.disaggregation import Bins, Disaggregation, Disaggregator, Target, even_edges
from hazard.psha.model import FARTHEST_KM, Model
from hazard.report.rows import measure_label
from hazard.report.words import amount, percent
from hazard.runs.delivery import Delivery, RunOptions
from hazard.runs.hazard_job import HazardJob, compute, limits_text
from hazard.runs.layers import rows_of
from hazard.runs.record import Record
from hazard.runs.result import Result

EPSILONS = ("threshold", "spread")
OUTER_EPSILON = 3.0
LEAST_LEVEL_GAL = 5.0
MOST_SHARES = 6  # in a warning


@collects_warnings
def disagg(
    site: Name | None = None,
    *,
    tree: Name | None = None,
    period: Numbers | None = None,
    poe: Numbers | None = None,
    level: Numbers | None = None,
    years: float = 1.0,
    component: str = "horizontal",
    fix: Pairs = None,
    overrides: Pairs = None,
    magnitude_bin: float = 0.25,
    distance_bin: float = 10.0,
    epsilon_bin: float = 1.0,
    epsilon: str = "threshold",
    **options: Unpack[RunOptions],
) -> Result:
    """The earthquakes that exceed the mean level at `poe`, or `level`: the tables `disagg`, `disagg_summary`, `cms`."""
    delivery, study = Delivery(**options), load_study(site, tree, fix, overrides).one_site()
    if poe is not None and level is not None:
        raise InputError("--poe and --level are both given", "Keep one of them.")
    years, asked = within(years, "--years", 0, 1e9), design_measures(study, period, component)
    levels = np.array([] if level is None else numbers(level, "--level"))
    poes = () if len(levels) else design_poes(poe, years)
    bins = _bins(study.model, magnitude_bin, distance_bin, epsilon_bin, epsilon)
    bins.check_size(1, len(asked) * (len(levels) + len(poes)))
    periods = _spectrum_periods(study, asked)
    measures = tuple(dict.fromkeys([*periods, *asked]))
    cells = Cells(measures, tuple(levels if measure in asked else levels[:0] for measure in measures))
    calculation = Calculation(study.model, study.sites, Settings(cells, (), poes, years))
    settings: dict[str, Any] = {"measures": list(dict.fromkeys(map(str, asked))), "component": component, "poe": poes}
    settings |= {"levels": levels, "years": years, "magnitude_bin": magnitude_bin, "distance_bin": distance_bin}
    used = [conditional_spectrum.CORRELATION] if periods else []
    record = study.record("disagg", measures, settings | bins_record(bins), used)
    record["warnings"] += [*soil_is_left_out(study), *_doubts(study.model, asked, levels)]
    with compute(HazardJob(calculation), study.sites, record, delivery, range_prefix=None) as blocks:
        if poes:
            uhs = mean_values(blocks.tables["uhs"], "level", 1, 1).reshape(len(poes), -1)
            targets = [Target(m, uhs[p, measures.index(m)], own) for m in asked for p, own in enumerate(poes)]
            shares = mean_values(blocks.tables["uhs"], "outside_share", 1, 1).reshape(len(poes), -1)
            outside = shares[:, [measures.index(m) for m in asked]].T.ravel()
            uhs = np.tile(uhs[:, : len(periods)], (len(asked), 1))
        else:
            chances = mean_values(blocks.tables["curves"], "poe", 1, 1).reshape(len(asked), -1)
            shares = mean_values(blocks.tables["curves"], "outside_share", 1, 1).reshape(len(asked), -1)
            row_of = {m: row for row, m in enumerate(m for m in measures if m in asked)}
            targets = [Target(m, gal, chances[row_of[m], i]) for m in asked for i, gal in enumerate(levels)]
            outside = shares[[row_of[m] for m in asked]].ravel()
            uhs = np.full((len(targets), len(periods)), np.nan)
        job = Disaggregator(study.model, calculation.pieces, bins, periods)
        (found,) = disaggregate(job, study.sites, [targets], delivery)
        tables = disagg_tables([found], years, "gal")
        plots, reached = dict(disagg_plots(tables, bins, record)), ~np.isnan(found.means[:, 0])
        outside = np.where(reached, outside, np.nan)
        tables["disagg_summary"] = summary_table(found, years, "gal", outside)
        _say_what_is_extrapolated(found, outside, record)
        _warn_of_empty(targets, reached, record)
        if periods and len(which := np.flatnonzero(reached & [t.measure in periods for t in targets])):
            tables["cms"] = spectrum_table(found, which, periods, uhs, years)
            plots["cms.png"] = lambda: report.disagg.draw_conditional(rows_of(tables["cms"]), record["notice"])
        return delivery.finish(tables, record, plots)


def _bins(model: Model, magnitude: float, distance_km: float, epsilon: float, definition: str) -> Bins:
    """Distance is Xeq where a model takes that, and otherwise Rrup."""
    if definition not in EPSILONS:
        raise unknown("epsilon", definition, EPSILONS, Place("--epsilon"))
    variants = [variant for _, variant in model.present()]
    magnitudes = np.concatenate([variant.magnitudes for variant in variants])
    farthest_km = min(FARTHEST_KM, 2 * max(max(variant.limit.km) for variant in variants) + 500)  # Xeq is above Rrup

    def edges(low: float, high: float, width: float, option: str) -> Floats:
        try:
            return even_edges(low, high, within(width, option), past_top=option == "--magnitude-bin")
        except InputError as error:
            raise error.at(Place(option)) from None

    return Bins(
        edges(magnitudes.min(), magnitudes.max(), magnitude, "--magnitude-bin"),
        edges(0.0, farthest_km, distance_km, "--distance-bin"),
        edges(-OUTER_EPSILON, OUTER_EPSILON, epsilon, "--epsilon-bin"),
        spread=definition == "spread",
        distance="xeq_km" if any("xeq_km" in variant.wanted for variant in variants) else "rrup_km",
    )


def _spectrum_periods(study: Study, asked: tuple[Measure, ...]) -> list[Measure]:
    """The usual ones and those asked for, as far as the correlation holds; none if that leaves no spectrum."""
    given = [measure for measure in asked if conditional_spectrum.covered(measure)]
    usual = design_measures(study, None, "horizontal", every=True) if given else ()
    periods = sorted({*given, *filter(conditional_spectrum.covered, usual)}, key=lambda measure: measure.period_s)
    return periods if len(periods) > 1 else []


def _doubts(model: Model, asked: tuple[Measure, ...], levels: Floats) -> Iterator[str]:
    if len(levels) and levels.max() < LEAST_LEVEL_GAL and any(measure.imt != "PGV" for measure in asked):
        yield f"--level is in gal, and {levels.max():g} gal is hardly felt. If it is in g or m/s2, convert it."
    scales: dict[str, set[str]] = {}
    for source, variant in model.present():
        taken, converted = variant.motion.model.magnitude_scale, variant.motion.magnitude_line != (1.0, 0.0)
        scales.setdefault(source, set()).add({"Mj": "Mw", "Mw": "Mj"}.get(taken, taken) if converted else taken)
    example = {next(iter(found)): source for source, found in scales.items() if len(found) == 1}
    if len(example) > 1:
        listed = " and ".join(f"{scale} for {source}" for scale, source in example.items())
        yield f"The bins and the mean magnitude take each source's own scale, unconverted: {listed}."


def _say_what_is_extrapolated(found: Disaggregation, shares: Floats, record: Record) -> None:
    """In place of what the hazard job says, which is of every level, and of the conditional spectrum's periods."""
    known = [(target, float(share)) for target, share in zip(found.targets, shares, strict=True) if share == share]
    by_poe: dict[float, float] = {}
    for target, share in known:
        by_poe[float(target.poe)] = max(share, by_poe.get(float(target.poe), 0.0))
    record["outside_range"] |= {
        "limits": sorted(found.limits),
        "largest_share": [{"poe": poe, "share": share} for poe, share in by_poe.items()],
    }
    if found.limits and known:
        largest = sorted(known, key=lambda pair: -pair[1])[:MOST_SHARES]
        listed = ", ".join(f"{percent(share)} of {_label(target)}" for target, share in largest)
        listed += f", and no more of the other {len(known) - len(largest)}" if len(known) > len(largest) else ""
        record["warnings"].append(
            f"Share of mean hazard extrapolated outside the model's range: {listed} ({limits_text(found.limits)})."
        )


def _label(target: Target) -> str:
    measure = target.measure
    where = measure_label(measure.imt, measure.period_s) + (" vertical" if measure.component == "vertical" else "")
    return f"{amount(target.level)} {unit_of(measure, 'gal')[0]} at {where}"


def _warn_of_empty(targets: list[Target], reached: np.ndarray, record: Record) -> None:
    for target, own in zip(targets, reached, strict=True):
        if not own:
            cause = (
                f"no earthquake exceeds {target.level:g}" if target.level > 0 else f"{target.poe:g} is never reached"
            )
            record["warnings"].append(f"Nothing to disaggregate at {target.measure}: {cause}.")
