import errno
import io
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import cloudpickle
import pandas as pd
import pytest
from pyarrow import csv
from runs.clusters import JOB, PACKAGE, SITES, assert_identical, command, receipts, record_of, start

import hazard
from hazard.errors import Place
from hazard.files.parsing.shipped import FOLDERS
from hazard.ground_motion.registry import REGISTERED
from hazard.runs import blocks, hazard_job, progress, worker
from hazard.runs.user_code import user_code_digests
from hazard.runs.worker import check_identity

UNSIZED = ("--scheduler", "sync", "--block-size")
SYNC = (*UNSIZED, 8)


@pytest.fixture(scope="module")
def expected():
    return hazard.curves(**JOB)


@pytest.fixture
def tasks(monkeypatch):
    """Lists the sizes of the blocks that are computed, and presses Ctrl-C after `tasks.limit` of them."""

    class Tasks(list):
        limit = None

    run_block, seen = blocks.run_block, Tasks()

    def counted(shared, things):
        if len(seen) == seen.limit:
            seen.limit = None
            seen.clear()
            raise KeyboardInterrupt
        seen.append(len(things))
        return run_block(shared, things)

    monkeypatch.setattr(blocks, "run_block", counted)
    return seen


@pytest.mark.parametrize(("size", "then"), [(8, 8), (8, 25), (22, 22), (22, 5)])
def test_only_missing_sites_are_computed_whatever_the_block_size(cli, tasks, expected, tmp_path, size, then):
    tasks.limit = 3
    stopped = cli(*command("out", *UNSIZED, size))
    assert stopped.status == 130 and "3 of" in stopped.err and os.listdir("out") == [".hazard"]
    assert cli(*command("out", *UNSIZED, then)).status == 0
    assert sum(tasks) == SITES - 3 * size
    assert_identical(tmp_path / "out", expected)
    assert not list(tmp_path.glob("out/.hazard/**/*.parquet"))


def test_a_run_split_by_sources_resumes(cli, tasks, tmp_path):
    arguments = ("curves", "--site", "tomari", "--periods", "0.02", "--no-plot", "--scheduler", "sync")
    tasks.limit = 10
    assert cli(*arguments).status == 130
    assert cli(*arguments).status == 0
    counts = record_of("hazard-out")["blocks"]
    assert (counts["reused"], len(tasks)) == (10, counts["total"] - 10)
    assert_identical(tmp_path / "hazard-out", hazard.curves("tomari", periods="0.02"))


@pytest.mark.parametrize("change", ["option", "grid", "tree file", "code"])
def test_changed_inputs_start_afresh(cli, tasks, tmp_path, monkeypatch, change):
    tree = Path(shutil.copy(FOLDERS["tree"] / "tomari-region.yaml", tmp_path / "mine.yaml"))
    tasks.limit, options = 2, {"tree": str(tree)}
    cli(*command("out", *SYNC, **options))
    if change == "tree file":
        tree.write_text(tree.read_text("utf-8") + "# edited\n", "utf-8")
    elif change == "code":
        monkeypatch.setattr(blocks, "code_digest", lambda: "upgraded")
    else:
        options |= {"years": "50"} if change == "option" else {"grid": "140.01,42.6,141.01,43.3,0.1"}
    assert "inputs have changed" in cli(*command("out", *SYNC, **options)).err
    assert sum(tasks) == SITES and record_of("out")["blocks"]["reused"] == 0


def test_a_smaller_run_leaves_no_parts_of_a_larger_one(cli):
    cli(*command("out", *SYNC))
    cli(*command("out", *UNSIZED, 2, grid="140,43,141,43.1,0.1"))
    assert pd.read_parquet("out/uhs.parquet").site.nunique() == 22


@pytest.mark.parametrize("finished", [False, True])
def test_damaged_parts_are_computed_again(cli, tasks, expected, tmp_path, finished):
    tasks.limit = None if finished else 6
    cli(*command("out", *SYNC))
    cut, flipped, gone, *_ = sorted(tmp_path.glob("out/**/curves*/part-*.parquet"))
    cut.write_bytes(cut.read_bytes()[:500])
    flipped.write_bytes(flipped.read_bytes().replace(b"horizontal", b"horizontaL"))
    gone.unlink()
    receipt = receipts("out")[4]
    receipt.write_text(receipt.read_text().replace('"total": ', '"total": 1'))
    tasks.clear()
    assert "computed again: 4" in cli(*command("out", *SYNC)).err
    assert len(tasks) == 4 + (0 if finished else 5)
    assert (tmp_path / "out/curves.parquet.kept" / flipped.name).exists() == finished  # it may have been an edit
    assert_identical(tmp_path / "out", expected)


