"""A kernel gives what a fresh cache would give, whatever has happened to its code or its cache."""

import importlib
import pkgutil
import sys

import pytest

import hazard
from hazard import kernel_cache

MODULES = {
    "far_constants": "import numpy as np\nOFFSET = 1.0\nSCALE = 2.0\nTABLE = np.zeros(2000)\nUNUSED = 0\n",
    "far_steps": """\
import far_constants
from far_constants import OFFSET, TABLE
from hazard.jit import inlined, kernel

@inlined
def shifted(x):
    return x + OFFSET + TABLE[1000]

@kernel
def scaled(x, more=0.0):
    return shifted(x) * far_constants.SCALE + more
""",
    "far_top": """\
from collections import namedtuple
from far_steps import scaled
from hazard.jit import kernel

Pair = namedtuple("Pair", "first second")

@kernel
def top(pair):
    return scaled(pair.first)
""",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Imports the modules anew, as a new process would. Gives the kernel's value, and whether it was compiled."""
    for name, text in MODULES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))

    def call(before=lambda: None):
        monkeypatch.setattr(kernel_cache, "_constants_seen", {})
        try:
            module = importlib.import_module("far_top")
            before()
            return module.top(module.Pair(10.0, 20.0)), bool(module.top.stats.cache_misses)
        finally:
            for name in MODULES:
                sys.modules.pop(name, None)

    return call


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_an_edit_to_anything_compiled_in_is_noticed_and_no_other(run, tmp_path):
    assert [run(), run()] == [(22, True), (22, False)]
    files = sorted(tmp_path.rglob("*.nb?"))
    for module, old, new, expected in [
        ("far_constants", "OFFSET = 1.0", "OFFSET = 2.0", (24, True)),
        ("far_constants", "SCALE = 2.0", "SCALE = 3.0", (36, True)),
        ("far_constants", "UNUSED = 0", "TABLE[1000] = 1\nUNUSED = 0", (39, True)),
        ("far_steps", "x + OFFSET", "x - OFFSET", (27, True)),
        ("far_steps", "more=0.0", "more=1.0", (28, True)),
        ("far_top", "first second", "second first", (58, True)),
        ("far_constants", "UNUSED = 0", "UNUSED = 1", (58, False)),
        ("far_top", "@kernel", "# A comment, which moves every line.\n@kernel", (58, False)),
    ]:
        edit(tmp_path / f"{module}.py", old, new)
        assert run() == expected, new
    assert len(list(tmp_path.rglob("*.nb?"))) == len(files) == 4


def test_files_of_kernels_that_are_gone_are_cleared_away(run, tmp_path):
    run()
    folder = next(tmp_path.rglob("*.nbi")).parent
    old = [folder / name for name in ("far_top.top-7.py311.nbi", "far_top.top-7.py311.1.nbc", "far_top.gone.x.nbi")]
    for path in old:
        path.touch()
    edit(tmp_path / "far_top.py", "pair.first", "pair.second")
    assert run() == (42, True) and not any(path.exists() for path in old)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again(run, tmp_path, suffix):
    def flipped(data):
        return data[: len(data) // 2] + bytes([data[len(data) // 2] ^ 1]) + data[len(data) // 2 + 1 :]

    run()
    for damage in (flipped, lambda data: data[: len(data) // 2], lambda data: b""):
        for path in tmp_path.rglob(f"*.{suffix}"):
            path.write_bytes(damage(path.read_bytes()))
        assert [run(), run()] == [(22, suffix == "nbc"), (22, False)]


def test_a_cache_that_cannot_be_written_costs_only_time(run, tmp_path):
    run()
    for path in list(tmp_path.rglob("*.nb?")):
        path.unlink()
        path.mkdir()  # unlike a permission, a folder in the way stops root too
    assert run() == (22, True)


def test_a_numba_that_is_laid_out_otherwise_caches_nothing(run, tmp_path, monkeypatch):
    monkeypatch.delattr("numba.core.caching.CompileResultCacheImpl")
    assert run() == (22, True) and not list(tmp_path.rglob("*.nb?"))


def test_a_constant_that_is_changed_in_mid_run_does_not_spoil_the_cache(run):
    def compile_with_another_scale():
        sys.modules["far_constants"].SCALE = 5.0
        sys.modules["far_steps"].scaled(1.0)
        sys.modules["far_constants"].SCALE = 2.0

    run(compile_with_another_scale)
    assert run() == (22, True)


def test_every_kernel_of_the_package_can_be_known_again():
    """An address in its description would have it compiled in every run."""
    modules = [importlib.import_module(found.name) for found in pkgutil.walk_packages(hazard.__path__, "hazard.")]
    kernels = {value for module in modules for value in vars(module).values() if hasattr(value, "py_func")}
    descriptions = {kernel.__name__: repr(kernel_cache._described(kernel, set())) for kernel in kernels}
    assert len(kernels) > 30 and not [name for name, text in descriptions.items() if " at 0x" in text]
    assert any("shuffle_vector" in text and "WIDTH" in text for text in descriptions.values())  # an intrinsic
