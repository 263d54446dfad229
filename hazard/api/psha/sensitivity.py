"""How far each branch set moves the design level."""

from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np

from hazard import report
from hazard.api.arguments import Numbers, Pairs, within
from hazard.api.psha.study import design_measures, design_poes, load_study
from hazard.arrays import Floats
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place
from hazard.files.parsing.in_memory import Name
from hazard.files.results.columns import Labels, arrow_table
from hazard.files.results.hazard_tables import measure_columns, unit_of
from hazard.logic_tree.sensitivity import Pinning, pinned_means, pinnings
from hazard.logic_tree.statistics import Statistics, chunks
from hazard.psha.calculation import FINE_LEVELS, Calculation, Settings, standard_levels
from hazard.psha.cells import Cells
from hazard.psha.end_curves import EndCurves, Spread, ValuesByTask
from hazard.psha.inversion import level_at
from hazard.runs.delivery import Delivery, RunOptions
from hazard.runs.hazard_job import limits_text, over_workers
from hazard.runs.layers import rows_of
from hazard.runs.result import Result

LEVELS = np.append(0.0, FINE_LEVELS[1::2])
VALUES_PER_TASK, LEAST_POINTS = 4_000_000, 100
COLUMNS = {"measure": int, "poe": float, "set": object, "branch": object}
COLUMNS |= dict.fromkeys(("weight", "level", "mean_level", "swing"), float)


@collects_warnings
def sensitivity(
    site: Name | None = None,
    *,
    tree: Name | None = None,
    period: Numbers | None = None,
    poe: Numbers | None = None,
    years: float = 1.0,
    component: str = "horizontal",
    fix: Pairs = None,
    overrides: Pairs = None,
    **options: Unpack[RunOptions],
) -> Result:
    """The mean level at `poe` with each branch in turn taken as certain: the table `sensitivity`, widest set first."""
    delivery, study = Delivery(**options), load_study(site, tree, fix, overrides).one_site()
    years, measures = within(years, "--years", 0, 1e9), design_measures(study, period, component)
    poes, cells = (
        design_poes(poe, years),
        Cells(measures, tuple(np.union1d(LEVELS, standard_levels(m)) for m in measures)),
    )
    calculation = Calculation(study.model, study.sites, Settings(cells, years=years))
    if calculation.statistics.root is None:
        cause = "the shared branch sets overlap too much for the tree to be taken apart"
        raise InputError(cause, "Share fewer sets between sources, or pin some with --fix.")
    settings = {
        "measures": list(dict.fromkeys(map(str, measures))),
        "component": component,
        "poe": poes,
        "years": years,
    }
    record = study.record("sensitivity", measures, settings)
    with delivery.opened():
        whole = calculation.end_curves(study.sites, cells, spread := over_workers(delivery))
        rows = [
            (m, *row)
            for m in range(len(measures))
            for row in _rows(calculation.statistics, whole, cells, m, poes, spread)
        ]
        found: dict[str, Any] = {
            name: np.array([row[i] for row in rows], kind) for i, (name, kind) in enumerate(COLUMNS.items())
        }
        which = found.pop("measure")
        head = {"site": str(study.sites.ids[0]), **measure_columns(measures, which), "years": years}
        units = Labels([unit_of(measure, "gal")[0] for measure in measures], which)
        table = arrow_table(head | found | {"unit": units, "damping": measures[0].damping})
        if whole.limits:
            record["warnings"].append(f"Some hazard is from outside the model's range ({limits_text(whole.limits)}).")
        plots = (
            {"sensitivity.png": lambda: report.sensitivity.draw_tornado(rows_of(table), record["notice"])}
            if rows
            else {}
        )
        return delivery.finish({"sensitivity": table}, record, plots)


def _rows(
    statistics: Statistics, whole: EndCurves, cells: Cells, m: int, poes: tuple[float, ...], spread: Spread
) -> Iterator[tuple[Any, ...]]:
    """A branch under which the probability is never reached has level 0."""
    measure, points = str(cells.measures[m]), np.arange(len(cells))[cells.of(m)]
    standard = np.append(0.0, standard_levels(cells.measures[m]))
    pins, weights = pinnings(statistics.tree), statistics.tree.weights(measure)
    size = max(LEAST_POINTS, VALUES_PER_TASK // len(whole.rows))
    tasks = ValuesByTask(whole, [(measure, points[part]) for part in chunks(len(points), size)])
    curves = np.hstack(spread(_pinned, (statistics, pins), tasks, "parts of the pinned curves"))
    ends = np.cumsum([1, *(len(pin.branches) for pin in pins)])
    for poe in poes:
        # From the standard levels wherever a uniform hazard spectrum would be, so that the two agree.
        (found, rough), (finer, _) = (
            level_at(grid, curves[:, np.searchsorted(cells.levels[m], grid)], -np.log1p(-poe))
            for grid in (standard, LEVELS)
        )
        found = np.where(rough, finer, found)
        if np.isnan(base := float(found[0])):
            cause = f"probability {poe:g} is never reached: any motion at all has {-np.expm1(-curves[0, 0]):.3g}"
            raise InputError(cause, "Ask for a smaller one.", Place("--poe"))
        by_branch = np.nan_to_num(found).tolist()
        by_pin = [(pin, by_branch[start:end]) for pin, start, end in zip(pins, ends, ends[1:], strict=False)]
        # Rounding error must not decide the order of sets that move nothing.
        for pin, levels in sorted(by_pin, key=lambda pair: round((min(pair[1]) - max(pair[1])) / base, 12)):
            for branch, weight, level in zip(pin.branches, pin.weights(weights), levels, strict=True):
                yield poe, pin.name, branch, weight, level, base, (max(levels) - min(levels)) / base


def _pinned(shared: tuple[Statistics, list[Pinning]], task: tuple[str, Floats]) -> Floats:
    measure, values = task
    return pinned_means(*shared, values, measure)
