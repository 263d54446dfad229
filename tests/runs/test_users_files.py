"""A result never takes the place of a file that is not hazard's own, as hazard wrote it."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from runs.clusters import PACKAGE, command, record_of

import hazard
from hazard.files.results import ownership
from hazard.invocation import note_read, running
from hazard.provenance import Provenance
from hazard.runs import blocks
from hazard.runs.output import Output
from hazard.runs.record import run_record

SPECTRUM = ("spectrum", "--magnitude", 7, "--distance", 30, "--no-plot", "--format", "csv")
BATCH = "jobs: [{name: a, command: uhs, tree: tomari-region, grid: '140,43,140.1,43,0.1', periods: 1, fractiles: none}]"


def contents(folder="."):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and ".hazard" not in path.parts)
    return {path: path.read_bytes() for path in files}


def deliver(out, name="table", inputs=(), value=1.0):
    record = run_record("test", {}, [Provenance("input", file=str(file)) for file in inputs])
    return Output(out, "csv").finish({name: pa.table({"x": [value]})}, record).run


@pytest.fixture
def no_work(monkeypatch):
    return lambda: monkeypatch.setattr(blocks, "run_block", lambda *_: pytest.fail("the long work was started"))


@pytest.mark.parametrize(
    ("name", "text"),
    [("spectrum.csv", "mine"), ("spectrum.csv", ""), ("run.json", '{"files": ["spectrum.csv"]}'), ("run.json", "[1")],
)
def test_a_file_that_we_did_not_write(cli, name, text):
    Path(name).write_text(text)
    refused = cli(*SPECTRUM, "--out", ".")
    assert refused.status == 2 and f"{name} is not among the results" in refused.err
    assert contents() == {Path(name): text.encode()}


def test_a_design_spectrum_named_as_a_result(cli, no_work):
    no_work()
    Path("design.csv").write_text("period_s,sa_gal\n0.02,550\n0.1,1350\n0.3,1350\n5,80\n")
    before = contents()
    refused = cli("compare", "--site", "tomari", "--design", "design.csv", "--format", "csv", "--out", ".")
    assert refused.status == 2 and "would replace it" in refused.err and contents() == before


@pytest.mark.parametrize("name", ["sources.csv", "curves.csv", "uhs.csv", "run.json"])
def test_a_long_run_is_refused_before_its_work(cli, no_work, name):
    no_work()
    Path(name).write_text("mine")
    refused = cli("curves", "--site", "tomari", "--format", "csv", "--out", ".")
    assert refused.status == 2 and name in refused.err and contents() == {Path(name): b"mine"}


def test_a_refusal_after_the_work_keeps_the_blocks(cli):
    Path("map.geojson").write_text("mine")
    assert cli(*command(".", grid="140,43,140.1,43,0.1")).status == 2 and contents() == {Path("map.geojson"): b"mine"}
    Path("map.geojson").unlink()
    assert "Resuming" in cli(*command(".", grid="140,43,140.1,43,0.1")).err


def test_a_result_that_was_edited_stays_the_users_through_later_runs(tmp_path):
    deliver(tmp_path)
    deliver(tmp_path, value=2.0)
    (tmp_path / "table.csv").write_text("x\n3.0\n")
    deliver(tmp_path, "other")
    with pytest.raises(hazard.InputError, match=r"table\.csv has changed since"):
        deliver(tmp_path)
    assert (tmp_path / "table.csv").read_text() == "x\n3.0\n"


def test_our_own_result_is_not_replaced_by_the_run_that_reads_it(tmp_path):
    deliver(out := tmp_path / "out")
    (tmp_path / "link.csv").symlink_to(out / "table.csv")
    (tmp_path / "alias").symlink_to(out)
    for path in (out / "table.csv", tmp_path / "link.csv", tmp_path / "alias/../out/table.csv"):
        with pytest.raises(hazard.InputError, match="is an input of this run"):
            deliver(tmp_path / "alias", inputs=[path], value=2.0)
    assert deliver(out, "other", inputs=[out / "table.csv"])["files"] == ["other.csv"]


@pytest.mark.parametrize("dangling", [False, True])
def test_a_link_in_a_results_place(tmp_path, dangling):
    deliver(tmp_path)
    (tmp_path / "table.csv").rename(tmp_path / "archived.csv")
    (tmp_path / "table.csv").symlink_to("absent" if dangling else "archived.csv")
    with pytest.raises(hazard.InputError, match="not among the results"):
        deliver(tmp_path)
    assert (tmp_path / "table.csv").is_symlink()


def test_two_spellings_of_one_file_are_one_result(tmp_path):
    deliver(tmp_path, "Table")
    os.link(tmp_path / "Table.csv", tmp_path / "table.csv")  # as a file system that ignores case shows it
    deliver(tmp_path, "table")
    assert record_of(tmp_path)["earlier_runs"] == []


def test_an_edited_record_is_kept(tmp_path):
    deliver(tmp_path)
    (tmp_path / "run.json").write_text(edited := json.dumps(record_of(tmp_path) | {"note": "checked"}))
    assert "kept as run.json.kept" in deliver(tmp_path)["warnings"][0]
    assert (tmp_path / "run.json.kept").read_text() == edited and deliver(tmp_path)["warnings"] == []


def test_a_folder_of_the_first_format_can_be_written_to_again(tmp_path):
    out = shutil.copytree(PACKAGE.parent / "tests/data/version1/results", tmp_path / "out")
    tables = dict.fromkeys(("curves", "branches"), pa.table({"x": [1.0]}))
    assert Output(out).finish(tables, run_record("test", {}, [])).run["warnings"] == []
    assert pa.parquet.read_table(out / "branches.parquet").num_rows == 1


@pytest.mark.parametrize("touched", [False, True])
def test_large_files_and_parts_that_an_older_record_has_no_hash_of(tmp_path, touched):
    (tmp_path / "parts.parquet").mkdir()
    files = [tmp_path / "parts.parquet/part-000000000.parquet", tmp_path / "large.parquet"]
    record = run_record("test", {}, []) | {"files": ["large.parquet", "parts.parquet"], "sha256": {}}
    (tmp_path / "run.json").write_text(json.dumps(record))
    for path in files:
        path.write_text("earlier")
        os.utime(path, (0, (tmp_path / "run.json").stat().st_mtime + (5 if touched else -5)))
    tables = dict.fromkeys(("large", "parts"), pa.table({"x": [1.0]}))
    assert len(Output(tmp_path).finish(tables, run_record("test", {}, [])).run["warnings"]) == 2 * touched
    assert list(contents(tmp_path).values()).count(b"earlier") == 2 * touched


def test_an_edit_to_a_large_result_is_noticed(tmp_path):
    tables = {"large": pa.table({"value": np.random.default_rng(0).random(2_700_000)})}
    Output(tmp_path).finish(tables, run_record("test", {}, []))
    with (tmp_path / "large.parquet").open("r+b") as stream:
        stream.seek(20_000_000)
        stream.write(b"edited")
    assert ownership.Ledger(tmp_path).owner("large.parquet") is ownership.Owner.EDITOR


def test_what_the_user_did_after_a_run_was_killed_is_not_undone(tmp_path, monkeypatch):
    for name in "abc":
        deliver(tmp_path, name)
    replace, tables = os.replace, dict.fromkeys("abc", pa.table({"x": [2.0]}))
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr("hazard.runs.output_folder.OutputFolder._roll_back", lambda self: None)
        patch.setattr(os, "replace", lambda a, b: exit() if b == tmp_path / "run.json" else replace(a, b))
        Output(tmp_path, "csv").finish(tables, run_record("test", {}, []))
    (tmp_path / "a.csv").unlink()
    (tmp_path / "b.csv").write_text("mine")
    deliver(tmp_path, "other")
    found = [(tmp_path / name).read_text() for name in ("a.csv", "b.csv", "b.csv.kept", "c.csv")]
    assert found == ["x\n1.0\n", "mine", "x\n1.0\n", "x\n1.0\n"]


def test_an_input_that_the_record_leaves_out(tmp_path):
    deliver(tmp_path)
    with running("test"), pytest.raises(hazard.InputError, match="is an input of this run"):
        note_read(tmp_path / "table.csv")
        deliver(tmp_path)


def test_a_batch_deletes_only_its_own_summary_and_looks_at_every_folder_first(cli, no_work):
    Path("batch.yaml").write_text(BATCH)
    Path("summary.csv").write_text("mine")
    assert cli(*SPECTRUM, "--out", ".").status == 0
    for period in "12":
        Path("batch.yaml").write_text(BATCH.replace("periods: 1", f"periods: {period}"))
        assert cli("batch", "batch.yaml", "--no-plot", "--out", ".").status == 0
    assert Path("summary.csv").read_text() == "mine" and cli(*SPECTRUM, "--out", ".").status == 0
    no_work()
    Path("a/uhs.parquet").write_text("mine")
    before = contents()
    refused = cli("batch", "batch.yaml", "--no-plot", "--out", ".")
    assert refused.status == 2 and "a/uhs.parquet has changed" in refused.err and contents() == before
