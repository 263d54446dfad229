"""What runs on a cluster's workers. `identity`, and the first argument of `call`, stay the same in every release."""

import hashlib
import pickle
import threading
import time
from functools import cache
from pathlib import Path
from typing import Any

from hazard.errors import ClusterError
from hazard.invocation import IMPORTED_AT
from hazard.runs.memory import keep_freed_memory
from hazard.version import __version__

MODELS_KEPT = 2
CODE_SUFFIXES = (".py", ".csv", ".tsv", ".json", ".yaml")

Identity = tuple[str, str]  # the version, and a digest of the code

_lock = threading.Lock()
_unpacked: dict[str, Any] = {}


@cache
def code_digest() -> str:
    """Of the package's code and coefficients, which tells two checkouts of one version apart."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(p.relative_to(package).as_posix() for p in package.rglob("*") if p.suffix in CODE_SUFFIXES):
        if not name.startswith("data/"):  # catalogs are inputs, and lie elsewhere in a checkout
            digest.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
            if IMPORTED_AT < (package / name).stat().st_mtime <= time.time():  # memory may hold the code from before
                digest.update(repr(IMPORTED_AT).encode())
    return digest.hexdigest()


def identity() -> Identity:
    return __version__, code_digest()


def check_identity(worker: str, found: Identity | None, wanted: Identity) -> None:
    if found is None:
        fault = "does not have hazard installed"
    elif found[0] != wanted[0]:
        fault = f"has hazard {found[0]}"
    elif found[1] != wanted[1]:
        fault = f"has another build of hazard {found[0]}, with different code"
    else:
        return
    raise ClusterError(f"worker {worker} {fault}. Install this hazard, {wanted[0]}, there and restart the worker.")


def call(wanted: Identity, name: str, payload: bytes, item: bytes) -> Any:
    if tuple(wanted) != identity():  # it joined after the client last looked
        from distributed import get_worker

        check_identity(f"{get_worker().name} ({get_worker().address})", identity(), wanted)
    keep_freed_memory()
    with _lock:
        if name not in _unpacked:
            while len(_unpacked) >= MODELS_KEPT:
                del _unpacked[next(iter(_unpacked))]
            try:
                _unpacked[name] = pickle.loads(payload)
            except ImportError as error:
                raise ClusterError(f"a worker lacks what the model imports ({error}). Install it there.") from None
        task, shared = _unpacked[name]
    return task(shared, pickle.loads(item))
