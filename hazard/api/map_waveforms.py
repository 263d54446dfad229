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
from hazard.api.map_cells import choose_cells, values_at
from hazard.api.map_plan import BARE_BEDROCK, Plan
from hazard.api.recipe import Scenario
from hazard.api.scenario import method_of, reach_warnings
from hazard.api.soil import analysis_settings
from hazard.errors import InputError, Place
from hazard.files.cell_ground import ByCell, read_by_cell
from hazard.files.deep_profiles import DEFAULT_PROFILE, profile_of, read_profile
from hazard.files.jshis_deep import read_jshis_deep
from hazard.files.map_tables import UNCONVERGED, cell_layers, map_table
from hazard.files.place_tables import Located
from hazard.files.soil_columns import column_of, read_column, with_water_table
from hazard.geometry.lattice import Lattice
from hazard.geometry.places import Places
from hazard.geometry.sites import Sites
from hazard.motion.layers import DeepProfile
from hazard.motion.measures import jma_intensity, pga_gal, pgv_cm_s
from hazard.motion.waveform import Waveform
from hazard.provenance import UNVERIFIED, Provenance
from hazard.scenario.elements import Elements, subdivide
from hazard.scenario.simple import RELATIONS, fault_distance_km, with_increment
from hazard.scenario.synthesis import RECALLED, synthesise
from hazard.soil.column import Column
from hazard.soil.equivalent_linear import Analysis
from hazard.soil.ground import UNCHANGED_VERTICAL, Ground, bedrock_mismatch, shake
from hazard.soil.liquefaction import Rules, assess

