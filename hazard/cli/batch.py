"""hazard batch"""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from hazard.cli import options
from hazard.cli.command import Command, aligned, cell_text, records

if TYPE_CHECKING:
    from hazard.runs.result import Result


def lines(result: "Result") -> Iterator[str]:
    rows = records(result, "summary")
    yield from _estimates(result, rows) if result.run["settings"]["dry_run"] else _outcomes(rows)


def _outcomes(rows: list[dict[str, Any]]) -> Iterator[str]:
    from hazard.report.rows import measure_label, window_label

    table = [["job", "status", "mean level", "sites", ""]]
    for row in rows:
        what = level = ""
        if row["highest"] is not None:
            what = f"{measure_label(row['imt'], row['period_s'])}, {row['poe']:.3g} {window_label(row['years'])}"
            level = " to ".join(dict.fromkeys(map(cell_text, (row["lowest"], row["highest"])))) + f" {row['unit']}"
        table.append([row["job"], row["status"], what, _count(row["sites"]), level])
    yield from aligned(table, 3)
    yield ""
    yield ", ".join(f"{count} {status}" for status, count in Counter(row["status"] for row in rows).items()) + "."


def _estimates(result: "Result", rows: list[dict[str, Any]]) -> Iterator[str]:
    from hazard.runs.progress import duration

    if queue := result.run["settings"]["cluster"]:
        yield result.run["job_script"].rstrip()
        yield ""
    table = [["job", "status", "sites", "tasks", "one core", "tables"]]
    for row in rows:
        seconds = "-" if row["core_seconds"] is None else duration(row["core_seconds"])
        table.append([row["job"], row["status"], _count(row["sites"]), _count(row["tasks"]), seconds, _size([row])])
    yield from aligned(table, 2)
    waiting = [row for row in rows if row["status"] == "not run"]
    total_s = sum(row["core_seconds"] or 0 for row in waiting)
    yield ""
    yield f"All {len(rows)} jobs are valid. Estimated from a sample of each, computed here:"
    tables = "" if _size(waiting) == "-" else f", and {_size(waiting)} of Parquet tables"
    yield f"{len(waiting)} to run, about {duration(total_s)} on one core{tables}."
    if queue:
        cores = queue["jobs"] * queue["cores"]
        yield f"On the queue's {cores} cores: {duration(total_s / cores)} at best. The walltime is {queue['walltime']}."


def _count(count: int | None) -> str:
    return "-" if count is None else f"{count:,}"


def _size(rows: list[dict[str, Any]]) -> str:
    if all(row["megabytes"] is None for row in rows):
        return "-"
    megabytes = sum(row["megabytes"] or 0 for row in rows)
    return f"{megabytes / 1e3:,.1f} GB" if megabytes > 1e3 else f"{megabytes:.0f} MB" if megabytes >= 1 else "< 1 MB"


OPTIONS = [
    *options.argument("file", str, "The batch file: see docs/cluster.md.", "FILE"),
    *options.option("dry_run", bool, "Check the jobs, estimate their size and print the queue's script."),
    *options.PLUGIN,
    *options.OUTPUT,
    *options.SCHEDULER,
]
COMMANDS = [
    Command(
        "batch",
        "run_batch",
        "Run many jobs, a folder each, with one summary.",
        "batch.yaml --workers 2",
        OPTIONS,
        lines,
        lambda result: {"summary": records(result, "summary")},
    )
]
