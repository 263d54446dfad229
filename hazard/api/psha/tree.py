"""The logic tree itself."""

from functools import partial
from typing import Unpack

from hazard import report
from hazard.api.arguments import Pairs, measures_for, pairs, within
from hazard.api.psha.study import load_study, read_tree, split_overrides
from hazard.cautions import collects_warnings
from hazard.files.parsing.in_memory import Name
from hazard.files.results.graphml import write_graphml
from hazard.files.results.hazard_tables import branches_table
from hazard.logic_tree.factor import count_paths, recorded_paths
from hazard.runs.delivery import Delivery, OutputOptions
from hazard.runs.record import run_record
from hazard.runs.result import Result


@collects_warnings
def tree(
    site: Name | None = None,
    *,
    tree: Name | None = None,
    years: float = 1.0,
    fix: Pairs = None,
    overrides: Pairs = None,
    **options: Unpack[OutputOptions],
) -> Result:
    """Every end branch of every source, with its weight, magnitude and rate: the table `branches`."""
    delivery, years = Delivery(**options), within(years, "--years")
    study = None if site is None else load_study(site, tree, fix, overrides)
    model = study.model if study else read_tree(tree, None, fix, split_overrides(overrides)[1])
    measures = measures_for(None, "horizontal", [motion.model for motion in model.motions()])
    if study:
        model.check(study.sites, ())
        record = study.record("tree", measures, {"years": years})
    else:
        settings = {"tree": tree, "fix": pairs(fix, "--fix"), "set": pairs(overrides, "--set"), "years": years}
        record = run_record("tree", settings, model.inputs_used(measures), model.notes, model.disclaimer)
    record["tree"] = {"paths": recorded_paths(count_paths(model.tree)), "end_branches": len(model.variants)}
    record["deterministic"] = [
        {key: getattr(own, key) for key in ("name", "method", "source", "path")}
        | {"magnitude": float(own.variant.magnitudes[0])}
        for own in model.deterministic
    ]
    record["warnings"] += model.lapsed
    return delivery.finish(
        {"branches": branches_table(model, study.sites if study else None, years)},
        record,
        {"tree.png": lambda: report.tree.draw_tree(model, record["tree"]["paths"], record["notice"])},
        {"tree.graphml": partial(write_graphml, model)},
    )