MEASURES = ("pga_gal", "pgv_cm_s", "intensity")
MOST_LISTED = 20  # input files, or notes on them
INCREMENT = Provenance("intensity increment from the PGV relations", "recalled", "HERP's practice")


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
    rules = Rules(**{"motion_type": 1 if fault.kind == "intraslab" else 2} | given("edition", "motion_type"))
    soil: ByCell[Column] = ByCell([], np.nan)
    if "column" in options:
        soil = read_by_cell("column", options["column"], Place("--column"), "column" in tokyo, read_column, column_of)
    elif stray := given("water_table", "soil_method", "max_iterations", "edition", "motion_type"):
        raise InputError("it is for soil columns", "Add --column.", Place("--" + next(iter(stray)).replace("_", "-")))
    cells = choose_cells(grid, "grid" in tokyo, avs30, soil.index)
    deep, used, warnings = _profiles(options, cells, "profile" in tokyo)
    profile, column = values_at(cells, deep.index, "--profile"), values_at(cells, soil.index, "--column")
    avs30_m_s = values_at(cells, np.nan if avs30 is None else avs30, "--avs30")
    bedrock_m_s = np.array([own.vs_m_s[0] for own in deep.items])[np.nan_to_num(profile).astype(int)]
    if avs30 is None and not soil.items:
        avs30_m_s, used = bedrock_m_s, [*used, BARE_BEDROCK]
    elif avs30 is not None and not isinstance(soil.index, Located):  # one column for all, but not for the water
        column = np.where(np.isnan(avs30_m_s), np.nan, column)
    has_ground = ~np.isnan(avs30_m_s) | ~np.isnan(column)
    if bare := int((has_ground & np.isnan(profile)).sum()):
        warnings.append(f"The deep structure does not reach {bare:,} cells, which are left without a value.")
    profile = np.where(has_ground, profile, np.nan)
    if (has_ground & np.isnan(column)).any() and avs30 is not None:
        used += [RELATIONS, INCREMENT]
    kept, column[~np.isnan(column)] = np.unique(column[~np.isnan(column)], return_inverse=True)
    columns = [with_water_table(soil.items[int(i)], options.get("water_table")) for i in kept]
    with_pl, for_soil, notes = _liquefiable(columns, rules)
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
        notes += list(dict.fromkeys(note for own in columns for note in own.notes))[:MOST_LISTED]
    warnings += [*notes, *reach_warnings(fault, Sites(cells.ids, *cells.lon_lat))]
    cases = tuple(subdivide(case, method) for case in scenario.cases)
    job = _Job(cases, deep.items, columns, with_pl, analysis, rules, cells.cell)
    parameters = {"avs30_m_s": avs30_m_s, "profile": profile, "column": column}
    size, names = min(max(len(cells) // 100, 8), 256), [case.name for case in scenario.cases]
    used = [*scenario.inputs, RECALLED, *used]
    return Plan(cells, parameters, _block, job, size, names, settings, used, warnings, any(with_pl))


def _profiles(
    options: dict[str, Any], cells: Places, tokyo: bool
) -> tuple[ByCell[DeepProfile], list[Provenance], list[str]]:
    name, layers = options.get("profile", DEFAULT_PROFILE), options.get("profile_layers")
    if layers is None and "LYRD" in Path(name).name:
        layers = Path(name).with_name(Path(name).name.replace("LYRD", "PYS"))
    if layers is not None:
        if "profile" not in options:
            raise InputError("the layers' depths are not given", "Add --profile FILE.", Place("--profile-layers"))
        deep = read_jshis_deep(name, layers, cells, tokyo)
        return deep, list(getattr(deep.index, "used", ())), []
    read = read_by_cell("profile", name, Place("--profile"), tokyo, read_profile, profile_of)
    used = [*getattr(read.index, "used", ()), *_shortened((item for own in read.items for item in own[1]), "profiles")]
    notes = list(dict.fromkeys(note for own in read.items for note in own[2]))[:MOST_LISTED]
    return ByCell([own[0] for own in read.items], read.index), used, notes


def _liquefiable(columns: list[Column], rules: Rules) -> tuple[list[bool], list[Provenance], list[str]]:
    """Which columns say enough for PL, what that rests on, and warnings."""
    possible, used, refusals, partial = [], [], [], []
    for column in columns:
        try:
            trial = assess(column, 100.0, rules)
            used += trial.inputs
            partial += [f"{column.name}: {trial.warnings[0]}"] if trial.warnings else []
        except InputError as error:
            refusals.append(f"{column.name}: {error}")
            possible.append(False)
        else:
            possible.append(True)
    notes = [
        f"PL is {what} for {len(own):,} of {len(columns):,} columns. The first is {own[0]}"
        for what, own in (("left empty", refusals), ("incomplete", partial))
        if own
    ]
    return possible, used, notes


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
        for j, elements in enumerate(job.cases):
            base = synthesise(elements, sites.lon[i], sites.lat[i], profile).waveform()
            found = _measures(base, "bedrock_")
            if np.isnan(number):
                below = np.array(found["bedrock_pgv_cm_s"]), found["bedrock_intensity"], profile.vs_m_s[0]
                found["pgv_cm_s"], found["intensity"] = with_increment(*below, sites.parameters["avs30_m_s"][i])
            else:
                ground = shake(column := job.columns[int(number)], base, job.analysis, job.with_pl[int(number)])
                found |= _soil_measures(ground)
                if job.with_pl[int(number)]:
                    found["pl"] = assess(column, ground.stress, job.rules).pl
                layers.append((i, j, column.edges_m[:-1], ground.by_layer()))
            for name, value in found.items():
                values[name][i, j] = value
        if np.isnan(number):
            counts["The increment is extrapolated (AVS30 beyond 100 to 1500 m/s)"] += int(
                not 100 <= sites.parameters["avs30_m_s"][i] <= 1500
            )
        else:
            counts[UNCONVERGED] += int(not values["converged"][i].all())
            counts["Strain is past the method's range (see the table layers)"] += int(values["beyond_range"][i].any())
            counts["The column's half-space differs from the bedrock in Vs by over a quarter"] += len(
                bedrock_mismatch(column, profile.vs_m_s[0])
            )
    distance_km = fault_distance_km(job.cases[0].case.source.fault, sites)
    tables = {"map": map_table(sites, job.cell, distance_km, names, values)}
    return tables | ({"layers": cell_layers(sites, names, layers)} if job.columns else {}), dict(counts)


def _measures(waveform: Waveform, prefix: str = "") -> dict[str, Any]:
    found = pga_gal(waveform), pgv_cm_s(waveform), jma_intensity(waveform)
    return {prefix + name: value for name, value in zip(MEASURES, found, strict=True)}


def _soil_measures(ground: Ground) -> dict[str, Any]:
    flags = {"converged": not ground.unconverged.any(), "beyond_range": ground.beyond_range.any()}
    return _measures(ground.waveform) | {"peak_strain": ground.peak_strain} | flags
