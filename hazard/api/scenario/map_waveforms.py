"""A map by the waveform method: synthesis at each cell, then its column or an increment by AVS30."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from hazard.api.arguments import Numbers
from hazard.api.records.soil import analysis_settings
from hazard.api.scenario.map_cells import choose_cells, values_at, warn_of_cells_beyond
from hazard.api.scenario.map_plan import BARE_BEDROCK, Plan
from hazard.api.scenario.map_warnings import of_cells, other_soil_warnings, summarised, with_warnings
from hazard.api.scenario.recipe import Scenario
from hazard.api.scenario.waveforms import method_of, reach_warnings, synthesis_warnings
from hazard.arrays import Bools, Floats
from hazard.errors import InputError, Place
from hazard.files.ground.cell_ground import ByCell, read_by_cell
from hazard.files.ground.deep_profiles import DEFAULT_PROFILE, profile_doubts, profile_of, read_profile
from hazard.files.ground.soil_columns import column_of, read_column, with_water_table
from hazard.files.jshis.deep_structure import properties_beside, read_jshis_deep
from hazard.files.results.map_tables import UNCONVERGED, cell_layers, map_table
from hazard.files.sites.place_tables import Located
from hazard.geometry.lattice import Lattice
from hazard.geometry.places import Places
from hazard.geometry.sites import Sites
from hazard.motion.layers import DeepProfile
from hazard.motion.measures import jma_intensity, pga_gal, pgv_cm_s
from hazard.motion.waveform import Waveform
from hazard.provenance import UNVERIFIED, Provenance
from hazard.scenario.elements import Elements, subdivide
from hazard.scenario.simple import (
    AVS30_LIMITS_M_S,
    BEDROCK_M_S,
    RELATIONS,
    fault_distance_km,
    increment_base_m_s,
    with_increment,
)
from hazard.scenario.synthesis import RECALLED, synthesise
from hazard.soil.column import Column
from hazard.soil.equivalent_linear import Analysis
from hazard.soil.ground import UNCHANGED_VERTICAL, Ground, bedrock_mismatch, shake
from hazard.soil.liquefaction import Rules, assess, motion_type_for

MEASURES = ("pga_gal", "pgv_cm_s", "intensity")
MOST_LISTED = 20  # input files
INCREMENT = Provenance("intensity increment from the PGV relations", "recalled", "HERP's practice")
FROM_HARD_ROCK = Provenance(f"no amplification between hard rock and Vs {BEDROCK_M_S:g} m/s", "assumed")


@dataclass(frozen=True)
class _Job:
    cases: tuple[Elements, ...]
    profiles: list[DeepProfile]
    columns: list[Column]
    with_pl: list[bool]
    analysis: Analysis
    rules: Rules
    cell: Lattice | None


def waveform_plan(
    scenario: Scenario, grid: Numbers | None, avs30: Located | float | None, tokyo: set[str], options: dict[str, Any]
) -> Plan:
    def given(*names: str) -> dict[str, Any]:
        return {name: options[name] for name in names if name in options}

    fault, method = scenario.source.fault, method_of(**given("seed", "seeds", "element", "q", "no_fill"))
    analysis = Analysis(options.get("soil_method", Analysis.method), **given("max_iterations"))
    motion_type = motion_type_for(fault.earthquake_kind)
    rules = Rules(**{"motion_type": motion_type} | given("edition", "motion_type"))
    soil: ByCell[tuple[Column, list[str]]] = ByCell([], np.nan)
    if "column" in options:
        readers = with_warnings(read_column), with_warnings(column_of)
        soil = read_by_cell("column", options["column"], Place("--column"), "column" in tokyo, *readers)
    elif stray := given("water_table", "soil_method", "max_iterations", "edition", "motion_type"):
        raise InputError("it is for soil columns", "Add --column.", Place("--" + next(iter(stray)).replace("_", "-")))
    cells = choose_cells(grid, "grid" in tokyo, avs30, soil.index)
    deep, used, profile_notes = _profiles(options, cells, "profile" in tokyo)
    warnings: list[str] = []
    profile, column = values_at(cells, deep.index, "--profile"), values_at(cells, soil.index, "--column")
    avs30_m_s = values_at(cells, np.nan if avs30 is None else avs30, "--avs30")
    bedrock_m_s = np.array([own.vs_m_s[0] for own in deep.items])[np.nan_to_num(profile).astype(int)]
    if avs30 is None and not soil.items:
        avs30_m_s, used = bedrock_m_s, [*used, BARE_BEDROCK]
    elif avs30 is not None and not isinstance(soil.index, Located):  # one column for all, but not for the water
        column = np.where(np.isnan(avs30_m_s), np.nan, column)
    has_ground = ~np.isnan(avs30_m_s) | ~np.isnan(column)
    warn_of_cells_beyond(cells, avs30, ~has_ground)
    if bare := int((has_ground & np.isnan(profile)).sum()):
        warnings.append(f"The deep structure does not reach {bare:,} cells, which are left without a value.")
    profile = np.where(has_ground, profile, np.nan)
    computed = ~np.isnan(profile)
    column = np.where(computed, column, np.nan)
    by_increment, base_m_s = computed & np.isnan(column), increment_base_m_s(bedrock_m_s, avs30_m_s)
    if by_increment.any() and avs30 is not None:
        used += [RELATIONS, INCREMENT]
        if (base_m_s < bedrock_m_s)[by_increment].any():
            used.append(FROM_HARD_ROCK)
        warnings += _increment_warnings(by_increment, bedrock_m_s, base_m_s, avs30_m_s)
    elif isinstance(avs30, float):
        warnings.append("--avs30 has no effect: every cell has a soil column, which takes its place.")
    under_cells = np.unique(profile[computed]).astype(int)
    warnings += summarised([profile_notes[i] for i in under_cells], "profiles")
    kept, column[~np.isnan(column)] = np.unique(column[~np.isnan(column)], return_inverse=True)
    columns, with_pl, for_soil, notes = _columns([soil.items[int(i)] for i in kept], options.get("water_table"), rules)
    settings = asdict(method) | given("profile", "profile_layers", "column", "water_table")
    if columns:
        settings |= {"soil": analysis_settings(analysis), **asdict(rules)}
        for_soil += [item for own in columns for item in own.response_inputs()]
        used += [
            *getattr(soil.index, "used", ()),
            *_shortened(for_soil, "columns"),
            *analysis.inputs,
            UNCHANGED_VERTICAL,
        ]
        notes += [*_mismatches(columns, column, bedrock_m_s), *analysis.warnings]
        if any(with_pl) and rules.motion_type != motion_type:
            usual = f"the scenario is {fault.earthquake_kind}, which is type {motion_type}"
            notes.append(f"--motion-type {rules.motion_type} is used, but {usual}.")
    warnings += [*notes, *synthesis_warnings(fault, method, [deep.items[i] for i in under_cells])]
    if len(reached := cells[np.flatnonzero(computed)]):
        warnings += reach_warnings(fault, Sites(reached.ids, *reached.lon_lat), "cell")
    cases = tuple(subdivide(case, method) for case in scenario.cases)
    job = _Job(cases, deep.items, columns, with_pl, analysis, rules, cells.cell)
    parameters = {"avs30_m_s": avs30_m_s, "base_m_s": base_m_s, "profile": profile, "column": column}
    size, names = min(max(len(cells) // 100, 8), 256), [case.name for case in scenario.cases]
    used = [*scenario.inputs, RECALLED, *used]
    return Plan(cells, parameters, _block, job, size, names, settings, used, warnings, any(with_pl))


def _profiles(
    options: dict[str, Any], cells: Places, tokyo: bool
) -> tuple[ByCell[DeepProfile], list[Provenance], list[list[str]]]:
    """The profiles, what they rest on, and each one's warnings."""
    name, layers = options.get("profile", DEFAULT_PROFILE), options.get("profile_layers")
    if layers is None:
        layers = properties_beside(Path(name))
    if layers is not None:
        if "profile" not in options:
            raise InputError("the layers' depths are not given", "Add --profile FILE.", Place("--profile-layers"))
        deep = read_jshis_deep(name, layers, cells, tokyo)
        return deep, list(getattr(deep.index, "used", ())), [profile_doubts(profile) for profile in deep.items]
    read = read_by_cell("profile", name, Place("--profile"), tokyo, read_profile, profile_of)
    used = [*getattr(read.index, "used", ()), *_shortened((item for own in read.items for item in own[1]), "profiles")]
    return ByCell([item[0] for item in read.items], read.index), used, [item[2] for item in read.items]


