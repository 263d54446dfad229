"""A scenario's waveforms at one site or many."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pyarrow as pa

from hazard import report
from hazard.api.arguments import Numbers, items, within
from hazard.api.psha.study import read_sites
from hazard.api.records.motion import spectral_periods
from hazard.api.scenario.recipe import CaseNames, Starts, case_tables, load_scenario
from hazard.api.scenario.site_columns import SiteColumns, site_columns
from hazard.arrays import Floats
from hazard.cautions import collects_warnings, warn
from hazard.errors import InputError, Place
from hazard.files.ground.deep_profiles import DEFAULT_PROFILE, read_profile
from hazard.files.parsing.in_memory import Name
from hazard.files.parsing.text import number_at
from hazard.files.records.at2 import write_at2
from hazard.files.results.columns import along, arrow_table, column_values
from hazard.files.results.soil_tables import response_layers
from hazard.files.scenarios.faults import Position
from hazard.files.sites.site_files import SiteInput
from hazard.geometry.sites import Sites
from hazard.geometry.sphere import distance_km
from hazard.motion.layers import DeepProfile
from hazard.motion.measures import intensity_class, jma_intensity, pga_gal, pgv_cm_s
from hazard.motion.response import response_spectrum
from hazard.motion.waveform import Waveform
from hazard.provenance import Provenance
from hazard.runs.blocks import JOINED_BLOCKS, run_blocks
from hazard.runs.delivery import Delivery, RunOptions, Writers
from hazard.runs.pictures import first_site
from hazard.runs.record import Record, run_record
from hazard.runs.result import Result, Stored, parts_of
from hazard.scenario.elements import Elements, Method, subdivide
from hazard.scenario.fault import Fault
from hazard.scenario.synthesis import COMPONENTS, RECALLED, synthesise
from hazard.soil.ground import BEDROCK_MISMATCH

if TYPE_CHECKING:
    from matplotlib.figure import Figure


BLOCK_SITES, MAX_AT2_SITES, MAX_SEEDS = 16, 100, 200
MOST_WARNINGS = 8
CHECKED_KM, FARTHEST_KM = 100.0, 1500.0
LONGEST_PERIOD_S, HIGHEST_Q0 = 5.0, 2000.0


@dataclass(frozen=True)
class _Job:
    cases: tuple[Elements, ...]
    profile: DeepProfile
    periods_s: Floats
    soil: SiteColumns


@collects_warnings
def scenario_waveforms(
    name: str,
    *,
    site: Name | None = None,
    sites: Name | None = None,
    profile: Name | None = None,
    column: Name | None = None,
    soil_method: str | None = None,
    max_iterations: int | None = None,
    catalog: Name | None = None,
    asperities: int | None = None,
    asperity: Iterable[Position] | None = None,
    start: Starts = None,
    overlap: str = "auto",
    case: CaseNames = None,
    seed: int = Method.seed,
    seeds: int = Method.seeds,
    element: float = Method.element_km,
    q: Numbers = (Method.q0, Method.q_exponent),
    no_fill: bool = False,
    periods: Numbers | None = None,
    at2: bool = False,
    **options: Unpack[RunOptions],
) -> Result:
    """Stochastic Green's function waveforms: the tables `waveforms`, `measures`, `spectra`, `regions` and `cases`.

    `profile` is the deep structure; by default the site's own, or else a generic one under Vs 600 m/s.
    Where a site has a soil column, the tables have its `ground` too, and `layers` has the strains.
    """
    delivery, method = Delivery(**options), method_of(seed, seeds, element, q, no_fill)
    scenario = load_scenario(name, catalog, asperities, asperity, start, overlap, case)
    if site is None and sites is None:
        raise InputError("no site is named", "Give --site or --sites. 'hazard list' shows the shipped sites.")
    site_input, periods_s = read_sites(site, sites, None, {}), spectral_periods(periods)
    if at2 and len(site_input.sites) > MAX_AT2_SITES:
        remedy = f"Give at most {MAX_AT2_SITES} sites: each case at each site takes three files."
        raise InputError(f"there are {len(site_input.sites):,} sites", remedy, Place("--at2"))
    layers, used, notes = profile_for(site_input, profile)
    soil, places = site_columns(site_input, column, soil_method, max_iterations)
    used, notes = used + soil.inputs, notes + soil.warnings(layers.vs_m_s[0])
    notes += reach_warnings(scenario.source.fault, site_input.sites)
    notes += synthesis_warnings(scenario.source.fault, method, [layers])
    if periods is not None and periods_s.max() > LONGEST_PERIOD_S:
        notes.append(f"Spectra beyond {LONGEST_PERIOD_S:g} s are too low: the method has no surface waves.")
    settings = scenario.settings | {"site": site, "sites": sites, "profile": profile, **asdict(method)}
    record = run_record(
        "scenario",
        settings | {"periods_s": periods_s, "column": column} | soil.settings,
        [*scenario.inputs, RECALLED, *used, *site_input.files],
        [*scenario.warnings, *site_input.notes, *notes],
    )
    record["bedrock_vs_m_s"] = layers.vs_m_s[0]
    job = _Job(tuple(subdivide(own, method) for own in scenario.cases), layers, periods_s, soil)
    size = min(BLOCK_SITES, -(-len(site_input.sites) // JOINED_BLOCKS))
    with run_blocks(_block, job, places, size, record, delivery) as blocks:
        _note_soil([found for summary in blocks.summaries for found in summary], record)
        tables, title, notice = (
            blocks.tables | case_tables(scenario.cases),
            scenario.source.fault.name,
            record["notice"],
        )

        def draw() -> "Figure":
            waveforms, measures, spectra = (first_site(tables[table]) for table in ("waveforms", "measures", "spectra"))
            return report.waveforms.draw_scenario(waveforms, measures, spectra, title, notice)

        plots = {"scenario.png": draw, "recipe.png": lambda: report.faults.draw_cases(scenario.cases, notice)}
        return delivery.finish(tables, record, plots, _at2_files(tables["waveforms"], title, method) if at2 else None)


def method_of(
    seed: int = Method.seed,
    seeds: int = Method.seeds,
    element: float = Method.element_km,
    q: Numbers = (Method.q0, Method.q_exponent),
    no_fill: bool = False,
) -> Method:
    for option, value, low, high in (("--seed", seed, 0, 2**63 - 1), ("--seeds", seeds, 1, MAX_SEEDS)):
        if not isinstance(value, int | np.integer) or not low <= value <= high:
            raise InputError(f"{value} is out of range", f"Give a whole number from {low} to {high}.", Place(option))
    law = [number_at(item, "value", Place("--q")) for item in items(q)]
    if len(law) != 2 or law[0] < 10 or not 0 <= law[1] <= 1.5:
        remedy = "Give Q at 1 Hz (10 or more) and its exponent (0 to 1.5), such as 110,0.69."
        raise InputError(f"'{q}' is not a law for Q", remedy, Place("--q"))
    if law[0] > HIGHEST_Q0:
        warn(f"no crust has Q {law[0]:g} at 1 Hz: the waves will hardly fade with distance.", Place("--q"))
    return Method(int(seed), int(seeds), within(element, "--element", 0.1, 20), law[0], law[1], not no_fill)


def profile_for(site_input: SiteInput, profile: Name | None) -> tuple[DeepProfile, list[Provenance], list[str]]:
    """The one asked for, else the site's own, else the generic one."""
    if profile is not None:
        layers, used, notes = read_profile(profile, Place("--profile"))
    elif entry := site_input.profile:
        layers, used, notes = read_profile(str(entry.value), entry.place)
        used += [entry.provenance] if entry.provenance else []
    else:
        layers, used, notes = read_profile(DEFAULT_PROFILE)
    top_m_s = layers.vs_m_s[0]
    has_soil = site_input.column is not None or any(site_input.columns)
    stated = {"vs_km_s": 1000} if has_soil else {"vs30_m_s": 1, "vs_km_s": 1000}  # with their factors to m/s
    for key, factor in stated.items():
        ratios = site_input.sites.parameters.get(key, np.empty(0)) * factor / top_m_s
        if (np.abs(np.log(ratios)) > np.log(BEDROCK_MISMATCH)).any():
            ground = "the deep profile's top" if profile or site_input.profile else "the generic deep profile"
            notes.append(f"Waveforms are on {ground}, of Vs {top_m_s:g} m/s: the site's {key} is not used.")
            break
    return layers, used, notes


