"""The soil columns of a scenario's sites, and the waveforms carried up them."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from hazard.api.records.soil import analysis_settings
from hazard.arrays import Floats
from hazard.errors import InputError, Place
from hazard.files.ground.soil_columns import read_column
from hazard.files.parsing.entries import Entry
from hazard.files.results.soil_tables import response_layers
from hazard.files.sites.site_files import SiteInput
from hazard.geometry.sites import Sites
from hazard.motion.response import response_spectrum
from hazard.motion.waveform import Waveform
from hazard.provenance import Provenance
from hazard.scenario.synthesis import COMPONENTS, Motions
from hazard.soil.column import Column
from hazard.soil.equivalent_linear import Analysis
from hazard.soil.ground import UNCHANGED_VERTICAL, Ground, bedrock_mismatch, shake


@dataclass(frozen=True)
class SiteColumns:
    columns: tuple[Column, ...]
    analysis: Analysis

    @property
    def settings(self) -> dict[str, Any]:
        return {"soil": analysis_settings(self.analysis)} if self.columns else {}

    @property
    def inputs(self) -> list[Provenance]:
        used = [item for column in self.columns for item in column.response_inputs()]
        return used and [*used, *self.analysis.inputs, UNCHANGED_VERTICAL]

    def warnings(self, bedrock_m_s: float) -> list[str]:
        notes = [note for column in self.columns for note in (*column.notes, *bedrock_mismatch(column, bedrock_m_s))]
        return notes + self.analysis.warnings

    def of(self, sites: Sites, site: int) -> Column | None:
        return None if (number := sites.parameters["column"][site]) < 0 else self.columns[int(number)]

    def no_layers(self) -> pa.Table:
        """The table `layers`, with no rows."""
        ground = shake(self.columns[0], Waveform(0.1, {"ns": np.ones(2)}), Analysis("linear"))
        return response_layers(self.columns[0], ground, site="", case="").slice(0, 0)

    def carry(self, column: Column, motions: Motions, periods_s: Floats) -> tuple[Ground, Floats]:
        """The kept seed at the surface, from the start of rupture; and the spectra there of every seed."""
        bases = [Waveform(motions.dt_s, dict(zip(COMPONENTS, own, strict=True))) for own in motions.acc_gal]
        bases[motions.kept] = motions.waveform(from_rupture=True)
        grounds = [shake(column, base, self.analysis, seed == motions.kept) for seed, base in enumerate(bases)]
        sa_gal = [response_spectrum(own.waveform.acc_gal, motions.dt_s, periods_s) for own in grounds]
        return grounds[motions.kept], np.array(sa_gal)


def site_columns(
    site_input: SiteInput, column: str | Path | None, method: str | None, max_iterations: int | None
) -> tuple[SiteColumns, Sites]:
    """`column` is for every site; failing that, each has its row's, or the site file's. The sites come back with
    the parameter `column`: its number, or -1."""
    sites = site_input.sites
    entries = [own or site_input.column for own in site_input.columns or [None] * len(sites)]
    entries = entries if column is None else [Entry(column, Place("--column"))] * len(sites)
    numbers: dict[Any, int] = {}
    columns: list[Column] = []
    for entry in entries:
        if entry and numbers.setdefault((entry.value, entry.place.file), len(columns)) == len(columns):
            columns.append(read_column(entry.value, entry.place))
    if not columns and (method is not None or max_iterations is not None):
        raise InputError("soil options are given, but no site has a column", "Add --column.")
    analysis = Analysis(
        method or "eql", max_iterations=Analysis.max_iterations if max_iterations is None else max_iterations
    )
    index = np.array([numbers[entry.value, entry.place.file] if entry else -1 for entry in entries], float)
    return SiteColumns(tuple(columns), analysis), replace(sites, parameters={**sites.parameters, "column": index})
