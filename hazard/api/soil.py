"""One soil column: its response to a record, and its liquefaction."""

import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Unpack

import pyarrow as pa

from hazard.api.arguments import Numbers, within
from hazard.api.delivery import Delivery, OutputOptions
from hazard.api.layers import rows_of
from hazard.api.motion import damage_warnings, measure_tables, record_warnings, spectral_periods
from hazard.api.pictures import drawing
from hazard.api.result import Result
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place
from hazard.files.record import Record, run_record
from hazard.files.records import read_record
from hazard.files.soil_columns import read_column
from hazard.files.soil_tables import liquefaction_tables, motion_table, response_layers, transfer_table
from hazard.files.traces import MAX_GAL
from hazard.motion.response import band_limited_spectrum
from hazard.motion.waveform import VERTICAL, Waveform
from hazard.provenance import Provenance
from hazard.soil.column import Column
from hazard.soil.equivalent_linear import Analysis
from hazard.soil.ground import UNCHANGED_VERTICAL, Ground, shake
from hazard.soil.liquefaction import Rules, assess

Files = str | Path | Sequence[str | Path]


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
    **options: Unpack[OutputOptions],
) -> Result:
    """A record carried up a soil column: the tables `surface`, `transfer` and `layers`, and the surface motion's
    `peaks`, `intensity` and `response`. `base_response` is the input's spectrum. Lengths are in metres."""
    delivery, periods_s = Delivery(**options), spectral_periods(periods)
    analysis = Analysis(method, input, tolerance, max_iterations, strain_ratio)
    soil = _column(column, water_table, max_thickness)
    base, used, settings = _motion(motion, scale, unit, dt, site=site, case=case, surface=surface)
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
    settings |= {"column": column, "water_table_m": soil.water_table_m, "max_thickness_m": max_thickness}
    used += [*soil.response_inputs(), *analysis.inputs, *[UNCHANGED_VERTICAL] * (VERTICAL in base.components)]
    warnings = [*soil.notes, *record_warnings(base), *ground.warnings()]
    record = run_record("soil", settings | analysis_settings(analysis), used, warnings)
    _note_convergence(ground, record)
    title, notice = f"{soil.name}, {method}", record["notice"]
    spectra = (rows_of(tables[name]) for name in ("base_response", "response", "transfer"))
    plots = {
        "soil.png": drawing("soil.draw_response", base, ground.waveform, *spectra, title, notice),
        "layers.png": drawing("soil.draw_layers", rows_of(tables["layers"]), title, notice),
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
    motion_type: int = Rules.motion_type,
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
    **options: Unpack[OutputOptions],
) -> Result:
    """FL and PL by the highway-bridge method: the tables `liquefaction` (`pl`, `class`), `layers` and `depths`.

    The load is `pga` (gal, at the surface), or the shear stress that `motion` causes, with the table `strains`.
    """
    if (pga is None) == (motion is None):
        cause = "no load is given" if pga is None else "--pga and --motion are both given"
        raise InputError(cause, "Give either --pga, at the surface, or --motion, under the column.")
    delivery, rules = Delivery(**options), Rules(edition, motion_type)
    analysis = Analysis(method, input, tolerance, max_iterations, strain_ratio)
    soil = _column(column, water_table, max_thickness)
    settings = {"column": column, "water_table_m": soil.water_table_m, "max_thickness_m": max_thickness}
    more: dict[str, pa.Table] = {}
    used: list[Provenance]
    if motion is None:
        if analysis != Analysis() or scale != 1 or any(x is not None for x in (unit, dt, site, case, surface)):
            raise InputError("options for a record are given with --pga", "Leave them out, or give --motion.")
        settings["pga_gal"] = load = within(pga, "--pga", 0, MAX_GAL)
        assessment, ground, used = assess(soil, load, rules), None, []
        warnings = [f"--pga is in gal: {load:g} gal is hardly felt."] * (load < 3)
    else:
        base, used, about = _motion(motion, scale, unit, dt, site=site, case=case, surface=surface)
        ground = shake(soil, base, analysis)
        assessment, more = assess(soil, ground.stress, rules), {"strains": response_layers(soil, ground)}
        settings |= about | analysis_settings(analysis)
        used += [*soil.response_inputs(), *analysis.inputs]
        warnings = [*damage_warnings(base), *ground.warnings()]
    warnings = [*soil.notes, *warnings, *assessment.warnings]
    record = run_record("liquefaction", settings | asdict(rules), [*assessment.inputs, *used], warnings)
    if ground:
        _note_convergence(ground, record)
    tables = liquefaction_tables(soil, assessment)
    title = f"{soil.name}, {edition} edition, type {'I' * motion_type}"
    plot = drawing(
        "soil.draw_liquefaction", *map(rows_of, tables.values()), soil.water_table_m, title, record["notice"]
    )
    return delivery.finish(tables | more, record, {"liquefaction.png": plot})


def analysis_settings(analysis: Analysis) -> dict[str, Any]:
    return asdict(analysis) | {"strain_ratio": analysis.ratio}


def _note_convergence(ground: Ground, record: Record) -> None:
    record["converged"] = not ground.unconverged.any()
    if not record["converged"]:
        record["exit_status"] = 3


def _column(name: str | Path, water_table_m: float | None, max_thickness_m: float | None) -> Column:
    column = read_column(name, None, water_table_m)
    return column if max_thickness_m is None else column.divided(within(max_thickness_m, "--max-thickness"))


def _motion(
    motion: Files, scale: float, unit: str | None, dt_s: float | None, **choices: str | None
) -> tuple[Waveform, list[Provenance], dict[str, Any]]:
    """The scaled record, what it rests on, and the settings that chose it."""
    given = [motion] if isinstance(motion, str | Path) else motion
    files = [part for name in given for part in ([name] if os.path.exists(name) else str(name).split(",")) if part]
    waveform, used = read_record(files, unit, dt_s, **choices)
    scale = within(scale, "--scale")
    if (peak := scale * float(abs(waveform.acc_gal).max())) > MAX_GAL:
        raise InputError(f"a peak of {peak:g} gal is no ground motion", "Scale it less.", Place("--scale"))
    scaled = Waveform(waveform.dt_s, {name: scale * acc_gal for name, acc_gal in waveform.components.items()})
    return scaled, used, {"motion": files, "scale": scale, "unit": unit, "dt_s": waveform.dt_s, **choices}