def synthesis_warnings(fault: Fault, method: Method, profiles: Sequence[DeepProfile]) -> list[str]:
    """Where the elements or the profiles do not suit this fault."""
    warnings, width_km = [], min(plane.width_km for plane in fault.planes)
    if method.element_km > max(width_km / 3, Method.element_km):
        warnings.append(
            f"Elements of {method.element_km:g} km are coarse for a plane {width_km:g} km wide: motion near the fault "
            "depends on where their few centres fall. Give a smaller --element."
        )
    centre_km = max(plane.corners()[:, 2].mean() for plane in fault.planes)
    bottom_km = max((profile.thickness_km.sum() for profile in profiles), default=0)
    if bottom_km > centre_km:
        warnings.append(
            f"The deep profile goes down to {bottom_km:.3g} km, below the fault's centre at {centre_km:.3g} km, but "
            "every wave is sent up through all its layers. End the profile at seismic bedrock."
        )
    return warnings


def reach_warnings(fault: Fault, sites: Sites, what: str = "site") -> list[str]:
    away_km = np.full(len(sites), np.inf)
    for plane in fault.planes:
        for lon, lat in zip(*plane.point(np.linspace(0, plane.length_km, 9), plane.width_km / 2)[:2], strict=True):
            away_km = np.minimum(away_km, distance_km(lon, lat, sites.lon, sites.lat))
    farthest = f"{what} '{sites.ids[away_km.argmax()]}'"
    if away_km.max() > FARTHEST_KM:
        cause = f"{farthest} is {away_km.max():,.0f} km from {fault.name}"
        raise InputError(cause, f"Check both positions: the method stops at {FARTHEST_KM:,.0f} km.")
    if far := int((away_km > CHECKED_KM).sum()):
        which = f"{far:,} {what}s are" if far > 1 else f"{farthest[0].upper()}{farthest[1:]} is"
        return [f"{which} over {CHECKED_KM:g} km from {fault.name}, where direct S waves alone give too little."]
    return []


