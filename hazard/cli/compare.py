"""hazard compare"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from hazard.cli import options
from hazard.cli.command import Command, aligned, records
from hazard.cli.options import option
from hazard.cli.scenario import PROFILE, SYNTHESIS

if TYPE_CHECKING:
    from hazard.api.result import Result


def values(result: "Result") -> dict[str, Any]:
    return {name: records(result, name) for name in ("design", "exceedances")}


def lines(result: "Result") -> Iterator[str]:
    found = values(result)
    design = {(row["component"], row["period_s"]): row for row in found["design"]}
    components = list(dict.fromkeys(component for component, _ in design))
    table: list[list[Any]] = [["period (s)", *(text for own in components for text in (f"{own} (gal)", "a year"))]]
    for period_s in sorted({period_s for _, period_s in design}):
        table.append([f"{period_s:g}"])
        for component in components:
            row = design.get((component, period_s))
            table[-1] += [row["level"], "-" if row["poe"] != row["poe"] else f"{row['poe']:.1e}"] if row else ["", ""]
    yield "The design spectrum, and the mean probability that it is exceeded:"
    yield from aligned(table)
    above = [row for row in found["exceedances"] if row["periods_s"]]
    if above:
        worst: dict[tuple[str, ...], dict[str, Any]] = {}
        for row in sorted(above, key=lambda row: row["largest_ratio"]):
            worst[row["name"], row["kind"], row["component"]] = row
        rows = [[*key, row["periods_s"], f"{row['largest_ratio']:.2f}"] for key, row in sorted(worst.items())]
        yield "\nScenarios that exceed it (of waveforms, the worst rupture case):"
        yield from aligned([["scenario", "method", "component", "periods (s)", "largest ratio"], *rows], left=4)
    elif any(row["source"] for row in records(result, "spectra")):
        yield "\nNo scenario exceeds it."
    if others := len(found["exceedances"]) - len(above):
        yield f"In {others} further spectra, only seeds that were not kept exceed it."


COMMANDS = [
    Command(
        "compare",
        "compare.compare",
        "A design spectrum against the hazard and the scenarios. It gives the annual exceedance at each period, "
        "and where the tree's deterministic branches exceed it.",
        "--site tomari --design example-550gal",
        [
            *options.SITE,
            *options.TREE,
            *option(
                "design",
                str,
                "A table of period_s, sa_gal and perhaps component. Default: example-550gal.",
                "NAME|FILE",
            ),
            *option("periods", str, "Where to give its exceedance. Default: its own periods.", "LIST"),
            *option("poe", str, "Probabilities of the spectra. Default: 1e-3 to 1e-6 a year.", "LIST"),
            *options.FIX,
            *options.SET,
            *PROFILE,
            *SYNTHESIS,
            *options.OUTPUT,
            *options.SCHEDULER,
        ],
        lines,
        values,
    )
]
