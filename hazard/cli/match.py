"""hazard match"""

from typing import TYPE_CHECKING, Any

from hazard.cli import options
from hazard.cli.command import Command, aligned, records
from hazard.cli.options import REQUIRED, argument, option

if TYPE_CHECKING:
    from hazard.runs.result import Result


def lines(result: "Result") -> list[str]:
    header = ["component", "criteria", "least ratio", "greatest", "SI ratio", "PGA (gal)", "PGV (cm/s)", "PGD (cm)"]
    rows = [
        [row["component"], "met" if row["met"] else "NOT MET"]
        + [f"{row[key]:.3f}" for key in ("min_ratio", "max_ratio", "si_ratio")]
        + [row[key] for key in ("pga_gal", "pgv_cm_s", "pgd_cm")]
        for row in records(result, "criteria")
    ]
    criteria = "Criteria: achieved/target at least 0.85 at every period, and an SI ratio of at least 1."
    motion = f"Duration {result.run['envelope']['td_s']:.1f} s. Damping {100 * result.run['damping']:g}%."
    return [*aligned([header, *rows], left=2), f"{motion} {criteria}"]


def values(result: "Result") -> dict[str, Any]:
    rows = records(result, "criteria")
    return {"met": all(row["met"] for row in rows), "damping": result.run["damping"], "criteria": rows}


COMMANDS = [
    Command(
        "match",
        "match",
        "A time history fitted to a design or uniform hazard spectrum.",
        "example-550gal --magnitude 7.1 --distance 28",
        [
            *argument(
                "target", str, "A design spectrum (period_s, sa_gal), example-550gal, or a uhs result.", "TARGET"
            ),
            *option("magnitude", float, "JMA magnitude, for Noda's envelope.", "M", REQUIRED),
            *option("distance", float, "Equivalent hypocentral distance, for the envelope.", "KM", REQUIRED),
            *option("poe", float, "Which probability of a uhs result.", "P"),
            *option("site", str, "Which site of a uhs result.", "ID"),
            *option("statistic", str, "Which statistic of a uhs result: mean (default), q0.84 and so on.", "NAME"),
            *options.COMPONENT,
            *options.SEED,
            *option("dt", float, "The time step, from 0.001 to 0.01. Default: 0.005.", "SECONDS"),
            *option("damping", float, "A fraction of critical, for a target that states none. Default: 0.05.", "H"),
            *options.OUTPUT,
        ],
        lines,
        values,
    )
]
