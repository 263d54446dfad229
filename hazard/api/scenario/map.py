"""A scenario's intensity over many cells, and the people exposed to it."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pyarrow as pa

from hazard.api.arguments import Numbers
from hazard.api.scenario.map_cells import avs30_of, choose_cells, tokyo_inputs, values_at, warn_of_cells_beyond
from hazard.api.scenario.map_plan import BARE_BEDROCK, Plan, WaveformOptions
from hazard.api.scenario.map_results import MapResults
from hazard.api.scenario.recipe import CaseNames, Position, Scenario, Starts, load_scenario
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place, unknown
from hazard.files.results.json_text import jsonable
from hazard.files.results.map_tables import HIGHEST, UNCONVERGED, map_table
from hazard.files.sites.place_tables import Located
from hazard.files.sites.population import read_population
from hazard.geometry.lattice import Lattice
from hazard.geometry.places import Places
from hazard.geometry.sites import Sites
from hazard.runs.blocks import run_blocks
from hazard.runs.delivery import Delivery, RunOptions
from hazard.runs.record import run_record
from hazard.runs.result import Result
from hazard.scenario.simple import BEDROCK_M_S, PEAKS, SimpleMethod, fault_distance_km

METHODS = ("simple", "waveform")
SIMPLE_BLOCK = 100_000  # cells


class MapOptions(RunOptions, WaveformOptions, total=False):
    pass


@collects_warnings
def intensity_map(
    name: str,
    *,
    method: str = "simple",
    grid: Numbers | None = None,
    avs30: str | Path | float | None = None,
    population: str | Path | None = None,
    tokyo_datum: str | Iterable[str] | None = None,
    correction: str | None = None,
    catalog: str | Path | None = None,
    asperities: int | None = None,
    asperity: Iterable[Position] | None = None,
    start: Starts = None,
    overlap: str = "auto",
    case: CaseNames = None,
    **options: Unpack[MapOptions],
) -> Result:
    """The tables `map` (a row for each cell and case) and `classes`; with `population`, `exposure`; and with
    `column`, `layers`. `correction` is the simple method's; the waveform method's options are those of the command.
    """
    if method not in METHODS:
        raise unknown("method", method, METHODS, Place("--method"))
    rest: dict[str, Any] = dict(options)
    own = {key: rest.pop(key) for key in WaveformOptions.__annotations__ if key in rest}
    own = {key: value for key, value in own.items() if value is not None and value is not False}
    if stray := list(own) if method == "simple" else ["correction"] * (correction is not None):
        place = Place("--" + stray[0].replace("_", "-"))
        raise InputError(f"the {method} method does not use it", "Leave it out, or change --method.", place)
    delivery = Delivery(**rest)
    tokyo = tokyo_inputs(tokyo_datum, own | {"grid": grid, "avs30": avs30, "population": population})
    scenario = load_scenario(name, catalog, asperities, asperity, start, overlap, case)
    ground = avs30_of(avs30, "avs30" in tokyo)
    people = None if population is None else read_population(population, "population" in tokyo)
    if method == "simple":
        plan = _simple_plan(scenario, choose_cells(grid, "grid" in tokyo, ground), ground, correction or "none")
        about_cases = {"--asperities": asperities, "--asperity": asperity, "--start": start, "--case": case}
        if not plan.cases and (idle := [option for option, value in about_cases.items() if value]):
            plan.warnings.append(
                f"{', '.join(idle)}: no effect on this map, since the simple method sees only the planes and the "
                "moment. Use --method waveform for asperities and directivity."
            )
    else:
        from hazard.api.scenario.map_waveforms import waveform_plan

        plan = waveform_plan(scenario, grid, ground, tokyo, own)
    settings = scenario.settings | {"method": method, "grid": grid, "avs30": avs30, "tokyo_datum": sorted(tokyo)}
    used = [*plan.used, *getattr(ground, "used", ()), *(people[0].used if people else ())]
    record = run_record("map", settings | plan.settings, used, [*scenario.warnings, *plan.warnings])
    sites = Sites(plan.cells.ids, *plan.cells.lon_lat, plan.parameters)
    with run_blocks(plan.task, plan.job, sites, plan.block_size, record, delivery) as blocks:
        results = MapResults(blocks.tables["map"], plan.cells, [*plan.cases, HIGHEST])
        tables, counts = blocks.tables | {"classes": results.classes_table()}, Counter[str]()
        for summary in blocks.summaries:
            counts += Counter(summary)
        record |= jsonable(results.summary())
        for what, count in sorted(counts.items()):
            where = f"{count:,} of {len(sites):,} cells"
            record["warnings"].append(f"In {where}: {what}" if what.endswith(".") else f"{what} in {where}.")
        if counts[UNCONVERGED]:
            record |= {"converged": False, "exit_status": 3}
        if people:
            tables["exposure"] = results.exposure_table(*people, record)
        plots = results.plots(scenario.cases, method, plan.with_pl, record["notice"])
        return delivery.finish(tables, record, plots, {"map.geojson": lambda path: results.write_geojson(record, path)})


def _simple_plan(scenario: Scenario, cells: Places, avs30: Located | float | None, correction: str) -> Plan:
    simple = SimpleMethod(scenario.cases, correction)
    parameters = {"avs30_m_s": values_at(cells, BEDROCK_M_S if avs30 is None else avs30, "--avs30")}
    warn_of_cells_beyond(cells, avs30, np.isnan(parameters["avs30_m_s"]))
    used = [*(scenario.inputs if simple.by_case else scenario.outer_inputs), *simple.inputs]
    used += [BARE_BEDROCK] * (avs30 is None)
    settings = {"correction": correction, "mw": scenario.source.mw, "depth_km": simple.depth_km}
    names = [own.name for own in scenario.cases] * simple.by_case
    job, warnings = (simple, names, cells.cell), simple.warnings
    if isinstance(avs30, float):  # a file nearly always has some cells at the step, of which the notice tells
        lon, lat = cells.lon_lat
        warnings += simple.model.site_notes(PEAKS, {"vs30_m_s": np.array([avs30]), "lon": lon, "lat": lat})
    return Plan(cells, parameters, _simple_block, job, SIMPLE_BLOCK, names, settings, used, warnings)


def _simple_block(
    job: tuple[SimpleMethod, list[str], Lattice | None], sites: Sites
) -> tuple[dict[str, pa.Table], dict[str, int]]:
    simple, names, cell = job
    distance_km = fault_distance_km(simple.cases[0].source.fault, sites)
    values, outside = simple.predict(sites, distance_km)
    counts = {f"The relations are extrapolated ({limit})": count for limit, count in outside.items()}
    return {"map": map_table(sites, cell, distance_km, names, values)}, counts
