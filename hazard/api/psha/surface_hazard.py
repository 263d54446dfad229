"""Curves and spectra at the ground surface, for a site with a soil column."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from hazard import report
from hazard.api.arguments import within
from hazard.api.psha.curves import note_leaders, settings_record
from hazard.api.psha.study import Study
from hazard.api.records.soil import analysis_settings
from hazard.errors import InputError, Place
from hazard.files.ground.soil_columns import read_column
from hazard.files.records.record_files import read_record
from hazard.files.results.columns import arrow_table
from hazard.files.results.hazard_tables import block_tables, measure_columns, unit_of
from hazard.ground_motion.base import SITE_INPUTS, USUAL_DAMPING
from hazard.ground_motion.mixtures import ground_velocities
from hazard.provenance import Provenance
from hazard.psha.calculation import Block, Calculation, Settings, standard_levels
from hazard.psha.cells import Cells
from hazard.psha.end_curves import Spread, in_this_thread
from hazard.psha.surface import Amplification, SurfaceCalculation, bedrock_levels
from hazard.report.rows import Rows
from hazard.runs.delivery import Delivery
from hazard.runs.hazard_job import HazardJob, compute
from hazard.runs.layers import rows_of
from hazard.runs.pictures import first_site, hazard_files, hazard_plots
from hazard.runs.record import Record, run_record
from hazard.runs.result import Pictures, Result, Stored
from hazard.soil import amplification
from hazard.soil.amplification import LADDER_GAL, Motion, Trials
from hazard.soil.column import Column
from hazard.soil.equivalent_linear import Analysis
from hazard.soil.ground import bedrock_mismatch, layer_list

if TYPE_CHECKING:
    from matplotlib.figure import Figure


TOLERANCE = 0.005  # of G and damping: far inside the scatter between motions


@dataclass(frozen=True)
class _SurfaceJob(HazardJob):
    surface: SurfaceCalculation = field(kw_only=True)

    def results(self, block: Block, spread: Spread = in_this_thread) -> tuple[dict[str, pa.Table], dict[str, Any]]:
        tables, summary = super().results(block)
        above = block_tables(self.surface.block(block.sites, spread=spread), self.surface.settings, (), self.unit)
        return tables | {f"surface_{name}": table for name, table in above.items()}, summary


def deliver_with_surface(
    command: str,
    study: Study,
    settings: Settings,
    delivery: Delivery,
    soil_method: str | None = None,
    soil_motion: Sequence[str | Path] | None = None,
    soil_sigma: float | None = None,
) -> Result:
    entry = study.site_input.column
    assert entry is not None
    column, analysis = read_column(str(entry.value), entry.place), Analysis(soil_method or "eql", tolerance=TOLERANCE)
    sigma = soil_sigma and within(soil_sigma, "--soil-sigma", 0, 2)
    kept = [i for i, measure in enumerate(settings.cells.measures) if measure.component == "horizontal"]
    if not kept:
        remedy = "Ask for --component horizontal or both, or use a site with no column."
        raise InputError("a soil column amplifies only horizontal motion", remedy, entry.place)
    if (damping := settings.cells.measures[0].damping) != USUAL_DAMPING:
        cause = f"a soil column's amplification is that of 5%-damped spectra, and these are at {100 * damping:g}%"
        raise InputError(cause, "Leave the damping at 0.05, or use a site with no column.", entry.place)
    cells = Cells(tuple(settings.cells.measures[i] for i in kept), tuple(settings.cells.levels[i] for i in kept))
    bedrock, (motions, used) = Calculation(study.model, study.sites, settings), _motions(soil_motion)
    periods_s = measure_columns(cells.measures, slice(None))["period_s"]
    with delivery.opened():
        with delivery.scheduling.pool() as pool:
            trials = pool.map(amplification.run_trials, (column, analysis, periods_s), motions)

        def at(index: int, levels: np.ndarray) -> dict[str, np.ndarray]:
            found = amplification.statistics(trials, index, levels)
            return found if sigma is None else found | {"sigma_ln": np.full(len(levels), float(sigma))}

        factors, rows = {}, []
        for index, measure in enumerate(cells.measures):
            fine, shown = bedrock_levels(measure, settings.refine), standard_levels(measure)
            factors[measure] = Amplification(fine, *(at(index, fine)[key] for key in ("median", "sigma_ln")))
            keys = {**measure_columns(cells.measures, index), "level": shown, "unit": unit_of(measure, "gal")[0]}
            rows.append(arrow_table(keys | at(index, shown) | {"damping": damping}))
        surface = SurfaceCalculation(study.model, study.sites, replace(settings, cells=cells, by_source=False), factors)
        about = {"column": entry.value, "soil": analysis_settings(analysis), "soil_sigma": sigma}
        record = study.record(command, settings.cells.measures, settings_record(settings) | about)
        warnings = [*column.notes, *_mismatches(study, column), *_warnings(trials, sigma)]
        _extend(record, [*column.response_inputs(), *analysis.inputs, *used], warnings, study.model.disclaimer)
        if any(own.unconverged.any() for own in trials):
            record |= {"converged": False, "exit_status": 3}
        with compute(_SurfaceJob(bedrock, surface=surface), study.sites, record, delivery) as blocks:
            note_leaders(blocks.tables, record)
            tables = blocks.tables | {"amplification": pa.concat_tables(rows)}
            plots = {**hazard_plots(tables, record), **_plots(tables, record)}
            return delivery.finish(tables, record, plots, hazard_files(tables, record))


def _mismatches(study: Study, column: Column) -> list[str]:
    """Between the column's half-space and the softest and hardest ground on which a model gives the motion."""
    site = {name: study.sites.parameter(name) for name in SITE_INPUTS}
    velocities = ground_velocities([motion.model for motion in study.model.motions()], site).values()
    extremes = {extreme.reduce(values) for values in velocities for extreme in (np.fmin, np.fmax)}
    return [warning for vs_m_s in sorted(extremes) for warning in bedrock_mismatch(column, vs_m_s)]


