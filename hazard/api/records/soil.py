"""One soil column: its response to a record, and its liquefaction."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Unpack

import pyarrow as pa

from hazard import report
from hazard.api.arguments import Numbers, Pairs, pairs, within
from hazard.api.option_places import placed_at_options
from hazard.api.records.motion import damage_warnings, measure_tables, record_warnings, spectral_periods
from hazard.api.records.soil_options import analysis_settings, analysis_warnings
from hazard.cautions import collects_warnings, warn
from hazard.errors import InputError, Place
from hazard.files.ground.soil_columns import read_column
from hazard.files.records.motion_origins import Origin, origin_of
from hazard.files.records.record_files import read_record
from hazard.files.records.traces import MAX_GAL
from hazard.files.results.soil_tables import liquefaction_tables, motion_table, response_layers, transfer_table
from hazard.motion.response import band_limited_spectrum
from hazard.motion.waveform import VERTICAL, Waveform
from hazard.provenance import Provenance
from hazard.runs.delivery import Delivery, OutputOptions
from hazard.runs.layers import rows_of
from hazard.runs.record import Record, run_record
from hazard.runs.result import Result
from hazard.soil.column import Column
from hazard.soil.equivalent_linear import Analysis
from hazard.soil.ground import UNCHANGED_VERTICAL, Ground, bedrock_mismatch, shake
from hazard.soil.liquefaction import Rules, assess, motion_type_for

Files = str | Path | Sequence[str | Path]

FAINTEST_GAL, STRONGEST_GAL = 10.0, 3000.0  # a peak outside these is more likely a slip than meant
GUESSED_TYPE = Provenance("motion type I", "assumed")


@dataclass(frozen=True)
class _Motion:
    waveform: Waveform  # scaled
    used: list[Provenance]
    settings: dict[str, Any]
    origin: Origin


@collects_warnings
def soil_response(
    column: str | Path,
    *,
    motion: Files,
    scale: float = 1.0,
    method: str = Analysis.method,
    input: str = Analysis.input,
    periods: Numbers | None = None,
    water_table: float | None = None,
    max_thickness: float | None = None,
    strain_ratio: float | None = None,
    tolerance: float = Analysis.tolerance,
    max_iterations: int = Analysis.max_iterations,
    unit: str | None = None,
    dt: float | None = None,
    site: str | None = None,
    case: str | None = None,
    surface: str | None = None,
    soil_class: Pairs = None,
    **options: Unpack[OutputOptions],
) -> Result:
    """A record carried up a soil column: the tables `surface`, `transfer` and `layers`, and the surface motion's
    `peaks`, `intensity` and `response`. `base_response` is the input's spectrum. Lengths are in metres.

    A layer that softens is solved in thin slices, unless `max_thickness` says how to cut the column.
    `soil_class` gives the class for a stratum's name, as in {"段丘堆積物": "gravel"}.
    """
    delivery, periods_s = Delivery(**options), spectral_periods(periods)
    with placed_at_options():
        analysis = Analysis(method, input, tolerance, max_iterations, strain_ratio)
    soil, settings = _column(column, water_table, max_thickness, soil_class)
    if water_table is not None and not soil.response_depends_on_water:
        warn("--water-table changes nothing here: no layer's weight or curves depend on it.")
    under = _motion(soil, input, motion, scale, unit, dt, site=site, case=case, surface=surface)
    base = under.waveform
    ground = shake(soil, base, analysis)
    above, below = (
        measure_tables(own, periods_s, band_limited_spectrum(own.acc_gal, own.dt_s, periods_s))
        for own in (ground.waveform, base)
    )
    tables = above | {
        "base_response": below["response"],
        "surface": motion_table(ground.waveform),
        "transfer": transfer_table(ground),
        "layers": response_layers(soil, ground),
    }
    used = [*under.used, *soil.response_inputs(), *analysis.inputs]
    used += [UNCHANGED_VERTICAL] if VERTICAL in base.components else []
    warnings = [*soil.notes, *analysis_warnings(analysis), *record_warnings(base), *ground.warnings()]
    record = run_record("soil", under.settings | settings | analysis_settings(analysis), used, warnings)
    _note_convergence(ground, record)
    title, notice = f"{soil.name}, {method}", record["notice"]
    spectra = (rows_of(tables[name]) for name in ("base_response", "response", "transfer"))
    plots = {
        "soil.png": lambda: report.soil.draw_response(base, ground.waveform, *spectra, title, notice),
        "layers.png": lambda: report.soil.draw_layers(rows_of(tables["layers"]), title, notice),
    }
    return delivery.finish(tables, record, plots)


@collects_warnings
def liquefaction(
    column: str | Path,
    *,
    water_table: float | None = None,
    pga: float | None = None,
    motion: Files | None = None,
    edition: int = Rules.edition,
    motion_type: int | None = None,
    scale: float = 1.0,
    method: str = Analysis.method,
    input: str = Analysis.input,
    max_thickness: float | None = None,
    strain_ratio: float | None = None,
    tolerance: float = Analysis.tolerance,
    max_iterations: int = Analysis.max_iterations,
    unit: str | None = None,
    dt: float | None = None,
    site: str | None = None,
    case: str | None = None,
    surface: str | None = None,
    soil_class: Pairs = None,
    **options: Unpack[OutputOptions],
) -> Result:
    """FL and PL by the highway-bridge method: the tables `liquefaction` (`pl`, `class`), `layers` and `depths`.

    The load is `pga` (gal, at the surface), or the shear stress that `motion` causes, with the table `strains`.
    `motion_type` is 1 (plate boundary) or 2 (inland): by default that of a scenario's waveforms, and otherwise 1.
    `soil_class` gives the class for a stratum's name, as in {"段丘堆積物": "gravel"}.
    """
    if (pga is None) == (motion is None):
        cause = "no load is given" if pga is None else "--pga and --motion are both given"
        raise InputError(cause, "Give either --pga, at the surface, or --motion, under the column.")
    delivery = Delivery(**options)
    with placed_at_options():
        rules = Rules(edition, Rules.motion_type if motion_type is None else motion_type)
        analysis = Analysis(method, input, tolerance, max_iterations, strain_ratio)
    soil, settings = _column(column, water_table, max_thickness, soil_class)
    more: dict[str, pa.Table] = {}
    used: list[Provenance]
    if motion is None:
        if analysis != Analysis() or scale != 1 or any(x is not None for x in (unit, dt, site, case, surface)):
            raise InputError("options for a record are given with --pga", "Leave them out, or give --motion.")
        settings["pga_gal"] = load = within(pga, "--pga", 0, MAX_GAL)
        assessment, ground, used = assess(soil, load, rules), None, [GUESSED_TYPE] if motion_type is None else []
        warnings = [*soil.remarks, *soil.water_remarks, *_pga_warnings(load)]
    else:
        under = _motion(soil, input, motion, scale, unit, dt, site=site, case=case, surface=surface)
        rules = Rules(edition, _motion_type(motion_type, under.origin.kind))
        ground = shake(soil, under.waveform, analysis)
        assessment, more = assess(soil, ground.stress, rules), {"strains": response_layers(soil, ground)}
        settings |= under.settings | analysis_settings(analysis) | {"kind": under.origin.kind or None}
        used = [*under.used, *soil.response_inputs(), *analysis.inputs]
        used += [GUESSED_TYPE] if motion_type is None and not under.origin.kind else []
        warnings = [*soil.notes, *analysis_warnings(analysis), *damage_warnings(under.waveform), *ground.warnings()]
    warnings += assessment.warnings
    record = run_record("liquefaction", settings | asdict(rules), [*assessment.inputs, *used], warnings)
    if ground:
        _note_convergence(ground, record)
    tables = liquefaction_tables(soil, assessment)
    title = f"{soil.name}, {edition} edition, type {'I' * rules.motion_type}"
    plot = lambda: report.soil.draw_liquefaction(
        *map(rows_of, tables.values()), soil.water_table_m, title, record["notice"]
    )
    return delivery.finish(tables | more, record, {"liquefaction.png": plot})


def _note_convergence(ground: Ground, record: Record) -> None:
    record["converged"] = not ground.unconverged.any()
    if not record["converged"]:
        record["exit_status"] = 3


def _pga_warnings(pga_gal: float) -> list[str]:
    if pga_gal < FAINTEST_GAL:
        return [f"--pga is in gal, not g or m/s²: {pga_gal:g} gal is hardly felt."]
    if pga_gal > STRONGEST_GAL:
        return [f"--pga is in gal: {pga_gal:g} gal is more than soft ground can carry."]
    return []


def _motion_type(given: int | None, kind: str) -> int:
    """`kind` is that of the motion's earthquake, if its file tells."""
    if given is None and not kind:
        warn(
            "The record does not say what kind of earthquake it is from, so motion type I (plate boundary) is taken. "
            "Type II (inland) gives a lower PL: choose with --motion-type."
        )
    if given is not None and kind and given != motion_type_for(kind):
        warn(f"--motion-type {given} is used, but the scenario is {kind}, which is type {motion_type_for(kind)}.")
    return motion_type_for(kind) if given is None else given