@pytest.mark.parametrize("kept", [4, 11], ids=["while computing", "while publishing"])
def test_a_full_disk_loses_no_block_and_no_earlier_result(cli, tasks, expected, tmp_path, monkeypatch, kept):
    cli(*command("out", grid="140,43,140.1,43,0.1"))
    earlier = {path: path.read_bytes() for path in Path("out").iterdir() if path.is_file()}
    real_open, writes = Path.open, []

    def filling(path, mode="r", *arguments, **options):
        stream = real_open(path, mode, *arguments, **options)
        if "w" in mode and ((path.suffix == ".draft" and path.parent.name == "uhs") or path.name == "run.json"):
            writes.append(path)
            if len(writes) > kept:
                stream.close()
                raise OSError(errno.ENOSPC, "No space left on device")
        return stream

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", filling)
        failed = cli(*command("out", *SYNC))
    assert failed.status == 1 and "No space left" in failed.err
    assert earlier == {path: path.read_bytes() for path in Path("out").iterdir() if path.is_file()}
    tasks.clear()
    assert cli(*command("out", *SYNC)).status == 0 and len(tasks) == 11 - kept
    assert_identical(tmp_path / "out", expected)


def test_a_second_run_into_the_same_folder_is_turned_away(expected, tmp_path, monkeypatch):
    block, second = hazard_job._block, []

    def with_a_rival(job, sites):
        if not second:
            rival = start("-m", "hazard", *command(tmp_path, years="50"), stderr=subprocess.PIPE)
            second.extend([rival.communicate()[1], rival.returncode])
        return block(job, sites)

    monkeypatch.setattr(hazard_job, "_block", with_a_rival)
    hazard.curves(**JOB, out=tmp_path, plot=False, scheduler="sync", block_size=8)
    assert "another run is writing" in second[0] and second[1] == 1
    assert_identical(tmp_path, expected)


def test_csv_is_one_file_from_many_parts(cli, expected):
    assert cli(*command("out", *SYNC, "--format", "csv")).status == 0
    found = csv.read_csv(
        "out/curves.csv", convert_options=csv.ConvertOptions(column_types={"site": "string"})
    ).to_pandas()
    pd.testing.assert_frame_equal(found, expected.curves, check_exact=True)


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_estimates_the_time_left_from_the_recent_pace(monkeypatch, terminal):
    stream, now = io.StringIO(), [0.0]
    monkeypatch.setattr(stream, "isatty", lambda: terminal)
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    with progress.Progress(1000, "sites", True, done=400) as bar:
        for now[0] in (60.0, 90.0, 120.0, 150.0, 151.0):
            bar.advance(100)
    if terminal:
        assert "\r[################--------] 700 of 1,000 sites (70%), about 2 min left\x1b[K\r" in stream.getvalue()
        assert stream.getvalue().count("\n") == 1
    else:
        lines = stream.getvalue().splitlines()
        assert len(lines) == 3 and lines[-1] == "800 of 1,000 sites (80%), about 60 s left"


@pytest.mark.parametrize(("found", "words"), [(None, "does not have hazard"), (("1.0", "b"), "different code")])
def test_a_worker_with_other_code_is_refused_by_name(found, words):
    with pytest.raises(hazard.RunError, match=f"worker node-7 .*{words}"):
        check_identity("node-7", found, ("1.0", "a"))


@pytest.mark.parametrize("file", ["source_model.xml", "gmpe_logic_tree.xml", "job.ini"])
def test_an_edit_to_any_file_of_an_openquake_job_is_noticed(cli, tasks, tmp_path, file):
    job = shutil.copytree(PACKAGE.parent / "benchmarks/jobs/map", tmp_path / "job")
    arguments = ("run", job, "--grid", "135,35,135.1,35,0.1", "--no-plot", *UNSIZED, 1)
    tasks.limit = 1
    cli(*arguments)
    (job / file).write_text((job / file).read_text() + "\n")
    assert "inputs have changed" in cli(*arguments).err and len(tasks) == 2


def test_code_that_changed_after_it_was_imported_matches_no_other(monkeypatch):
    on_disk = worker.code_digest()
    monkeypatch.setattr(worker, "IMPORTED_AT", (PACKAGE / "version.py").stat().st_mtime - 1)
    assert worker.code_digest.__wrapped__() != on_disk


@pytest.mark.parametrize("edited", ["helper.py", "tables/pga.csv", "north.tsv", "notes.txt"])
def test_an_edit_to_what_a_users_model_rests_on_is_noticed(tmp_path, monkeypatch, edited):
    (tmp_path / "tables").mkdir()
    files = {"model.py": 'read(HERE / "tables/pga.csv")', "helper.py": "read(f'{region}.tsv')"}
    for name, text in (dict.fromkeys(("tables/pga.csv", "north.tsv", "notes.txt"), "1") | files).items():
        (tmp_path / name).write_text(text)
    monkeypatch.setitem(REGISTERED, "mine", SimpleNamespace(place=Place(str(tmp_path / "model.py")), sha256="0"))
    monkeypatch.setitem(sys.modules, "helper", SimpleNamespace(__file__=str(tmp_path / "helper.py")))
    monkeypatch.setattr(cloudpickle, "list_registry_pickle_by_value", lambda: {"helper"})
    before = user_code_digests(record := {"inputs": [{"name": "mine"}]})
    (tmp_path / edited).write_text("2")
    assert (user_code_digests(record) == before) == (edited == "notes.txt")
