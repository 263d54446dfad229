"""A scenario's characterised source and rupture cases."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Unpack

import pyarrow as pa

from hazard import report
from hazard.api.arguments import items
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.text import plain
from hazard.files.results.columns import arrow_table
from hazard.files.scenarios.faults import Position, read_fault, read_position
from hazard.provenance import Provenance
from hazard.runs.delivery import Delivery, OutputOptions
from hazard.runs.record import run_record
from hazard.runs.result import Result
from hazard.scenario.cases import ASSUMED_ASPERITIES, ASSUMED_START, Case, Point, rupture_cases
from hazard.scenario.limits import doubts
from hazard.scenario.recipe import OVERLAPS, Region, Source

CaseNames = str | int | Iterable[str | int] | None
Starts = Position | Iterable[Position] | None  # each start makes a case


@dataclass(frozen=True)
class Scenario:
    """What a command needs of a scenario: its cases, and what to put in the run's record."""

    cases: tuple[Case, ...]
    settings: dict[str, Any]
    outer_inputs: tuple[Provenance, ...]  # what the planes and the magnitude rest on
    inputs: tuple[Provenance, ...]  # those, and what the cases rest on
    warnings: tuple[str, ...]

    @property
    def source(self) -> Source:
        """The first case's. Planes, moment and magnitude are those of every case."""
        return self.cases[0].source


def load_scenario(
    name: str,
    catalog: str | Path | None = None,
    asperities: int | None = None,
    asperity: Iterable[Position] | None = None,
    start: Starts = None,
    overlap: str = "auto",
    case: CaseNames = None,
) -> Scenario:
    if overlap not in OVERLAPS:
        raise unknown("treatment of overlap", overlap, OVERLAPS, Place("--overlap"))
    read = read_fault(name, catalog)
    asperity = [asperity] if isinstance(asperity, str) else list(asperity or ())
    placed = [read_position(text, Place("--asperity"), sized=True) for text in asperity]
    starts = _listed_starts(start)
    try:
        origins = [read_position(position, Place("--start")).centre for position in starts]
        cases = rupture_cases(read.fault, asperities, placed, origins, overlap)
    except InputError as error:
        raise error.at(read.place) from None
    if case is not None:
        wanted, known = [plain(str(item)) for item in items(case)] or [""], [own.name for own in cases]
        if missing := [item for item in wanted if item not in known]:
            raise unknown("case", missing[0], known, Place("--case"))
        cases = tuple(own for own in cases if own.name in wanted)
    settings: dict[str, Any] = {"scenario": read.fault.name, "kind": read.fault.earthquake_kind}
    settings |= {"catalog": catalog, "asperities": asperities, "asperity": asperity}
    settings |= {"start": starts[0] if len(starts) == 1 else starts or None}
    settings |= {"overlap": overlap, "cases": [own.name for own in cases]}
    rules = tuple(item for own in cases for item in own.source.rests_on)
    positions = (ASSUMED_ASPERITIES,) * (not placed) + (ASSUMED_START,) * (not starts)
    outer = read.used + rules
    notes = dict.fromkeys(note for chosen in cases for note in (*chosen.source.notes, *doubts(chosen.source)))
    return Scenario(cases, settings, outer, outer + positions, tuple(notes))


def _listed_starts(start: Starts) -> list[Position]:
    """One start may be text or a pair of numbers, and several are a list of those."""
    if start is None:
        return []
    if isinstance(start, str):
        return [start]
    given: list[Any] = list(start)
    several = all("," in item if isinstance(item, str) else isinstance(item, Iterable) for item in given)
    return given if several else [given]


@collects_warnings
def recipe(
    name: str,
    *,
    catalog: str | Path | None = None,
    asperities: int | None = None,
    asperity: Iterable[Position] | None = None,
    start: Starts = None,
    overlap: str = "auto",
    case: CaseNames = None,
    **options: Unpack[OutputOptions],
) -> Result:
    """HERP's characterised source: the tables `recipe` (the first case's totals), `regions` and `cases`."""
    delivery, scenario = Delivery(**options), load_scenario(name, catalog, asperities, asperity, start, overlap, case)
    record = run_record("recipe", scenario.settings, scenario.inputs, scenario.warnings)
    tables = {"recipe": _table([_totals(scenario.source)]), **case_tables(scenario.cases)}
    plot = lambda: report.faults.draw_cases(scenario.cases, record["notice"])
    return delivery.finish(tables, record, {"recipe.png": plot})


def case_tables(cases: Sequence[Case]) -> dict[str, pa.Table]:
    regions, starts = [], []
    for case in cases:
        for index, (plane, segment) in enumerate(zip(case.source.fault.planes, case.source.segments, strict=True)):
            own = [asperity for asperity in case.asperities if asperity.centre.segment == index]
            parts = [(f"asperity {n}", a.region, a.centre, a.length_km, a.width_km) for n, a in enumerate(own, 1)]
            middle = Point(index, plane.length_km / 2, plane.width_km / 2)
            parts.append(("background", segment.background, middle, plane.length_km, plane.width_km))
            regions += [
                {"case": case.name, "segment": index + 1, "region": name, **asdict(region)}
                | {"along_km": at.along_km, "down_km": at.down_km, "length_km": length_km, "width_km": width_km}
                for name, region, at, length_km, width_km in parts
            ]
        starts.append(
            {"case": case.name, "asperities": len(case.asperities), **asdict(case.start)}
            | {"segment": case.start.segment + 1, **dict(zip(("lon", "lat", "depth_km"), case.hypocentre, strict=True))}
        )
    return {"regions": _table(regions), "cases": _table(starts)}


def _totals(source: Source) -> dict[str, Any]:
    fault, asperities = source.fault, [region for segment in source.segments for region in segment.asperities]
    return {
        "scenario": fault.name,
        "name_ja": fault.title,
        "kind": source.kind,
        "segments": len(source.segments),
        "asperities": len(asperities),
        **{key: getattr(source, key) for key in ("area_km2", "m0_nm", "mw", "mj", "stress_drop_mpa", "slip_m")},
        "short_period_level": source.short_period_level,
        **_summed("asperity", asperities),
        **_summed("background", [segment.background for segment in source.segments]),
        **{key: getattr(fault, key) for key in ("beta_km_s", "rho_g_cm3", "rigidity_pa", "rupture_velocity_km_s")},
        "fmax_hz": fault.fmax_hz,
    }


def _summed(name: str, regions: list[Region]) -> dict[str, float]:
    """Slip and stress are means over the area."""
    area_km2 = sum(region.area_km2 for region in regions)
    return {
        f"{name}_area_km2": area_km2,
        f"{name}_slip_m": sum(region.slip_m * region.area_km2 for region in regions) / area_km2,
        f"{name}_stress_mpa": sum(region.stress_mpa * region.area_km2 for region in regions) / area_km2,
        f"{name}_m0_nm": sum(region.m0_nm for region in regions),
    }


def _table(rows: list[dict[str, Any]]) -> pa.Table:
    return arrow_table({key: [row[key] for row in rows] for key in rows[0]})
