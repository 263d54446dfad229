"""What runs on a cluster's workers. `call` keeps its first argument in every release."""

import pickle
import threading
from typing import Any

from hazard.errors import RunError
from hazard.version import __version__

_lock = threading.Lock()
_unpacked: dict[str, Any] = {}


def check_version(worker: str, found: str | None, wanted: str) -> None:
    if found != wanted:
        has = f"has hazard {found}" if found else "does not have hazard installed"
        raise RunError(f"worker {worker} {has}, and this is hazard {wanted}. Install the same version there.")


def call(version: str, name: str, payload: bytes, item: bytes) -> Any:
    if version != __version__:  # it joined after the client last looked
        from distributed import get_worker

        check_version(f"{get_worker().name} ({get_worker().address})", __version__, version)
    with _lock:
        if name not in _unpacked:
            while len(_unpacked) > 1:
                del _unpacked[next(iter(_unpacked))]
            _unpacked[name] = pickle.loads(payload)
        task, shared = _unpacked[name]
    return task(shared, pickle.loads(item))