def _motions(files: Sequence[str | Path] | None) -> tuple[list[Motion], list[Provenance]]:
    """Each horizontal component of each file is one motion."""
    if not files:
        return amplification.stochastic_motions(), [amplification.STOCHASTIC]
    motions, used = [], []
    for name in [files] if isinstance(files, str | Path) else files:
        waveform, own = read_record([name], None, None)
        moving = [(acc_gal, waveform.dt_s) for acc_gal in waveform.horizontals.values() if acc_gal.any()]
        if not moving:
            raise InputError("the record has no horizontal motion", "Give another.", Place(str(name)))
        motions += moving
        used += own
    return motions, used


def _warnings(trials: Sequence[Trials], sigma: float | None) -> list[str]:
    warnings = []
    unconverged = np.array([own.unconverged for own in trials], bool)
    beyond = np.array([own.beyond_range for own in trials], bool)
    if unconverged.any():
        warnings.append(
            f"Not converged: {unconverged.any(axis=2).sum()} of the soil responses, from a bedrock PGA of "
            f"{LADDER_GAL[unconverged.any(axis=(0, 2)).argmax()]} gal, in {layer_list(unconverged.any(axis=(0, 1)))}."
        )
    if (most := beyond.any(axis=2).mean(axis=0) >= 0.5).any():
        warnings.append(
            f"From a bedrock PGA of {LADDER_GAL[most.argmax()]} gal, most motions strain the soil past the method's "
            f"range ({layer_list(beyond[:, most.argmax()].any(axis=0))}): surface hazard there is an extrapolation."
        )
    if len(trials) < 5 and sigma is None:
        warnings.append(f"{len(trials)} motions say little of the amplification's scatter: give more, or --soil-sigma.")
    if sigma is not None and sigma >= 1:
        warnings.append(
            f"--soil-sigma is in natural logarithms: {sigma:g} is a factor of {np.exp(sigma):.1f}. "
            "Soils have about 0.2 to 0.5."
        )
    return warnings


def _extend(record: Record, inputs: list[Provenance], warnings: list[str], disclaimer: str) -> None:
    before = [Provenance(**item) for item in record["inputs"]]
    record |= run_record(
        record["command"], record["settings"], before + inputs, record["warnings"] + warnings, disclaimer
    )


def _plots(tables: dict[str, Stored], record: Record) -> Pictures:
    notice = record["notice"]
    plots = {"amplification.png": lambda: report.surface.draw_amplification(rows_of(tables["amplification"]), notice)}
    for name in ("curves", "uhs"):
        if name in tables and record.get("map", {}).get("sites", 1) == 1:
            both = first_site(tables[name]), first_site(tables[f"surface_{name}"])
            plots[f"surface_{name}.png"] = partial(_draw_surface, name, both, notice)
    return plots


def _draw_surface(table: str, both: Sequence[Rows], notice: str) -> "Figure":
    draw = report.surface.draw_curves if table == "curves" else report.surface.draw_uhs
    return draw(both[0], both[1], notice)