def _increment_warnings(applied: Bools, bedrock_m_s: Floats, base_m_s: Floats, avs30_m_s: Floats) -> list[str]:
    low, high = AVS30_LIMITS_M_S
    from_rock = applied & (base_m_s < bedrock_m_s)
    beyond = applied & (base_m_s != avs30_m_s)
    beyond &= (np.minimum(avs30_m_s, base_m_s) < low) | (np.maximum(avs30_m_s, base_m_s) > high)
    warnings = []
    if from_rock.any():
        warnings.append(
            f"The deep profile's top, with Vs up to {bedrock_m_s[from_rock].max():,.0f} m/s, is harder than "
            f"engineering bedrock {of_cells(from_rock)}. The AVS30 increment is applied there only from Vs "
            f"{BEDROCK_M_S:g} m/s down. Add the weathered layers to the profile, or give a soil column."
        )
    if beyond.any():
        warnings.append(f"The increment is extrapolated (AVS30 beyond {low} to {high} m/s) {of_cells(beyond)}.")
    return warnings


def _mismatches(columns: list[Column], column_of_cell: Floats, bedrock_m_s: Floats) -> list[str]:
    """A warning if columns are set on profiles whose tops are not their half-spaces."""
    found = {
        cell: bedrock_mismatch(columns[int(column_of_cell[cell])], bedrock_m_s[cell])
        for cell in np.flatnonzero(~np.isnan(column_of_cell)).tolist()
    }
    if not (cells := [cell for cell, warnings in found.items() if warnings]):
        return []
    where = of_cells(np.isin(np.arange(len(column_of_cell)), cells))
    return [f"The column's half-space differs from the bedrock in Vs by over a quarter {where}. {found[cells[0]][0]}"]


