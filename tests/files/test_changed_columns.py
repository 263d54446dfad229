"""Renaming, reordering or adding a column gives the same result, a warning or a refusal: never another result in
silence. COLUMN_ROUNDS makes the search longer."""

import csv
import io
import json
import os
import random
import re
import shutil
from pathlib import Path

import pytest
from sample_inputs import COMMANDS, FOLDER

from hazard.files.parsing.text import InputFile

ROUNDS = int(os.environ.get("COLUMN_ROUNDS", 1))
NOT_TABLES = ("jma_record.csv",)
TABLES = [name for name in COMMANDS if name.endswith(".csv") and name not in NOT_TABLES]
ADDED = ("unit", "scale", "weight", "dip_dir", "datum", "depth", "vs30", "x", "係数", "")


def misspelt(heading, rng):
    at = rng.randrange(len(heading))
    return rng.choice(
        [
            heading[:at] + heading[at + 1 :] or "x",
            heading[:at] + heading[at] + heading[at:],
            heading.rpartition("_")[0] or heading + "_2",
            heading + rng.choice(["_m", "_km", " (g)", "2", "_old"]),
            "".join(rng.choices("bcfghjklpq", k=6)),
        ]
    )


def changes(rows, rng):
    """Each with a description, and whether the file still says just what it said."""
    width = len(rows[0])
    order = rng.sample(range(width), width)
    yield f"columns in the order {order}", [[row[i] for i in order] for row in rows], True
    yield "headings in capitals", [[f" {heading.upper()} " for heading in rows[0]], *rows[1:]], True
    for column in rng.sample(range(width), min(width, 8)):
        header = list(rows[0])
        header[column] = misspelt(header[column], rng)
        yield f"'{rows[0][column]}' renamed '{header[column]}'", [header, *rows[1:]], False
    for heading in [*rng.sample(ADDED, 2), misspelt(rng.choice(rows[0]), rng)]:
        at, cells = rng.randrange(width + 1), [heading, *(f"{rng.uniform(1, 9):.2f}" for _ in rows[1:])]
        added = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells, strict=True)]
        yield f"'{heading}' added as column {at}", added, False


def outcome(cli, name):
    """The result's tables and warnings, or None for a clear refusal."""
    shutil.rmtree("out", ignore_errors=True)
    done = cli(*COMMANDS[name].split(), "--no-plot", "--format", "csv", "--out", "out")
    if done.status == 2 and done.err.startswith("Error: "):
        return None
    assert done.status in (0, 3)
    warnings = json.loads(Path("out/run.json").read_text("utf-8"))["warnings"]
    without_hashes = {path.name: re.sub(rb"(?m)^#.*", b"", path.read_bytes()) for path in Path("out").glob("*.csv")}
    return without_hashes, set(warnings)


@pytest.mark.parametrize("name", TABLES)
def test_no_change_of_columns_gives_another_result_in_silence(cli, name):
    shutil.copytree(FOLDER, ".", dirs_exist_ok=True)
    lines = list(csv.reader(io.StringIO(InputFile.read(Path(name)).text())))
    width = len(lines[-1])
    start = next(i for i, row in enumerate(lines) if len(row) == width and ":" not in row[0])
    mark = "# " if lines[start][0].startswith("#") else ""  # J-SHIS writes its header as a comment
    lines[start][0] = lines[start][0].lstrip("# ")
    tables, warnings = outcome(cli, name)
    assert not [warning for warning in warnings if "not used. Check the spelling" in warning]
    for seed in range(ROUNDS):
        for change, rows, is_same in changes(lines[start:], random.Random(f"{name} {seed}")):
            with Path(name).open("w", encoding="utf-8", newline="") as stream:
                csv.writer(stream).writerows([*lines[:start], [mark + rows[0][0], *rows[0][1:]], *rows[1:]])
            changed = outcome(cli, name)
            if is_same:
                assert changed and changed[0] == tables, change
            elif changed and changed[0] != tables:
                assert changed[1] - warnings, change
