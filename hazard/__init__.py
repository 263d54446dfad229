"""Probabilistic seismic hazard. The names in `__all__` are the public API; every submodule is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hazard.errors import InputError, RunError
from hazard.version import __version__

if TYPE_CHECKING:
    from hazard.api.curves import curves, uhs
    from hazard.api.names import list_names
    from hazard.api.result import Result
    from hazard.api.spectrum import spectrum
    from hazard.api.tree import tree
    from hazard.ground_motion.base import GroundMotionModel
    from hazard.ground_motion.registry import register_model

# Imported on first use, so that a command pays only for what it runs.
_MODULES = {
    "GroundMotionModel": "ground_motion.base",
    "Result": "api.result",
    "curves": "api.curves",
    "list_names": "api.names",
    "register_model": "ground_motion.registry",
    "spectrum": "api.spectrum",
    "tree": "api.tree",
    "uhs": "api.curves",
}

__all__ = [
    "GroundMotionModel",
    "InputError",
    "Result",
    "RunError",
    "__version__",
    "curves",
    "list_names",
    "register_model",
    "spectrum",
    "tree",
    "uhs",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'hazard' has no attribute '{name}'")
    return getattr(import_module(f"hazard.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
