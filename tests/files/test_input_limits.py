"""Files past the limits of docs/tables.md are refused, in a process whose memory and time are capped."""

import io
import json
import shutil
import subprocess
import sys
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from sample_inputs import COMMANDS, FOLDER

pytest.importorskip("resource", reason="this system cannot cap a process")

MEMORY_MB, CPU_S = 1000, 40  # for all the cases together
CAPPED = f"""
import contextlib, io, json, os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_DATA, ({MEMORY_MB} << 20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, ({CPU_S},) * 2)
from hazard.cli.main import run
for folder, command in json.load(sys.stdin):
    os.chdir(folder)
    with contextlib.redirect_stderr(io.StringIO()) as said, contextlib.redirect_stdout(io.StringIO()):
        try:
            status = run(command.split())
        except Exception as error:
            status = repr(error)
    print(json.dumps([status, said.getvalue()]), flush=True)
"""


def sample(name, old="", new=""):
    return (FOLDER / name).read_text("utf-8").replace(old, new, 1)


def aliases(first, levels, width):
    items = [f"&a0 {first}", *(f"&a{i + 1} [{', '.join([f'*a{i}'] * width)}]" for i in range(levels))]
    return sample("tree.yaml") + f"notes: [{', '.join(items)}]\n"


def entities(root, use):
    declared = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(10))
    return f'<!DOCTYPE {root} [<!ENTITY e0 "ha">{declared}]>' + use


def workbook(rows, head=b"", padding_mb=0):
    """A sound workbook of sites, whose sheet is then replaced."""
    book, sound, packed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["lon", "lat", "x" * 32_000])
    book.save(sound)
    with zipfile.ZipFile(sound) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=6) as new:
        for name in old.namelist():
            with new.open(name, "w") as part:
                before, end, after = old.read(name).partition(b"</sheetData>")
                part.write(head + before + rows if end else before)
                for _ in range(padding_mb * bool(end)):
                    part.write(b" " * 1_000_000)
                part.write(end + after)
    return packed.getvalue()


def parquet():
    sink, column = io.BytesIO(), pa.DictionaryArray.from_arrays(pa.repeat(0, 100_000), ["1" * 100_000])
    pq.write_table(pa.table({"lon": column, "lat": column}), sink, store_schema=False)
    return sink.getvalue()


SETS = "".join(f"  - {{name: s{i}, for_each: traced, branches: {{a: 0.5, b: 0.5}}}}\n" for i in range(40))
OUTSIDE = '<!DOCTYPE q [<!ENTITY e SYSTEM "site.yaml">]><q><event>&e;</event></q>'
FAR_CELLS = b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (row, row) for row in range(2, 2000))

# the sample that is replaced, its new content (or a size), and what the refusal says
CASES = {
    "YAML aliases": ("tree.yaml", lambda: aliases("ha", 12, 10), "expands to more than"),
    "YAML aliases of a long text": ("tree.yaml", lambda: aliases("x" * 500_000, 5, 10), "expands to more than"),
    "YAML nested by aliases": ("tree.yaml", lambda: aliases("ha", 2000, 1), "nests more than"),
    "YAML nested": ("site.yaml", lambda: "name: " + "[" * 200_000, "nest"),
    "YAML too large": ("site.yaml", 60_000_000, "larger than 50 MB"),
    "YAML that extends itself": ("site.yaml", lambda: "extends: site.yaml", "in a cycle"),
    "GeoJSON nested": ("zones.geojson", lambda: '{"features": ' + "[" * 200_000, "nest"),
    "end branches": ("tree.yaml", lambda: sample("tree.yaml") + SETS, "200,000 end branches"),
    "fault mesh": ("tree.yaml", lambda: sample("tree.yaml", "mesh_km: 4", "mesh_km: 1e-4"), "mesh"),
    "QuakeML entities": ("quakeml.xml", lambda: entities("q", "<q>&e10;</q>"), "entities"),
    "NRML entities": ("sources.xml", lambda: entities("nrml", "<nrml>&e10;</nrml>"), "entities"),
    "boring entities": ("boring.xml", lambda: entities("a", "<a>&e10;</a>"), "entities"),
    "XML that names another file": ("quakeml.xml", lambda: OUTSIDE, "entities"),
    "XML nested": ("sources.xml", lambda: "<a>" * 200_000, "100 levels"),
    "job.ini levels": ("job.ini", lambda: sample("job.ini", "2.0, 5)", "2.0, 10000000000)"), "logscale"),
    "job.ini nested": ("job.ini", lambda: sample("job.ini", "[0.01", "[" * 100_000), "job.ini, line 13"),
    "job.ini area grid": ("job.ini", lambda: sample("job.ini", "= 20.0", "= 0.001"), "grid"),
    "job.ini magnitude bins": ("job.ini", lambda: sample("job.ini", "bin = 0.5", "bin = 1e-9"), "bin"),
    "table too large": ("earthquakes.csv", 1_100_000_000, "larger than 1000 MB"),
    "table too wide": ("sites.csv", lambda: "lon,lat" + ",a" * 100_000, "20,000 named columns"),
    "table with an endless cell": ("sites.csv", lambda: "lon,lat\n1," + "1" * 25_000_000, "broken row"),
    "xlsx zip bomb": ("sites.csv", lambda: workbook(b"", padding_mb=100), "unpacks to"),
    "xlsx entities": ("sites.csv", lambda: workbook(b"<row>&e10;</row>", entities("w", "").encode()), "entities"),
    "xlsx far cells": ("sites.csv", lambda: workbook(FAR_CELLS), "30,000,000 cells"),
    "xlsx far row": ("sites.csv", lambda: workbook(b'<row r="4000000000"/>'), "1,048,576 rows"),
    "Parquet dictionary bomb": ("sites.csv", parquet, "unpacks to"),
    "record samples": ("record.at2", lambda: sample("record.at2", "NPTS= 4", "NPTS= 99999999999"), "record.at2"),
    "soil layers": ("column.csv", lambda: "thickness_m,vs_m_s\n" + "1,100\n" * 50_000, "layers"),
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    jobs = []
    for name, content, _ in CASES.values():
        folder = shutil.copytree(FOLDER, tmp_path_factory.mktemp("limits"), dirs_exist_ok=True)
        with (folder / name).open("wb") as stream:
            if isinstance(content, int):
                stream.truncate(content)
            else:
                stream.write(data if isinstance(data := content(), bytes) else data.encode())
        jobs.append((str(folder), COMMANDS[name]))
    done = subprocess.run([sys.executable, "-c", CAPPED], input=json.dumps(jobs), capture_output=True, text=True)
    return dict(zip(CASES, map(json.loads, done.stdout.splitlines()), strict=False))


@pytest.mark.parametrize("case", CASES)
def test_refused_within_the_caps(outcomes, case):
    status, message = outcomes.get(case, ("the process was stopped", ""))
    assert status == 2 and CASES[case][2] in message and len(message) < 1000, (status, message[:300])
