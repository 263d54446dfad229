"""A long command in two steps, so that a batch can check and size every job before it starts any."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, wraps
from typing import Any

from hazard.files.results.json_text import jsonable
from hazard.geometry.sites import Sites
from hazard.invocation import Arguments, public_function
from hazard.runs.blocks import Blocks, BlockTask, Work, run_blocks
from hazard.runs.output import Output
from hazard.runs.record import Record
from hazard.runs.result import Result


@dataclass(frozen=True)
class RunPlan:
    """The inputs have been read and checked. Nothing long has been computed, and nothing written."""

    carry_out: Callable[[], Result]
    work: Work | None = None  # if it is done in blocks, which can be timed and known again


def plan_blocks(
    task: BlockTask,
    job: Any,
    sites: Sites,
    size: int,
    record: Record,
    output: Output,
    deliver: Callable[[Blocks], Result],
) -> RunPlan:
    """Run `task(job, some_sites)` in blocks of about `size`, and `deliver` them."""
    work = Work(task, job, sites, output.block_size or size, jsonable(record))

    def carry_out() -> Result:
        with run_blocks(work, record, output) as blocks:
            return deliver(blocks)

    return RunPlan(carry_out, work)


def carried_out(planner: Callable[Arguments, RunPlan]) -> Callable[Arguments, Result]:
    """The function that makes the plan and carries it out, under the planner's name, arguments and docstring."""

    @wraps(planner)
    def function(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        return planner(*arguments, **keywords).carry_out()

    vars(function)["__signature__"] = inspect.signature(planner).replace(return_annotation=Result)
    function.__annotations__ = planner.__annotations__ | {"return": Result}
    return function


@cache
def planner_of(function: Callable[..., Result]) -> Callable[..., RunPlan]:
    """For a public function that is `carried_out`: one that takes the same arguments, and gives only the plan."""
    planner = inspect.unwrap(function)
    return public_function(wraps(function)(lambda **arguments: planner(**arguments)))
