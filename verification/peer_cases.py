"""Run the PEER verification cases from their model files, and rebuild the table in docs/verification.md."""

import argparse
import re
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import hazard

ROOT = Path(__file__).resolve().parents[1]
MODELS, PAGE = ROOT / "verification" / "peer", ROOT / "docs" / "verification.md"
TABLES = ("expected.csv", "expected_set2.csv")
LEVELS_G = [0.001, 0.01, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 0.9, 1.0]
GAL_PER_G = 980.665
LEAST_POE = 1e-6

Misfit = tuple[float, float]  # the 90th percentile and the largest of the differences from a table, in percent


class Case(NamedTuple):
    sites: str
    quadrature: Misfit | None = None
    haz45: Misfit | None = None
    candia: Misfit | None = None

    @property
    def others(self) -> list[Misfit | None]:
        return [self.quadrature, self.haz45, self.candia]


CASES = {
    "1.1": Case("fault", (0.0, 0.0), (0.0, 0.0), (0.0, 0.0)),
    "1.2": Case("fault", (1.1, 20.7), (3.1, 69.5), (0.4, 0.9)),
    "1.3": Case("fault", (4.8, 39.6), None, (0.9, 3.8)),
    "1.4": Case("fault", (2.0, 7.3), (0.9, 1.9), (0.3, 3.1)),
    "1.5": Case("fault", (0.7, 3.7), (2.0, 40.2), (0.5, 0.9)),
    "1.6": Case("fault", (0.2, 3.9), (1.4, 42.1), (0.2, 0.6)),
    "1.7": Case("fault", (0.4, 53.2), (1.2, 11.2), (0.4, 0.5)),
    "1.8a": Case("fault", (0.4, 1.0), (0.3, 0.6), (0.5, 0.8)),
    "1.8b": Case("fault", (0.3, 3.5), (2.9, 3.9), (0.4, 0.9)),
    "1.8c": Case("fault", (0.2, 2.5), (0.6, 0.9), (0.3, 0.8)),
    "1.9a": Case("fault"),
    "1.10": Case("area", (1.6, 3.0), (2.0, 2.9), (1.3, 1.9)),
    "1.11": Case("area", (4.2, 7.6), (4.7, 7.4), (3.3, 6.6)),
    "1.12": Case("fault"),
    "2.1": Case("2.1", None, (0.0, 0.1), (0.2, 0.3)),
    "2.2b": Case("2.2", None, (0.5, 2.8), (1.5, 4.1)),
}


def compute(case: str, **options: Any) -> pd.Series:
    """Annual probability of exceedance, by site and level in g."""
    curves = hazard.curves(
        tree=MODELS / f"case_{case}.yaml",
        sites=MODELS / f"sites_{CASES[case].sites}.csv",
        periods="PGA",
        levels=np.array(LEVELS_G) * GAL_PER_G,
        fractiles=[],
        poe=[],
        **options,
    ).curves
    return curves.assign(level_g=(curves.level / GAL_PER_G).round(6)).set_index(["site", "level_g"]).poe


def read_tables(*paths: Path) -> pd.Series:
    """Annual probability of exceedance, by case, site and level in g."""
    table = pd.concat(pd.read_csv(path, dtype={"case": str, "site": str}) for path in paths)
    return table.set_index(["case", "site", "level_g"]).annual_poe.sort_index()


def differences_percent(ours: pd.Series, expected: pd.Series) -> pd.Series:
    """At every point where the table is above 1e-6. A zero of ours counts as 100%."""
    expected = expected[expected > LEAST_POE]
    return 100 * (ours.loc[expected.index] / expected - 1).abs()


def misfit(differences: pd.Series) -> Misfit:
    return float(np.percentile(differences, 90)), float(np.max(differences.to_numpy()))


def table_row(case: str, differences: pd.Series) -> str:
    title = re.findall(r"^title: (.*)", (MODELS / f"case_{case}.yaml").read_text("utf-8"), re.MULTILINE)[0]
    figures = ["{:.1f} / {:.1f}".format(*own) if own else "" for own in (misfit(differences), *CASES[case].others)]
    return f"| {case} | {title} | {len(differences)} | **{figures[0]}** | {' | '.join(figures[1:])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = ROOT.parent / "shared" / "outside" / "peer"
    parser.add_argument("--tables", type=Path, default=default, help=f"the folder of {' and '.join(TABLES)}")
    folder = parser.parse_args().tables
    if missing := [name for name in TABLES if not (folder / name).is_file()]:
        sys.exit(f"{folder} has no {missing[0]}. Give --tables; docs/verification.md describes the files.")
    expected, rows = read_tables(*(folder / name for name in TABLES)), []
    for case in CASES:
        rows.append(table_row(case, differences_percent(compute(case), expected[case])))
        print(rows[-1], flush=True)
    page = re.sub(r"(?m)(^\| \d\.\d.*\n)+", "\n".join(rows) + "\n", PAGE.read_text("utf-8"), count=1)
    PAGE.write_text(page, "utf-8")


if __name__ == "__main__":
    main()
