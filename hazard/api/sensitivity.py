"""How far each branch set moves the design level."""

from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np

from hazard.api.arguments import Numbers, Pairs, within
from hazard.api.delivery import Delivery, RunOptions
from hazard.api.hazard_job import contributions, limits_text
from hazard.api.layers import rows_of
from hazard.api.pictures import drawing
from hazard.api.result import Result
from hazard.api.study import Name, design_measures, design_poes, load_study
from hazard.arrays import Floats
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place
from hazard.files.columns import Labels, arrow_table
from hazard.files.hazard_tables import measure_columns, unit_of
from hazard.ground_motion.base import Measure
from hazard.logic_tree.sensitivity import pinned_means
from hazard.psha.calculation import FINE_LEVELS, Calculation, Settings
from hazard.psha.cells import Cells
from hazard.psha.inversion import level_at

LEVELS = np.append(0.0, FINE_LEVELS[1::2])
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
    poes, cells = design_poes(poe, years), Cells(measures, (LEVELS,) * len(measures))
    calculation = Calculation(study.model, study.sites, Settings(cells, years=years))
    settings = {
        "measures": list(dict.fromkeys(map(str, measures))),
        "component": component,
        "poe": poes,
        "years": years,
    }
    record = study.record("sensitivity", measures, settings)
    with delivery.opened():
        whole = calculation.end_curves(study.sites, cells, contributions(calculation, study.sites, delivery))
        rows = [
            (m, *row)
            for m, measure in enumerate(measures)
            for row in _rows(calculation, measure, whole.values[:, 0, cells.of(m)], poes)
        ]
        found: dict[str, Any] = {
            name: np.array([row[i] for row in rows], kind) for i, (name, kind) in enumerate(COLUMNS.items())
        }
        which = found.pop("measure")
        head = {"site": str(study.sites.ids[0]), **measure_columns(measures, which), "years": years}
        table = arrow_table(head | found | {"unit": Labels([unit_of(own, "gal")[0] for own in measures], which)})
        if whole.limits:
            record["warnings"].append(f"Some hazard is from outside the model's range ({limits_text(whole.limits)}).")
        plots = (
            {"sensitivity.png": drawing("sensitivity.draw_tornado", rows_of(table), record["notice"])} if rows else {}
        )
        return delivery.finish({"sensitivity": table}, record, plots)


def _rows(
    calculation: Calculation, measure: Measure, values: Floats, poes: tuple[float, ...]
) -> Iterator[tuple[Any, ...]]:
    """A branch under which the probability is never reached has level 0."""
    weights = calculation.tree.weights(str(measure))
    mean, pinned = (
        calculation.statistics.mean(values, weights),
        list(pinned_means(calculation.statistics, values, weights)),
    )
    for poe in poes:
        target = -np.log1p(-poe)
        if np.isnan(base := float(level_at(LEVELS, mean, target)[0])):
            cause = f"probability {poe:g} is never reached: any motion at all has {-np.expm1(-mean[0]):.3g}"
            raise InputError(cause, "Ask for a smaller one.", Place("--poe"))
        levels = [(*own[:3], np.nan_to_num(level_at(LEVELS, own[3], target)[0])) for own in pinned]
        for name, branches, own_weights, own in sorted(levels, key=lambda entry: -np.ptp(entry[-1])):
            for branch, weight, level in zip(branches, own_weights, own, strict=True):
                yield poe, name, branch, weight, level, base, np.ptp(own) / base
