"""Carry out a hazard calculation, for one site or many, and say what needs saying about it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from hazard.api.blocks import Blocks, run_blocks
from hazard.api.delivery import Delivery
from hazard.api.layers import FEW_SITES, Layers
from hazard.errors import InputError
from hazard.files.hazard_tables import block_tables
from hazard.files.record import Record, jsonable
from hazard.geometry.sites import Sites
from hazard.psha.calculation import Block, Calculation
from hazard.psha.integral import Contribution

BLOCK_SITES = 640
BLOCK_VALUES = 8_000_000  # float64s of end-branch curves in one block
MAX_SITE_VALUES = 500_000_000
SOURCE_TASKS = 64


@dataclass(frozen=True)
class HazardJob:
    calculation: Calculation
    unit: str = "gal"

    def __post_init__(self) -> None:
        if (values := self.calculation.values_per_site()) > MAX_SITE_VALUES:
            cause = f"one site's curves would take about {values * 8e-9:.0f} GB of memory"
            raise InputError(cause, "Ask for fewer --periods or --levels, or pin branch sets with --fix.")

    def block_size(self, sites: int) -> int:
        """Even blocks, as large as memory allows."""
        largest = min(BLOCK_SITES, max(1, BLOCK_VALUES // self.calculation.values_per_site()))
        return -(-sites // -(-sites // largest))

    def results(self, block: Block) -> tuple[dict[str, pa.Table], dict[str, Any]]:
        settings, sources = self.calculation.settings, list(self.calculation.tree.sources)
        missed = np.isnan(block.spectra)
        summary = {
            "limits": sorted(block.limits),
            "error": block.errors.max(initial=0.0),
            "outside": np.fmax.reduce(block.spectra_outside, axis=(0, 2), initial=0.0),
            "outside_curves": block.outside.max(initial=0.0),
            "missed": missed.sum(axis=(0, 1, 3)),
            "total": block.totals.max(),
        }
        return block_tables(block, settings, sources, self.unit), summary


@contextmanager
def compute(job: HazardJob, sites: Sites, record: Record, delivery: Delivery) -> Iterator[Blocks]:
    """Adds the statistics' method and the run's warnings to `record`. Deliver the results inside the context."""
    calculation = job.calculation
    record["tree"] = {"paths": calculation.statistics.root.paths, "end_branches": len(calculation.tree.end_branches)}
    if len(sites) > min(FEW_SITES, delivery.block_size or job.block_size(len(sites))):
        with run_blocks(_block, job, sites, job.block_size(len(sites)), record, delivery) as blocks:
            _conclude(calculation, blocks.summaries, record)
            _note_map(blocks, sites, record)
            yield blocks
        return
    with delivery.opened():
        tables, summary = job.results(calculation.block(sites, contributions(calculation, sites, delivery)))
        _conclude(calculation, [summary], record)
        blocks = Blocks(dict(tables), [summary])
        _note_map(blocks, sites, record)
        yield blocks


def contributions(calculation: Calculation, sites: Sites, delivery: Delivery) -> list[Contribution]:
    """Of every piece, in order, with the work split by sources."""
    pieces = np.arange(len(calculation.pieces))
    groups = [group.tolist() for group in np.array_split(pieces, SOURCE_TASKS) if len(group)]
    with delivery.scheduling.pool() as pool:
        return [part for group in pool.map(_contributions, (calculation, sites), groups) for part in group]


def _note_map(blocks: Blocks, sites: Sites, record: Record) -> None:
    if len(sites) > 1 or record["settings"].get("sites") or record["settings"].get("grid") is not None:
        record["map"] = jsonable(Layers(blocks.tables).extremes())


def _block(job: HazardJob, sites: Sites) -> tuple[dict[str, pa.Table], dict[str, Any]]:
    return job.results(job.calculation.block(sites))


def _contributions(shared: tuple[Calculation, Sites], pieces: list[int]) -> list[Contribution]:
    calculation, sites = shared
    return [calculation.contribution(piece, sites) for piece in pieces]


def _conclude(calculation: Calculation, summaries: list[dict[str, Any]], record: Record) -> None:
    settings, method = calculation.settings, calculation.statistics.method
    if settings.fractiles:
        record["fractiles"] = {"method": method, "error_bound": float(max(s["error"] for s in summaries))}
    limits = sorted({limit for summary in summaries for limit in summary["limits"]})
    shares = np.max([summary["outside"] for summary in summaries], axis=0).tolist()
    record["outside_range"] = {
        "policy": "extrapolate",
        "limits": limits,
        "largest_share": [{"poe": poe, "share": share} for poe, share in zip(settings.poes, shares, strict=True)],
    }
    warnings = list(record["warnings"])
    if limits:
        at = ", ".join(f"{max(share, 0.01):.0%} at {poe:.3g}" for poe, share in zip(settings.poes, shares, strict=True))
        at = at or f"{max(summary['outside_curves'] for summary in summaries):.0%}"
        warnings.append(
            f"Share of mean hazard extrapolated outside the model's range, at most: {at} ({'; '.join(limits)})."
        )
    total = max(summary["total"] for summary in summaries)
    for poe, count in zip(settings.poes, np.sum([s["missed"] for s in summaries], axis=0), strict=True):
        if count and -np.log1p(-poe) >= total:
            warnings.append(
                f"Probability {poe:g} exceeds the total rate of earthquakes, {total / settings.years:.3g} a year: "
                "its spectrum is left empty."
            )
        elif count and settings.spectra_from_levels:
            warnings.append(
                f"Probability {poe:g} is not reached within the job's levels on {count:,} curves: "
                "their levels are left empty."
            )
        elif count:
            warnings.append(f"Probability {poe:g} is never reached on {count:,} curves: their levels are left empty.")
    record["warnings"] = warnings
