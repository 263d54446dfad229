"""The result tables of a hazard calculation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from hazard.arrays import Floats
from hazard.files.results.columns import Labels, along, arrow_table
from hazard.geometry.distance_grid import DistanceGrid
from hazard.geometry.sites import Sites
from hazard.ground_motion.base import Measure
from hazard.motion.waveform import GAL_PER_G
from hazard.psha.calculation import Block, Settings
from hazard.psha.model import Model, Variant
from hazard.sources.plane_ruptures import PlaneRuptures
from hazard.sources.ruptures import Request


def unit_of(measure: Measure, acceleration_unit: str) -> tuple[str, float]:
    """The unit in which a measure is reported, and how many gal or cm/s it holds."""
    if measure.imt == "PGV":
        return "cm/s", 1.0
    return acceleration_unit, GAL_PER_G if acceleration_unit == "g" else 1.0


def in_unit(levels: Floats, size: Floats | float) -> Floats:
    """Rounding to 13 figures gives back a level exactly as it was asked for."""
    return np.array([float(f"{level:.13g}") for level in levels / size])


def measure_columns(measures: Sequence[Measure], index: Any) -> dict[str, Any]:
    return {
        "component": Labels([m.component for m in measures], index),
        "imt": Labels([m.imt for m in measures], index),
        "period_s": np.array([np.nan if m.imt == "PGV" else m.period_s for m in measures], float)[index],
    }


def site_columns(sites: Sites, axes: int) -> dict[str, Any]:
    return {"site": along(0, axes, sites.ids), "lon": along(0, axes, sites.lon), "lat": along(0, axes, sites.lat)}


def block_tables(block: Block, settings: Settings, sources: Sequence[str], unit: str) -> dict[str, pa.Table]:
    measures, years = settings.cells.measures, float(settings.years)
    units, sizes = zip(*(unit_of(m, unit) for m in measures), strict=True)
    measure, damping = settings.cells.measure_of, measures[0].damping
    levels = in_unit(np.concatenate(settings.cells.levels), np.array(sizes)[measure])
    mean_only = np.where(np.arange(len(settings.statistics)) == 0, 1.0, np.nan)
    tables = {}
    if len(levels):
        tables["curves"] = arrow_table({
            **site_columns(block.sites, 3),
            **measure_columns(measures, measure),
            "statistic": along(1, 3, settings.statistics),
            "level": levels,
            "unit": Labels(units, measure),
            "annual_rate": block.curves / years,
            "poe": -np.expm1(-block.curves),
            "years": years,
            "error_bound": block.errors,
            "outside_share": block.outside[:, None] * mean_only[:, None],
            "damping": damping,
        })  # fmt: skip
    if settings.poes:
        tables["uhs"] = arrow_table({
            **site_columns(block.sites, 4),
            **measure_columns(measures, np.arange(len(measures))),
            "statistic": along(1, 4, settings.statistics),
            "poe": along(2, 4, settings.poes),
            "years": years,
            "level": block.spectra / np.array(sizes),
            "unit": units,
            "outside_share": block.spectra_outside[:, None] * mean_only[:, None, None],
            "damping": damping,
        })  # fmt: skip
    if block.sources is not None and len(levels):
        tables["sources"] = arrow_table({
            "site": along(0, 3, block.sites.ids),
            **measure_columns(measures, measure),
            "source": along(1, 3, sources),
            "level": levels,
            "unit": Labels(units, measure),
            "annual_rate": block.sources / years,
            "damping": damping,
        })  # fmt: skip
    return tables


def branches_table(model: Model, site: Sites | None, years: float) -> pa.Table:
    """A row for each end branch of each source. Where the source is absent, its rate is 0."""
    tree = model.tree

    def xeq_km(variant: Variant) -> float:
        if site is None or not isinstance(variant.ruptures, PlaneRuptures):
            return getattr(variant.ruptures, "xeq_km", np.nan)
        request = Request(
            variant.magnitudes, variant.limit.at(variant.magnitudes), frozenset({"xeq_km"}), DistanceGrid()
        )
        return next(variant.ruptures.batches(request, site)).inputs["xeq_km"][0, 0]

    return arrow_table({
        "source": [end.source for end in tree.end_branches],
        "path": ["/".join(f"{tree.sets[s].name}={branch}" for s, branch in end.choices) for end in tree.end_branches],
        "weight": tree.end_weights(tree.weights()),
        "magnitude": [v.magnitudes[0] if v and len(v.magnitudes) == 1 else np.nan for v in model.variants],
        "xeq_km": [xeq_km(v) if v else np.nan for v in model.variants],
        "annual_rate": [v.annual_rate(years) if v else 0.0 for v in model.variants],
        "occurrence": [("bpt" if v.renewal else "poisson") if v else "absent" for v in model.variants],
        "model": [v.motion.model.name if v else "" for v in model.variants],
    })  # fmt: skip
