"""A name that looks like a formula or a path is only a name, in every command that writes names."""

import csv
import shutil
from pathlib import Path

import pytest
from sample_inputs import COMMANDS, FOLDER

NAME = "=../../$x^{<b>&|A1"
OWN_NAMES = ("柏崎", "沖合", "東断層", "地震1", "中央区")
SITE = "--site site.yaml --period 0.02"


@pytest.mark.parametrize(
    "command",
    [
        *(COMMANDS[name] for name in ("site.yaml", "sites.csv", "earthquakes.csv", "recorded.csv", "population.csv")),
        *(COMMANDS[name] for name in ("scenarios.csv", "profile.csv")),
        *("tree --site site.yaml", f"disagg {SITE}", f"sensitivity {SITE}"),
    ],
    ids=lambda command: command.split()[0],
)
def test_in_csv_files_and_paths(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(folder := shutil.copytree(FOLDER, tmp_path / "a" / "b" / "c"))
    for path in folder.iterdir():
        text = path.read_text("utf-8")
        for name in OWN_NAMES:
            text = text.replace(name, NAME)
        path.write_text(text, "utf-8")
    before = set(tmp_path.rglob("*"))
    assert cli(*command.split(), "--format", "csv", "--no-plot").status == 0
    assert all("hazard-out" in path.parts and "=" not in str(path) for path in set(tmp_path.rglob("*")) - before)
    tables = (csv.reader(path.read_text("utf-8").splitlines()) for path in Path("hazard-out").glob("*.csv"))
    cells = {cell for table in tables for row in table for cell in row}
    assert f"'{NAME}" in cells and not any(cell.startswith("=") for cell in cells)
