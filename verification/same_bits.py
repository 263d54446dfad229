"""Whether two checkouts give the same bits: the check for a change that should move no result.

    python verification/same_bits.py OTHER_CHECKOUT [JOB ...]

Columns that only this checkout writes are listed, and are no difference.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
WAVEFORM_MAP = "--method waveform --case 1 --grid 141.35,43.05,141.37,43.07,0.01 --avs30 300 --column example-alluvium"
JOBS = {
    "tomari": "curves --site tomari",
    "map-job": f"run {ROOT}/benchmarks/jobs/map/job.ini",
    "site-job": f"run {ROOT}/benchmarks/jobs/site/job.ini",
    "disagg-job": f"run {ROOT}/benchmarks/jobs/disagg/job.ini",
    "scenario": "scenario tsukisamu --site tomari --seeds 3",
    "simple-map": "map tsukisamu --grid 141.2,42.9,141.6,43.2,0.01 --avs30 300",
    "waveform-map": f"map tsukisamu {WAVEFORM_MAP}",
    "compare": "compare --site tomari --seeds 2",
    "disagg": "disagg --site tomari",
    "surface": "uhs --site tomari --set column=example-terrace --periods 0.02,1",
}


def run(checkout: Path, job: str, out: Path) -> None:
    command = [sys.executable, "-m", "hazard", *JOBS[job].split(), "--no-plot", "--quiet", "--out", str(out)]
    done = subprocess.run(command, cwd=out.parent, env=os.environ | {"PYTHONPATH": str(checkout)})
    if done.returncode not in (0, 3):
        sys.exit(f"{job} failed in {checkout}")


def differences(theirs: Path, ours: Path) -> Iterator[str]:
    for table in sorted(theirs.glob("*.parquet")):
        before, after = pd.read_parquet(table), pd.read_parquet(ours / table.name)
        if added := [name for name in after if name not in before]:
            print(f"  {table.stem} has new columns: {', '.join(added)}")
        yield from (
            f"{table.stem}.{name}" for name in before if name not in after or not before[name].equals(after[name])
        )


def main() -> int:
    other, moved = Path(sys.argv[1]).resolve(), 0
    for job in sys.argv[2:] or JOBS:
        with tempfile.TemporaryDirectory() as folder:
            theirs, ours = Path(folder, "theirs"), Path(folder, "ours")
            run(other, job, theirs)
            run(ROOT, job, ours)
            found = list(differences(theirs, ours))
            print(f"{job}: {'differs in ' + ', '.join(found) if found else 'the same bits'}", flush=True)
            moved += bool(found)
    return min(moved, 1)


if __name__ == "__main__":
    sys.exit(main())
