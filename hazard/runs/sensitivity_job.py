"""Carry out a sensitivity study of one site."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from hazard import report
from hazard.errors import Place
from hazard.files.results.columns import arrow_table
from hazard.files.results.hazard_tables import measure_columns, unit_labels
from hazard.geometry.sites import Sites
from hazard.psha.calculation import Calculation, Settings
from hazard.psha.model import Model
from hazard.psha.pinned_levels import NeverReached, PinnedLevel, pinned_levels
from hazard.psha.tree_graph import graph_maker
from hazard.runs.hazard_job import SOME_OUTSIDE, limits_text, over_workers
from hazard.runs.layers import rows_of
from hazard.runs.output import Output
from hazard.runs.record import Record
from hazard.runs.result import Result


def deliver_sensitivity(
    calculation: Calculation, poes: Sequence[float], model: Model, site: Sites, record: Record, output: Output
) -> Result:
    points, spread = calculation.settings.points, over_workers(output)
    with output.opened():
        whole = calculation.end_curves(site, points, spread)
        try:
            rows = [r for m in range(len(points.measures)) for r in pinned_levels(calculation, whole, m, poes, spread)]
        except NeverReached as error:
            raise error.at(Place("--poe")) from None
        if whole.limits:
            record["warnings"].append(f"{SOME_OUTSIDE} ({limits_text(whole.limits)}).")
        table = _table(rows, site, calculation.settings)
        tornado = {"sensitivity.png": lambda: report.sensitivity.draw_tornado(rows_of(table), record["notice"])}
        return output.finish({"sensitivity": table}, record, tornado if rows else {}, graph=graph_maker(model))


def _table(rows: Sequence[PinnedLevel], site: Sites, settings: Settings) -> pa.Table:
    measures = settings.points.measures
    columns: dict[str, Any] = {
        name: np.array([getattr(row, name) for row in rows], object if kind is str else kind)
        for name, kind in PinnedLevel.__annotations__.items()
    }
    which = columns.pop("measure")
    return arrow_table({
        "site": str(site.ids[0]),
        **measure_columns(measures, which),
        "years": settings.years,
        **columns,
        "unit": unit_labels(measures, which),
        "damping": measures[0].damping,
    })  # fmt: skip
