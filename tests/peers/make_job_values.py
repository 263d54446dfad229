"""Store OpenQuake 3.26.2's results for the jobs in tests/data/jobs. Give the virtual environment that holds it."""

import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "verification"))

from openquake_jobs import exports, run_openquake  # noqa: E402

for job in sorted(ROOT.glob("tests/data/jobs/*/job.ini")):
    with tempfile.TemporaryDirectory() as scratch:
        run_openquake(Path(sys.argv[1]), job, Path(scratch))
        (job.parent / "expected").mkdir(exist_ok=True)
        for name, path in exports(Path(scratch)).items():
            (job.parent / "expected" / name).write_bytes(path.read_bytes())