def _column(
    name: str | Path, water_table_m: float | None, max_thickness_m: float | None, soil_class: Pairs
) -> tuple[Column, dict[str, Any]]:
    """The column, and the settings that made it."""
    classes = pairs(soil_class, "--soil-class")
    column = read_column(name, None, water_table_m, classes)
    if max_thickness_m is not None:
        column = column.divided(within(max_thickness_m, "--max-thickness"))
    settings = {"column": name, "water_table_m": column.water_table_m, "max_thickness_m": max_thickness_m}
    return column, settings | {"soil_class": classes}


def _motion(
    column: Column, input: str, motion: Files, scale: float, unit: str | None, dt_s: float | None, **choices: str | None
) -> _Motion:
    given = [motion] if isinstance(motion, str | Path) else motion
    files = [part for name in given for part in ([name] if os.path.exists(name) else str(name).split(",")) if part]
    waveform, used = read_record(files, unit, dt_s, **choices)
    scale = within(scale, "--scale")
    if (peak := scale * float(abs(waveform.acc_gal).max())) > MAX_GAL:
        raise InputError(f"a peak of {peak:g} gal is no ground motion", "Scale it less.", Place("--scale"))
    if (scale > 1 and peak > STRONGEST_GAL) or (scale < 1 and peak < 1):
        warn(f"--scale multiplies the record, whose peak is now {peak:.4g} gal. It is no percentage, nor a target.")
    origin = origin_of(files[0])
    if origin.through_soil or str(choices["surface"]).lower() == "ground":
        warn("The record is at the top of a soil column already: put under this one, it is amplified twice.")
    if waveform.origin and waveform.origin.borehole and input == "outcrop":
        warn("The record is from a borehole, but is taken as motion on an outcrop. Give --input within.")
    for text in bedrock_mismatch(column, origin.bedrock_vs_m_s):
        warn(text)
    scaled = Waveform(waveform.dt_s, {name: scale * acc_gal for name, acc_gal in waveform.components.items()})
    settings = {"motion": files, "scale": scale, "unit": unit, "dt_s": waveform.dt_s, **choices}
    return _Motion(scaled, used, settings, origin)
