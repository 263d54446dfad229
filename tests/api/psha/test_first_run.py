"""The first run compiles, says so, and caches the kernels wherever it can."""

import os
import subprocess
import sys

import pytest

KERNEL = """\
from hazard.cli.command import _announce_compiling
from hazard.jit import kernel

@kernel
def twice(x):
    return 2 * x

with _announce_compiling(quiet=False):
    print(twice(21))
"""


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_an_install_that_cannot_be_written_to(tmp_path, home_is_writable):
    (tmp_path / "module.py").write_text(KERNEL)
    (tmp_path / "__pycache__").touch()  # unlike a permission, a file in the way stops root too
    home = tmp_path / ("home" if home_is_writable else "__pycache__/home")
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    env |= {"HOME": str(home), "XDG_CACHE_HOME": str(home)}
    command = [sys.executable, tmp_path / "module.py"]
    runs = [subprocess.run(command, env=env, capture_output=True, text=True) for _ in range(1 + home_is_writable)]
    assert all(run.stdout == "42\n" for run in runs)
    assert ["compiling" in run.stderr for run in runs] == [True, False][: len(runs)]