def _columns(
    read: list[tuple[Column, list[str]]], water_table_m: float | None, rules: Rules
) -> tuple[list[Column], list[bool], list[Provenance], list[str]]:
    """The columns with their water table, which of them say enough for PL, what PL rests on, and warnings."""
    columns, with_pl, used, notes, refusals = [], [], [], [], []
    for as_read, on_reading in read:
        column, on_wetting = with_warnings(with_water_table)(as_read, water_table_m)
        about_pl = []
        try:
            trial, on_assessing = with_warnings(assess)(column, 100.0, rules)
        except InputError as error:
            refusals.append(f"{column.name}: {error}")
            with_pl.append(False)
        else:
            about_pl = [*trial.warnings, *on_assessing]
            used += trial.inputs
            with_pl.append(True)
        columns.append(column)
        said = dict.fromkeys([*on_reading, *on_wetting, *column.notes, *about_pl])
        notes.append([text if column.name in text.partition(": ")[0] else f"{column.name}: {text}" for text in said])
    warnings = summarised(notes, "columns")
    if refusals:
        warnings.append(f"PL is left empty for {len(refusals):,} of {len(read):,} columns. The first is {refusals[0]}")
    return columns, with_pl, used, warnings


def _shortened(inputs: Iterable[Provenance], what: str) -> list[Provenance]:
    """Every part of the result carries the record, so many files stand in it as one hash."""
    distinct = list(dict.fromkeys(inputs))
    files = [item for item in distinct if item.file]
    if len(files) <= MOST_LISTED:
        return distinct
    digest = hashlib.sha256("".join(item.sha256 for item in files).encode()).hexdigest()
    rest = {item.name: item for item in distinct if not item.file}
    doubtful = {item.standing: replace(item, name=f"some {what}") for item in files if item.standing in UNVERIFIED}
    return [Provenance(f"{len(files):,} files of {what}", sha256=digest), *doubtful.values(), *rest.values()]


def _block(job: _Job, sites: Sites) -> tuple[dict[str, pa.Table], dict[str, int]]:
    shape, names = (len(sites), len(job.cases)), [elements.case.name for elements in job.cases]
    keys = [*(f"bedrock_{name}" for name in MEASURES), *MEASURES]
    keys += ["pl"] * any(job.with_pl) + ["peak_strain"] * bool(job.columns)
    values: dict[str, np.ndarray] = {name: np.full(shape, np.nan) for name in keys}
    values |= {"converged": np.ones(shape, bool), "beyond_range": np.zeros(shape, bool)} if job.columns else {}
    layers, counts = [], Counter[str]()
    for i in np.flatnonzero(~np.isnan(sites.parameters["profile"])).tolist():
        profile, number = job.profiles[int(sites.parameters["profile"][i])], sites.parameters["column"][i]
        other_warnings = set[str]()
        for j, elements in enumerate(job.cases):
            base = synthesise(elements, sites.lon[i], sites.lat[i], profile).waveform()
            found = _measures(base, "bedrock_")
            if np.isnan(number):
                below = np.array(found["bedrock_pgv_cm_s"]), found["bedrock_intensity"]
                speeds_m_s = sites.parameters["base_m_s"][i], sites.parameters["avs30_m_s"][i]
                found["pgv_cm_s"], found["intensity"] = with_increment(*below, *speeds_m_s)
            else:
                ground = shake(column := job.columns[int(number)], base, job.analysis, job.with_pl[int(number)])
                found |= _soil_measures(ground)
                other_warnings.update(other_soil_warnings(ground))
                if job.with_pl[int(number)]:
                    found["pl"] = assess(column, ground.stress, job.rules).pl
                layers.append((i, j, column.edges_m[:-1], ground.by_layer()))
            for name, value in found.items():
                values[name][i, j] = value
        if not np.isnan(number):
            counts[UNCONVERGED] += int(not values["converged"][i].all())
            counts["Strain is past the method's range (see the table layers)"] += int(values["beyond_range"][i].any())
            counts.update(other_warnings)
    distance_km = fault_distance_km(job.cases[0].case.source.fault, sites)
    tables = {"map": map_table(sites, job.cell, distance_km, names, values)}
    return tables | ({"layers": cell_layers(sites, names, layers)} if job.columns else {}), dict(counts)


def _measures(waveform: Waveform, prefix: str = "") -> dict[str, Any]:
    found = pga_gal(waveform), pgv_cm_s(waveform), jma_intensity(waveform)
    return {prefix + name: value for name, value in zip(MEASURES, found, strict=True)}


def _soil_measures(ground: Ground) -> dict[str, Any]:
    flags = {"converged": not ground.unconverged.any(), "beyond_range": ground.beyond_range.any()}
    return _measures(ground.waveform) | {"peak_strain": ground.peak_strain} | flags
