"""Plots, and the report's page.

Callers write `report.spectra.draw_uhs(...)`. The module, and with it matplotlib, is imported only at that moment.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hazard.report import (
        comparison,
        correction,
        curves,
        disagg,
        faults,
        figures,
        hazard_maps,
        intensity_maps,
        matching,
        records,
        seismicity,
        sensitivity,
        soil,
        source_map,
        spectra,
        surface,
        tree,
        waveforms,
    )

__all__ = [
    "comparison",
    "correction",
    "curves",
    "disagg",
    "faults",
    "figures",
    "hazard_maps",
    "intensity_maps",
    "matching",
    "records",
    "seismicity",
    "sensitivity",
    "soil",
    "source_map",
    "spectra",
    "surface",
    "tree",
    "waveforms",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> ModuleType:
        if name not in __all__:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return import_module(f"{__name__}.{name}")
