"""hazard catalog"""

from typing import TYPE_CHECKING, Any

from hazard.cli import options
from hazard.cli.command import Command, aligned, records
from hazard.cli.options import REQUIRED, argument, option

if TYPE_CHECKING:
    from hazard.runs.result import Result

SHOWN = ("id", "events", "b", "b_sigma", "b_aki_utsu", "rate", "m_max", "depth_km", "depth_sigma_km")


def lines(result: "Result") -> list[str]:
    rows = records(result, "zones")
    steps = [[f"{count:,}", step] for step, count in result.run["selection"].items()]
    width = len(steps[0][0])
    return [
        *(f"{count:>{width}}  {'events read' if step == 'read' else step}" for count, step in steps),
        "",
        *aligned([SHOWN, *([row[name] for name in SHOWN] for row in rows)]),
        "",
        f"b is Weichert's. Rates are a year, from {rows[0]['magnitude_scale'] or 'magnitude'} {rows[0]['m_min']:g}"
        + (", the lower edge of the lowest bin." if result.run["settings"]["rate_from"] is None else "."),
    ]


def values(result: "Result") -> dict[str, Any]:
    return {name: records(result, name) for name in ("zones", "completeness")}


COMMANDS = [
    Command(
        "catalog",
        "catalog",
        "Zones' b, rate, Mmax and depth from an earthquake catalog. The table of zones can be used in a tree as it is.",
        "earthquakes.csv --zones zones.geojson --max-depth 30",
        [
            *argument("files", list[str], "JMA records, QuakeML, tables, or formats that ObsPy reads.", "FILE"),
            *option("zones", str, "The zones' outlines, each with an id.", "GEOJSON", REQUIRED),
            *option("min_magnitude", float, "The smallest magnitude to count. Default: 5.", "M"),
            *option("rate_from", float, "Give rates from this larger magnitude, by the fitted b.", "M"),
            *option("start", str, "The first year or date. Default: the catalog's.", "YEAR"),
            *option("end", str, "The last year or date, included. Default: the catalog's.", "YEAR"),
            *option("min_depth", float, "Leave out shallower events.", "KM"),
            *option("max_depth", float, "Leave out deeper events.", "KM"),
            *option("kinds", str, "Kinds of event to keep, or 'all'. Default: earthquake.", "LIST"),
            *option("magnitude_types", str, "Types to keep, such as Mj or Mw,mb. Default: all.", "LIST"),
            *option("magnitude_scale", str, "Mj or Mw, where the catalog does not say.", "NAME"),
            *option("magnitude_step", float, "What magnitudes were rounded to. Default: found from them.", "STEP"),
            *option(
                "decluster", bool, "Remove fore- and aftershocks (default).", None, True, "--decluster/--no-decluster"
            ),
            *option("completeness", str, "auto, or YEAR:MAGNITUDE pairs. Default: all from the start.", "LIST"),
            *option("m_max_floors", str, "The least Mmax of two models, or 'none'. Default: 6.8,7.3.", "LIST"),
            *option("min_events", int, "A zone with fewer takes the region's b and depths. Default: 10.", "N"),
            *options.OUTPUT,
        ],
        lines,
        values,
    )
]
