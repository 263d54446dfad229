"""Users' own models, starting from the example in the manual."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from doc_examples import example_files
from scipy.stats import norm

import hazard
from hazard.ground_motion.registry import REGISTERED

MODEL = example_files("ground-motion.md")["my_models.py"]
TREE = """
ground_motion: {model: local}
sources:
  below: {kind: fault, lon: 30, lat: 0, strike: 0, dip: 90, top_km: 10, length_km: 5, width_km: 5,
          magnitude: 7, magnitude_scale: Mw, rate: 0.01}
"""
CURVES = ("curves", "--tree", "tree.yaml", "--site", "site.yaml", "--periods", "PGA", "--levels", "300", "--no-plot")


def median_gal(km, decay=1.2):
    return 980.665 * math.exp(-3.5 + 0.9 * 7) * (km + 10) ** -decay


def rate_at_300_gal(decay=1.2):
    return pytest.approx(0.01 * norm.sf(math.log(300 / median_gal(10, decay)) / 0.6), rel=1e-4)


def mean_rate():
    return pd.read_parquet("hazard-out/curves.parquet").query("statistic == 'mean'").annual_rate.item()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("my_models.py").write_text(MODEL)
    Path("tree.yaml").write_text(TREE)
    Path("site.yaml").write_text("lon: 30\nlat: 0\n")
    yield
    REGISTERED.clear()
    for name in ("my_models", "my_constants"):
        sys.modules.pop(name, None)


def test_a_class_defined_in_a_session_can_be_defined_again():
    for decay in (1.2, 1.0):
        exec(MODEL.replace("= 1.2", f"= {decay}"), {"__name__": "__main__"})
        result = hazard.curves("site.yaml", tree="tree.yaml", periods="PGA", levels=[300], fractiles=[])
        assert result.curves.annual_rate.item() == rate_at_300_gal(decay)


def test_plugin_with_an_option_is_used_and_recorded(cli):
    assert cli(*CURVES, "--plugin", "my_models.py", "--set", "decay=1.4").status == 0
    assert mean_rate() == rate_at_300_gal(1.4)
    record = json.loads(Path("hazard-out/run.json").read_text())
    assert "local" in json.dumps(record["unverified"])
    assert "my_models.py" in json.dumps(record["inputs"])


def test_spectrum_and_list_know_the_plugin(cli):
    options = ("--plugin", "my_models.py", "--json")
    done = cli("spectrum", "--model", "local", "--magnitude", 7, "--distance", 20, "--periods", "PGA,1", *options)
    assert json.loads(done.out)["median"] == pytest.approx([median_gal(20), median_gal(20) / math.e])
    assert "local" in [row["name"] for row in json.loads(cli("list", *options).out)["names"]]


def test_workers_need_neither_the_file_nor_its_neighbour(cli):
    import distributed

    Path("own").mkdir()
    Path("own/my_constants.py").write_text("import functools\n@functools.cache\ndef sigma():\n    return 0.6\n")
    text = MODEL.replace("import hazard", "import hazard, my_constants").replace("g, 0.6", "g, my_constants.sigma()")
    Path("own/my_models.py").write_text(text)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:  # started before the folder is on the path
        command = (*CURVES, "--plugin", "own/my_models.py", "--scheduler", cluster.scheduler_address)
        assert cli(*command).status == 0
        assert mean_rate() == rate_at_300_gal()
        unsendable = text.replace("my_constants.sigma()", "LOCK.locked()") + "import threading\nLOCK = threading.Lock()"
        Path("own/my_models.py").write_text(unsendable)
        done = cli(*command)
    assert done.status == 2
    assert "cannot be sent to the workers" in done.err


def test_an_installed_package_offers_its_model_to_worker_processes():
    Path("mine-1.dist-info").mkdir()
    Path("mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    Path("mine-1.dist-info/entry_points.txt").write_text("[hazard.ground_motion_models]\nlocal = my_models:Local\n")
    path = os.pathsep.join([str(Path.cwd()), str(Path(hazard.__file__).parents[1])])
    command = [sys.executable, "-m", "hazard", *CURVES, "--scheduler", "processes", "--workers", "1"]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": path})
    assert mean_rate() == rate_at_300_gal()


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("return ln_g, 0.6", "return ln_g, 1 / 0", 23, "ZeroDivisionError"),
        ("return ln_g, 0.6", "return ln_g, (", 23, "SyntaxError"),
        ("return ln_g, 0.6", "return ln_g", 9, "does not return two values"),
        ("return ln_g, 0.6", "return ln_g, -0.6", 9, "sigma -0.6"),
        ("return ln_g, 0.6", "return np.log(ln_g - 50), 0.6", 9, "ln_median nan"),
        ("return ln_g, 0.6", "return ln_g, [0.6] * 7", 9, "shape (7,)"),
        ('inputs["rrup_km"]', 'inputs["rjb_km"]', 22, "reads 'rjb_km' but does not declare it"),
        ('"magnitude", "rrup_km")', '"magnitude", "rrup")', 9, "Did you mean 'rrup_km'"),
        ('"local"', '"zhao2006_crustal"', 9, "that of a shipped model"),
        ("def ln_motion", "def motion", 9, "has no ln_motion"),
        ('standing = "assumed"', 'unit = "m/s2"', 9, "not valid in unit"),
    ],
)
def test_a_faulty_model_is_refused_with_its_line(cli, old, new, line, words):
    Path("my_models.py").write_text(MODEL.replace(old, new))
    done = cli(*CURVES, "--plugin", "my_models.py")
    assert done.status == 2
    assert f"my_models.py, line {line}:" in done.err
    assert words in done.err


def test_a_missing_plugin_is_explained(cli):
    assert "as a plugin" in cli(*CURVES).err
    assert "no Python file other.py" in cli(*CURVES, "--plugin", "other.py").err
    Path("other.py").write_text("")
    assert "registers no model" in cli(*CURVES, "--plugin", "other.py").err
