"""Fractiles and sensitivity on trees of 30, 300 and 3,000 faults, each with 12 end branches."""

from pathlib import Path

from timing import FLOOR, HAZARD, warm

FOLDER = Path(__file__).resolve().parents[1] / "tests/data/faults/many-faults"
JOBS = {
    "curves": ["curves", "--no-plot"],
    "curves, with plots": ["curves"],
    "sensitivity": ["sensitivity", "--period", "0.2", "--poe", "1e-4", "--no-plot"],
}
SIZES = (30, 300, 3000)


def main() -> None:
    def command(job: list[str], tree: str) -> list[object]:
        return [*HAZARD, *job, "--site", FOLDER / "site.yaml", "--tree", FOLDER / f"{tree}.yaml"]

    commands = {f"{name} {size}": command(job, f"f{size}") for name, job in JOBS.items() for size in SIZES}
    costs = warm({"floor": FLOOR, "chained": command(JOBS["curves"], "chained"), **commands}, repeats=3)
    floor = costs["floor"].seconds
    print(f"Import floor: {floor:.2f} s. chained.yaml: {costs['chained'].seconds / floor:.1f} floors.\n")
    print("| Job | 30 faults | 300 | 3,000 | 3,000 over 300 | Memory at 3,000 |\n|---|---|---|---|---|---|")
    for name in JOBS:
        small, middle, large = (costs[f"{name} {size}"] for size in SIZES)
        times = " | ".join(
            f"{cost.seconds:.1f} s, {cost.seconds / floor:.1f} floors" for cost in (small, middle, large)
        )
        print(f"| {name} | {times} | {large.seconds / middle.seconds:.1f} | {large.megabytes:,.0f} MB |")


if __name__ == "__main__":
    main()
