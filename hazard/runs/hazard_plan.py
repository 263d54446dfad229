"""The plan of a hazard calculation."""

from collections.abc import Callable

from hazard.files.results.json_text import jsonable
from hazard.geometry.sites import Sites
from hazard.runs import hazard_job
from hazard.runs.blocks import Blocks, Work
from hazard.runs.delivery import Delivery
from hazard.runs.layers import FEW_SITES
from hazard.runs.plan import RunPlan
from hazard.runs.record import Record
from hazard.runs.result import Result


def plan_hazard(
    job: hazard_job.HazardJob,
    sites: Sites,
    record: Record,
    delivery: Delivery,
    deliver: Callable[[Blocks], Result],
    range_prefix: str | None = "",
) -> RunPlan:
    """`compute`, and then `deliver`."""

    def carry_out() -> Result:
        with hazard_job.compute(job, sites, record, delivery, range_prefix) as blocks:
            return deliver(blocks)

    return RunPlan(carry_out, _work(job, sites, record, delivery))


def _work(job: hazard_job.HazardJob, sites: Sites, record: Record, delivery: Delivery) -> Work:
    """As `compute` splits it."""
    calculation, size = job.calculation, delivery.block_size or job.block_size(len(sites), delivery.scheduling.width)
    if len(sites) > min(FEW_SITES, size) or not calculation.rupture_sets:
        return Work(hazard_job._block, job, sites, size, jsonable(record))
    sources, size = range(len(calculation.rupture_sets)), calculation.sets_per_task
    return Work(hazard_job._contributions, (calculation, sites), sites, size, jsonable(record), sources)
