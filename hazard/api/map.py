"""A scenario's intensity over many cells, and the people exposed to it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, Unpack

import numpy as np
import pyarrow as pa

from hazard.api.arguments import Numbers
from hazard.api.blocks import run_blocks
from hazard.api.delivery import Delivery, RunOptions
from hazard.api.map_cells import avs30_of, choose_cells, tokyo_inputs, values_at
from hazard.api.map_results import MapResults
from hazard.api.recipe import CaseNames, Position, load_scenario
from hazard.api.result import Result
from hazard.arrays import Floats
from hazard.errors import Place, unknown
from hazard.files.map_tables import HIGHEST, map_table
from hazard.files.place_tables import Located, read_population
from hazard.files.record import jsonable, run_record
from hazard.geometry.lattice import Lattice
from hazard.geometry.sites import Sites
from hazard.provenance import Provenance
from hazard.scenario.fault import Fault
from hazard.scenario.simple import BEDROCK_M_S, SimpleMethod, fault_distance_km

METHODS = ("simple", "waveform")
SIMPLE_BLOCK = 100_000  # cells
BARE_BEDROCK = Provenance("no soil above the bedrock, since no AVS30 is given", "assumed")


class Predictor(Protocol):
    def predict(self, sites: Sites, distance_km: Floats) -> tuple[dict[str, np.ndarray], dict[str, int]]: ...


@dataclass(frozen=True)
class _Job:
    predictor: Predictor
    fault: Fault
    cases: list[str]
    cell: Lattice | None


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
    start: Position | None = None,
    overlap: str = "auto",
    case: CaseNames = None,
    **options: Unpack[RunOptions],
) -> Result:
    """The tables `map` (a row for each cell and case) and `classes`; with `population`, also `exposure`."""
    if method not in METHODS:
        raise unknown("method", method, METHODS, Place("--method"))
    delivery, tokyo = Delivery(**options), tokyo_inputs(tokyo_datum)
    scenario = load_scenario(name, catalog, asperities, asperity, start, overlap, case)
    ground = avs30_of(avs30, "avs30" in tokyo)
    people = None if population is None else read_population(population, "population" in tokyo)
    settings = scenario.settings | {"method": method, "grid": grid, "avs30": avs30, "tokyo_datum": sorted(tokyo)}
    cells = choose_cells(grid, "grid" in tokyo, ground)
    simple = SimpleMethod(scenario.cases, correction or "none")
    parameters = {"avs30_m_s": values_at(cells, BEDROCK_M_S if avs30 is None else ground, "--avs30")}
    used = [*(scenario.inputs if simple.by_case else scenario.outer_inputs), *simple.inputs]
    used += ground.used if isinstance(ground, Located) else [BARE_BEDROCK] * (avs30 is None)
    settings |= {"correction": simple.correction, "mw": scenario.source.mw, "depth_km": simple.depth_km}
    used += people[0].used if people else ()
    record = run_record("map", settings, used, scenario.warnings)
    names = [own.name for own in scenario.cases] * simple.by_case
    job, sites = _Job(simple, scenario.source.fault, names, cells.cell), Sites(cells.ids, *cells.lon_lat, parameters)
    with run_blocks(_block, job, sites, SIMPLE_BLOCK, record, delivery) as blocks:
        results = MapResults(blocks.tables["map"], cells, [*names, HIGHEST])
        tables = blocks.tables | {"classes": results.classes_table()}
        record |= jsonable(results.summary())
        record["warnings"] += _extrapolation(blocks.summaries)
        if people:
            tables["exposure"] = results.exposure_table(*people, record)
        plots = results.plots(scenario.cases, method, False, record["notice"])
        return delivery.finish(tables, record, plots, {"map.geojson": lambda path: results.write_geojson(record, path)})


def _block(job: _Job, sites: Sites) -> tuple[dict[str, pa.Table], dict[str, Any]]:
    distance_km = fault_distance_km(job.fault, sites)
    values, outside = job.predictor.predict(sites, distance_km)
    return {"map": map_table(sites, job.cell, distance_km, job.cases, values)}, outside


def _extrapolation(summaries: list[dict[str, int]]) -> list[str]:
    counts = sum(map(Counter, summaries), Counter[str]())
    limits = "; ".join(f"{limit} in {count:,} cells" for limit, count in sorted(counts.items()))
    return [f"Extrapolated beyond the range of the relations: {limits}."] if limits else []
