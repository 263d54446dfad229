"""What is made from a finished map: its totals, exposure, GeoJSON and pictures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from hazard import report
from hazard.arrays import Floats, Ints
from hazard.files.results.columns import column_values
from hazard.files.results.geojson import write_geojson
from hazard.files.results.map_tables import cell_features, exposure_table, joined_features
from hazard.files.sites.place_tables import Located
from hazard.geometry.places import Places
from hazard.motion.measures import CLASSES, class_index, intensity_class
from hazard.runs.record import Record
from hazard.runs.result import Pictures, Stored, parts_of
from hazard.scenario.cases import Case
from hazard.scenario.exposure import people_by_class

MOST_FEATURES = 100_000  # beyond this many cells, the GeoJSON joins neighbours of one class


@dataclass(frozen=True, eq=False)
class MapResults:
    table: Stored
    cells: Places
    cases: Sequence[str]  # of each cell's rows; the last is their maximum

    def column(self, name: str) -> Floats:
        """(cells, cases)"""
        parts = [column_values(part, name) for part in parts_of(self.table, [name])]
        return np.concatenate(parts).reshape(len(self.cells), -1)

    @cached_property
    def intensity(self) -> Floats:
        return self.column("intensity")

    @cached_property
    def classes(self) -> np.ndarray:
        return class_index(self.intensity).astype(np.uint8)

    def summary(self) -> dict[str, Any]:
        highest = self.intensity[:, -1]
        top = int(np.nan_to_num(highest, nan=-np.inf).argmax())
        lon, lat = self.cells.lon_lat
        return {
            "cells": len(highest),
            "missing_cells": int(np.isnan(highest).sum()),
            "highest_intensity": float(highest[top]),
            "highest_class": str(intensity_class(highest[top])),
            "highest_at": {"cell": self.cells.ids[top : top + 1].tolist()[0], "lon": lon[top], "lat": lat[top]},
        }

    def exposure_table(self, population: Located, names: list[str], areas: Ints, record: Record) -> pa.Table:
        people = np.nan_to_num(population.values)
        totals = people_by_class(self.cells, self.classes, len(CLASSES), population.places, people, areas)
        if blank := int(np.isnan(population.values).sum()):
            record["warnings"].append(f"The population is blank in {blank:,} rows, which count as nobody.")
        if unplaced := totals[:, -1, -1].sum():
            record["warnings"].append(
                f"{unplaced:,.0f} of {people.sum():,.0f} people live where the map has no value: class 'unknown'."
            )
        return exposure_table(names, self.cases, totals)

    def write_geojson(self, record: Record, path: Path) -> None:
        if len(self.cells) <= MOST_FEATURES or self.cells.cell is None:
            write_geojson(path, cell_features(parts_of(self.table), self.cases), record, self.cells.cell)
        else:
            features = joined_features(self.cells, self.cells.cell, self.classes[:, -1])
            write_geojson(path, [features], record, self.cells.cell, span="cells")

    def plots(self, cases: Sequence[Case], method: str, with_pl: bool, notice: str) -> Pictures:
        about, column = (self.cells, cases, method, notice), self.column
        plots = {"map.png": lambda: report.intensity_maps.draw_map(column("bedrock_intensity"), self.intensity, *about)}
        if len(self.cases) > 2:
            plots["cases.png"] = lambda: report.intensity_maps.draw_cases(self.intensity, *about)
        if with_pl:
            plots["liquefaction.png"] = lambda: report.intensity_maps.draw_liquefaction(column("pl"), *about)
        return plots
