"""Carry out a disaggregation, once the curves have given its levels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from hazard import report
from hazard.api.psha.study import Study
from hazard.arrays import Floats
from hazard.files.results.columns import column_values
from hazard.files.results.disagg_tables import disagg_table, summary_table
from hazard.geometry.sites import Sites
from hazard.psha.disaggregation import Bins, Disaggregation, Disaggregator, Sums, Target
from hazard.runs.delivery import Delivery
from hazard.runs.layers import rows_of
from hazard.runs.record import Record
from hazard.runs.result import Pictures, Stored, parts_of

TASKS_PER_SITE = 16


def soil_is_left_out(study: Study) -> list[str]:
    """For a command that takes a site with a soil column, and works on the rock below it."""
    if study.site_input.column is None:
        return []
    return ["The site's soil column is not used here: these results are on the rock below it."]


def mean_values(table: Stored, column: str, sites: int, statistics: int) -> Floats:
    """(sites, rows): a column of `curves` or `uhs`, where the statistic is the mean."""
    values = np.concatenate([column_values(part, column) for part in parts_of(table, [column])])
    return values.reshape(sites, statistics, -1)[:, 0]


def disaggregate(
    job: Disaggregator, sites: Sites, targets: Sequence[Sequence[Target]], delivery: Delivery
) -> list[Disaggregation]:
    """`targets` has a list for each site."""
    groups = [group.tolist() for group in np.array_split(np.arange(len(job.pieces)), TASKS_PER_SITE) if len(group)]
    items = [(sites[s : s + 1], own, group) for s, own in enumerate(targets) for group in groups]
    with delivery.scheduling.pool() as pool:
        parts = iter(pool.map(_parts, job, items))
    return [
        job.whole(sites[s : s + 1], own, [part for _ in groups for part in next(parts)])
        for s, own in enumerate(targets)
    ]


def _parts(job: Disaggregator, item: tuple[Sites, Sequence[Target], list[int]]) -> list[Sums]:
    site, targets, pieces = item
    return [job.part(piece, site, targets) for piece in pieces]


def disagg_tables(found: Sequence[Disaggregation], years: float, unit: str) -> dict[str, pa.Table]:
    makers = {"disagg": disagg_table, "disagg_summary": summary_table}
    return {name: pa.concat_tables(make(own, years, unit) for own in found) for name, make in makers.items()}


def bins_record(bins: Bins) -> dict[str, Any]:
    return {
        "magnitude_edges": bins.magnitudes,
        "distance_edges_km": bins.distances_km,
        "epsilon_edges": bins.epsilons,
        "distance": bins.distance.removesuffix("_km"),
        "epsilon": "spread" if bins.spread else "threshold",
    }


def disagg_plots(tables: Mapping[str, pa.Table], bins: Bins, record: Record) -> Pictures:
    """Of the first site, measure and probability that has any hazard."""
    summary = rows_of(tables["disagg_summary"])
    if not (summary["annual_rate"] > 0).any():
        return {}
    first = int(np.argmax(summary["annual_rate"] > 0))
    key = {name: summary[name][first] for name in ("site", "component", "imt", "period_s", "poe")}
    return {
        "disagg.png": lambda: report.disagg.draw_disagg(
            rows_of(tables["disagg"]).where(**key), summary.where(**key), bins, record["notice"]
        )
    }
