"""The result tables of a characterised source and its rupture cases."""

from collections.abc import Sequence
from dataclasses import asdict

import pyarrow as pa

from hazard.files.results.columns import table_of_rows
from hazard.scenario.cases import Case, Point
from hazard.scenario.recipe import CharacterisedSource, Region


def case_tables(cases: Sequence[Case]) -> dict[str, pa.Table]:
    regions, starts = [], []
    for case in cases:
        for index, (plane, segment) in enumerate(zip(case.source.fault.planes, case.source.segments, strict=True)):
            asperities = [asperity for asperity in case.asperities if asperity.centre.segment == index]
            parts = [
                (f"asperity {n}", a.region, a.centre, a.length_km, a.width_km) for n, a in enumerate(asperities, 1)
            ]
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
    return {"regions": table_of_rows(regions), "cases": table_of_rows(starts)}


def recipe_table(source: CharacterisedSource) -> pa.Table:
    fault, asperities = source.fault, source.asperities
    totals = {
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
    return table_of_rows([totals])


def _summed(name: str, regions: list[Region]) -> dict[str, float]:
    """Slip and stress are means over the area."""
    area_km2 = sum(region.area_km2 for region in regions)
    return {
        f"{name}_area_km2": area_km2,
        f"{name}_slip_m": sum(region.slip_m * region.area_km2 for region in regions) / area_km2,
        f"{name}_stress_mpa": sum(region.stress_mpa * region.area_km2 for region in regions) / area_km2,
        f"{name}_m0_nm": sum(region.m0_nm for region in regions),
    }
