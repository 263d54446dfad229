"""hazard correction"""

from typing import TYPE_CHECKING, Any

from hazard.cli import options
from hazard.cli.command import Command, aligned, records
from hazard.cli.options import argument, option

if TYPE_CHECKING:
    from hazard.runs.result import Result


def values(result: "Result") -> dict[str, Any]:
    rows = records(result, "correction")
    columns = {"period_s": list(dict.fromkeys(row["period_s"] for row in rows))}
    for row in rows:
        columns.setdefault(row["component"], []).append(row["ratio"])
    return columns


def lines(result: "Result") -> list[str]:
    columns = values(result)
    return aligned([list(columns), *zip(*columns.values(), strict=True)], left=0)


COMMANDS = [
    Command(
        "correction",
        "correction",
        "The mean ratio of a site's recorded spectra to Noda's. A tree names the result as observed_ratios.",
        "recorded.csv --site tomari",
        [
            *argument("events", str, "A table: magnitude, files, and xeq_km or lon, lat, depth_km.", "EVENTS"),
            *options.SITE,
            *option("periods", str, "Periods in seconds, comma-separated. Default: 0.02 to 5.", "LIST"),
            *option("mean", str, "Over events: geometric (default) or arithmetic.", "NAME"),
            *options.SET,
            *options.OUTPUT,
        ],
        lines,
        values,
    )
]