def waveform_table(keys: dict[str, Any], waveform: Waveform) -> pa.Table:
    accelerations = {f"{name}_gal": acc_gal for name, acc_gal in waveform.components.items()}
    return arrow_table(keys | {"time_s": waveform.time_s.round(9)} | accelerations)


def _block(job: _Job, sites: Sites) -> tuple[dict[str, pa.Table], list[tuple[str, bool]]]:
    """The summary has each warning about the soil, and whether its response converged."""
    parts, notes = [], list[tuple[str, bool]]()
    for index, (site, lon, lat) in enumerate(zip(sites.ids, sites.lon, sites.lat, strict=True)):
        for elements in job.cases:
            motions = synthesise(elements, lon, lat, job.profile)
            keys = {"site": str(site), "case": elements.case.name, "surface": "bedrock"}
            sa_gal = response_spectrum(motions.acc_gal, motions.dt_s, job.periods_s)
            more = {"lon": lon, "lat": lat, "realisation": motions.kept + 1}
            parts.append(_tables(keys, more, motions.waveform(from_rupture=True), job.periods_s, sa_gal, motions.kept))
            if column := job.soil.of(sites, index):
                ground, sa_gal = job.soil.carry(column, motions, job.periods_s)
                above = _tables(
                    keys | {"surface": "ground"}, more, ground.waveform, job.periods_s, sa_gal, motions.kept
                )
                parts.append(above | {"layers": response_layers(column, ground, site=keys["site"], case=keys["case"])})
                settled = not ground.unconverged.any()
                notes += [(f"Site '{site}', case {keys['case']}. {text}", settled) for text in ground.warnings()]
    if job.soil.columns:  # every block must have the table
        parts.append({"layers": job.soil.no_layers()})
    names = dict.fromkeys(name for part in parts for name in part)
    return {name: pa.concat_tables(p[name] for p in parts if name in p).combine_chunks() for name in names}, notes


def _note_soil(notes: list[tuple[str, bool]], record: Record) -> None:
    shown = sorted(notes, key=lambda note: note[1])[:MOST_WARNINGS]
    record["warnings"] += [text for text, _ in shown]
    if len(notes) > len(shown):
        record["warnings"].append(f"And {len(notes) - len(shown):,} more about the soil: see the table layers.")
    if not all(settled for _, settled in notes):
        record |= {"converged": False, "exit_status": 3}


def _tables(
    keys: dict[str, str], more: dict[str, Any], waveform: Waveform, periods_s: Floats, sa_gal: Floats, kept: int
) -> dict[str, pa.Table]:
    """Of one site, case and surface. `sa_gal` is (seeds, components, periods)."""
    intensity = np.array([jma_intensity(waveform)])
    measures = {"pga_gal": pga_gal(waveform), "pgv_cm_s": pgv_cm_s(waveform), "intensity": intensity}
    spectra = {"component": along(0, 2, list(COMPONENTS)), "period_s": periods_s, "sa_gal": sa_gal[kept]}
    spread = {"mean_gal": sa_gal.mean(axis=0), "low_gal": sa_gal.min(axis=0), "high_gal": sa_gal.max(axis=0)}
    return {
        "waveforms": waveform_table(keys, waveform),
        "measures": arrow_table(keys | measures | {"intensity_class": intensity_class(intensity)} | more),
        "spectra": arrow_table(keys | spectra | spread),
    }


def _at2_files(waveforms: Stored, scenario: str, method: Method) -> Writers:
    """Named by the site's place in the list as well as by its id, which need not suit a file name."""
    files, numbers = {}, dict[str, int]()
    for table in parts_of(waveforms):
        site, case, surface, time_s = (column_values(table, key) for key in ("site", "case", "surface", "time_s"))
        starts = np.flatnonzero(time_s == 0)
        for name in COMPONENTS:
            for i, acc_gal in zip(starts, np.split(column_values(table, f"{name}_gal"), starts[1:]), strict=True):
                number, safe = numbers.setdefault(site[i], len(numbers) + 1), re.sub(r"[^\w-]", "_", site[i])[:40]
                title = f"{scenario}, case {case[i]}, {site[i]}, {surface[i]}, {name.upper()}"
                writer = partial(write_at2, acc_gal=acc_gal, dt_s=method.dt_s, title=title)
                files[f"{number}_{safe}_case{case[i]}_{surface[i]}_{name}.AT2"] = writer
    return files
