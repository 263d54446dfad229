"""hazard compare"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from hazard.cli import options
from hazard.cli.command import Command, aligned, cell_text, records
from hazard.cli.options import option
from hazard.cli.scenario import PROFILE, SYNTHESIS

if TYPE_CHECKING:
    from hazard.runs.result import Result


def values(result: "Result") -> dict[str, Any]:
    return {name: records(result, name) for name in ("exceedances", "design")}


def lines(result: "Result") -> Iterator[str]:
    from hazard.report.exceedances import exceedance_table, verdict, worst_cases
    from hazard.report.rows import horizontal_label
    from hazard.report.words import damping_percent
    from hazard.runs.layers import rows_of

    above, seeds = worst_cases(rows_of(result._arrow("exceedances"))), result.run["settings"]["seeds"]
    yield from map(cell_text, verdict(above, rows_of(result._arrow("spectra")), seeds))
    if above:
        yield "\nScenarios that exceed it (of waveforms, the rupture case with the most seeds above):"
        head, rows = exceedance_table(above, seeds)
        yield from aligned([[text.lower() for text in head], *rows], left=5)
    design = {(row["component"], row["period_s"]): row for row in records(result, "design")}
    components = list(dict.fromkeys(component for component, _ in design))
    table: list[list[Any]] = [["period (s)", *(text for name in components for text in (f"{name} (gal)", "a year"))]]
    for period_s in sorted({period_s for _, period_s in design}):
        table.append([f"{period_s:g}"])
        for component in components:
            row = design.get((component, period_s))
            table[-1] += [row["level"], "-" if row["poe"] != row["poe"] else f"{row['poe']:.2e}"] if row else ["", ""]
    damping = damping_percent(result.run["damping"])
    yield f"\nThe design spectrum at {damping} damping, and the mean probability that it is exceeded:"
    yield from aligned(table)
    if "horizontal" in components:
        waveforms = {"waveforms": "larger of NS and EW"} if "waveforms" in result else {}
        yield horizontal_label(result.run["horizontal"] | waveforms)


COMMANDS = [
    Command(
        "compare",
        "compare",
        "A design spectrum against the hazard and the scenarios. It gives the annual exceedance at each period, "
        "and where the tree's deterministic branches exceed it.",
        "--site tomari --design example-550gal",
        [
            *options.SITE,
            *options.TREE,
            *option(
                "design",
                str,
                "A table of period_s, sa_gal and perhaps component and damping. Default: example-550gal.",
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
