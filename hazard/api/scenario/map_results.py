"""What is made from a finished map: its totals, exposure, GeoJSON and pictures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from hazard import report
from hazard.arrays import Floats, Ints
from hazard.files.results.columns import along, arrow_table, column_values
from hazard.files.results.geojson import Chunk, write_geojson
from hazard.files.results.table_writers import GEOMETRY
from hazard.files.sites.place_tables import Located
from hazard.geometry.places import Places
from hazard.motion.measures import CLASSES, class_index, intensity_class
from hazard.runs.record import Record
from hazard.runs.result import Pictures, Stored, parts_of
from hazard.scenario.cases import Case
from hazard.scenario.exposure import people_by_class

NAMES = (*CLASSES, "unknown")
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

    def classes_table(self) -> pa.Table:
        areas_km2 = self.cells.areas_km2()
        return arrow_table({
            "case": along(0, 2, list(self.cases)),
            "intensity_class": list(NAMES),
            "cells": [np.bincount(own, None, len(NAMES)) for own in self.classes.T],
            "area_km2": [np.bincount(own, areas_km2, len(NAMES)) for own in self.classes.T],
        })  # fmt: skip

    def exposure_table(self, population: Located, names: list[str], areas: Ints, record: Record) -> pa.Table:
        people = np.nan_to_num(population.values)
        totals = people_by_class(self.cells, self.classes, len(CLASSES), population.places, people, areas)
        if blank := int(np.isnan(population.values).sum()):
            record["warnings"].append(f"The population is blank in {blank:,} rows, which count as nobody.")
        if unplaced := totals[:, -1, -1].sum():
            record["warnings"].append(
                f"{unplaced:,.0f} of {people.sum():,.0f} people live where the map has no value: class 'unknown'."
            )
        keys = {"area": along(0, 3, names), "case": along(1, 3, list(self.cases)), "intensity_class": list(NAMES)}
        return arrow_table(keys | {"population": totals})

    def write_geojson(self, record: Record, path: Path) -> None:
        if len(self.cells) <= MOST_FEATURES or self.cells.cell is None:
            return write_geojson(path, self._features(), record, self.cells.cell)
        rows, columns = self.cells.nodes(self.cells.x, self.cells.y)
        order = np.lexsort((columns, rows))
        classes = self.classes[order, -1]
        breaks = (np.diff(rows[order]) != 0) | (np.diff(columns[order]) != 1) | (classes[1:] != classes[:-1])
        first, last = np.flatnonzero(np.append(True, breaks)), np.flatnonzero(np.append(breaks, True))
        lon, lat = self.cells.lon_lat
        properties = {"intensity_class": np.array([*CLASSES, ""])[classes[first]], "cells": last - first + 1}
        middles = lon[order[first]] + (last - first) * self.cells.cell.step_lon / 2
        write_geojson(path, [(middles, lat[order[first]], properties)], record, self.cells.cell, span="cells")

    def _features(self) -> Iterator[Chunk]:
        """The maximum's values, and the intensity of each case."""
        for part in parts_of(self.table):
            names = [name for name in part.column_names if name not in ("case", GEOMETRY)]
            rows = {name: column_values(part, name).reshape(-1, len(self.cases)) for name in names}
            values = {name: own[:, -1] for name, own in rows.items()}
            values |= {f"intensity_case_{case}": rows["intensity"][:, i] for i, case in enumerate(self.cases[:-1])}
            yield values.pop("lon"), values.pop("lat"), values

    def plots(self, cases: Sequence[Case], method: str, with_pl: bool, notice: str) -> Pictures:
        about, column = (self.cells, cases, method, notice), self.column
        plots = {
            "map.png": lambda: report.intensity_maps.draw_map(column("bedrock_intensity"), column("intensity"), *about)
        }
        if len(self.cases) > 2:
            plots["cases.png"] = lambda: report.intensity_maps.draw_cases(column("intensity"), *about)
        if with_pl:
            plots["liquefaction.png"] = lambda: report.intensity_maps.draw_liquefaction(column("pl"), *about)
        return plots
