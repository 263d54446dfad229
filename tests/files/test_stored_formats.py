"""Files written for format version 1 must keep opening, and keep their meaning."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import hazard
from hazard.files.results.ownership import seal_of_record

SAMPLE = Path(__file__).parents[1] / "data/version1"


@pytest.fixture
def sample(cli):
    shutil.copytree(SAMPLE, ".", dirs_exist_ok=True)


def test_stored_inputs_give_the_stored_tables(sample):
    curves = hazard.curves(
        "site.yaml", periods=[0.02, 1], levels=[100, 300, 600], poe=1e-4, fractiles=0.84, out="new", plot=False
    )
    for name, table in {**curves, **hazard.tree("site.yaml")}.items():
        stored = pd.read_parquet(f"results/{name}.parquet")
        pd.testing.assert_frame_equal(table[stored.columns], stored, rtol=0.01, atol=1e-12)
    old, new = (json.loads(Path(folder, "run.json").read_text("utf-8")) for folder in ("results", "new"))
    assert old.keys() <= new.keys() and old["settings"].keys() <= new["settings"].keys()


def test_a_stored_batch_file_gives_the_stored_curves(cli, sample):
    assert cli("batch", "batch.yaml", "--out", "new", "--no-plot").status == 0
    stored = pd.read_parquet("results/curves.parquet")
    table = pd.read_parquet("new/sample/curves.parquet")
    pd.testing.assert_frame_equal(table[stored.columns], stored, rtol=0.01, atol=1e-12)


def test_stored_results_open_and_a_later_version_is_refused(cli, sample):
    assert cli("report", "results").status == 0
    assert "background" in Path("results/report.html").read_text("utf-8")
    record = Path("results/run.json")
    record.write_text(json.dumps(json.loads(record.read_text("utf-8")) | {"format_version": 2}))
    run = cli("report", "results")
    assert run.status == 2 and "Upgrade" in run.err


def test_a_shipped_table_is_found_though_its_folder_has_moved(cli):
    hazard.uhs("tomari", periods=0.02, fractiles=[], out="results", plot=False)
    path = Path("results/run.json")
    record = json.loads(path.read_text("utf-8"))
    moved = [item for item in record["inputs"] if Path(item.get("file", "")).parent.name == "models"]
    for item in moved:
        item["file"] = f"/removed/hazard/ground_motion/{Path(item['file']).name}"
    path.write_text(json.dumps(record | {"seal": seal_of_record(record)}))
    report = hazard.write_report("results", plot=False)
    assert moved and all(f"{item['file']} (unchanged)" in report.html for item in moved)
    assert report.run["warnings"] == [] and "tree" in list(report.sections.id)
