"""Probabilistic seismic hazard. The names in `__all__` are the public API; every submodule is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hazard.errors import InputError, RunError
from hazard.invocation import recorded
from hazard.version import __version__

if TYPE_CHECKING:
    from hazard.api.batch import run_batch
    from hazard.api.catalog import catalog
    from hazard.api.check import check
    from hazard.api.compare import compare
    from hazard.api.correction import correction
    from hazard.api.curves import curves, uhs
    from hazard.api.disagg import disagg
    from hazard.api.init import init
    from hazard.api.map import intensity_map
    from hazard.api.match import match
    from hazard.api.motion import motion_measures
    from hazard.api.names import list_names
    from hazard.api.recipe import recipe
    from hazard.api.report import write_report
    from hazard.api.result import Result
    from hazard.api.run import run
    from hazard.api.scenario import scenario_waveforms
    from hazard.api.sensitivity import sensitivity
    from hazard.api.soil import liquefaction, soil_response
    from hazard.api.spectrum import spectrum
    from hazard.api.tree import tree
    from hazard.ground_motion.base import GroundMotionModel
    from hazard.ground_motion.registry import register_model

# Imported on first use, so that a command pays only for what it runs.
_MODULES = {
    "GroundMotionModel": "ground_motion.base",
    "Result": "api.result",
    "catalog": "api.catalog",
    "check": "api.check",
    "compare": "api.compare",
    "correction": "api.correction",
    "curves": "api.curves",
    "disagg": "api.disagg",
    "init": "api.init",
    "intensity_map": "api.map",
    "liquefaction": "api.soil",
    "list_names": "api.names",
    "match": "api.match",
    "motion_measures": "api.motion",
    "recipe": "api.recipe",
    "register_model": "ground_motion.registry",
    "run": "api.run",
    "run_batch": "api.batch",
    "scenario_waveforms": "api.scenario",
    "sensitivity": "api.sensitivity",
    "soil_response": "api.soil",
    "spectrum": "api.spectrum",
    "tree": "api.tree",
    "uhs": "api.curves",
    "write_report": "api.report",
}

__all__ = [
    "GroundMotionModel",
    "InputError",
    "Result",
    "RunError",
    "__version__",
    "catalog",
    "check",
    "compare",
    "correction",
    "curves",
    "disagg",
    "init",
    "intensity_map",
    "liquefaction",
    "list_names",
    "match",
    "motion_measures",
    "recipe",
    "register_model",
    "run",
    "run_batch",
    "scenario_waveforms",
    "sensitivity",
    "soil_response",
    "spectrum",
    "tree",
    "uhs",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'hazard' has no attribute '{name}'")
    found = getattr(import_module(f"hazard.{_MODULES[name]}"), name)
    is_command = _MODULES[name].startswith("api.") and not isinstance(found, type)
    return globals().setdefault(name, recorded(found) if is_command else found)


def __dir__() -> list[str]:
    return __all__
