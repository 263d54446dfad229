"""A many-site result seen as map layers: one value a site in each. Tables are read a part at a time."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from hazard.arrays import Floats
from hazard.files.results.columns import EVERY_ROW, column_values
from hazard.files.results.geojson import write_geojson
from hazard.ground_motion.measures import IMTS
from hazard.report.rows import Rows
from hazard.runs.record import Record
from hazard.runs.result import Stored, parts_of

FEW_SITES = 16  # up to here a job is split by sources, each source's curves are kept, and each site is plotted


def rows_of(table: pa.Table, rows: slice | np.ndarray = EVERY_ROW) -> Rows:
    return Rows({name: column_values(table, name, rows) for name in table.column_names})


def _usual_row(curve: Rows) -> int:
    """The level to map where no probability is asked for: nearest a fiftieth of the highest, 200 gal or 0.2 g."""
    kind, in_g = IMTS[curve["imt"][0]], curve["unit"][0] == "g"
    usual = kind.to_engine(np.array(kind.level_range[1])) / 50 / (1000 if in_g else 1)
    return int(curve["row"][np.abs(np.log(kind.to_engine(curve["level"]) / usual)).argmin()])


@dataclass(frozen=True)
class Layers:
    """The levels of the spectra; without spectra, the probability of exceeding one level of each measure."""

    tables: Mapping[str, Stored]

    @property
    def value(self) -> str:
        return "level" if "uhs" in self.tables else "poe"

    @property
    def _table(self) -> Stored:
        return self.tables["uhs" if "uhs" in self.tables else "curves"]

    @cached_property
    def _site_rows(self) -> Rows:
        """The first site's rows. Every site has the same ones, in the same order."""
        first = next(parts_of(self._table))
        sites = first["site"]
        count = bisect_left(range(len(first)), True, key=lambda row: sites[row].as_py() != sites[0].as_py())
        return Rows({**rows_of(first.slice(0, count)).columns, "row": np.arange(count)})

    @cached_property
    def keys(self) -> Rows:
        """A row a layer. `row` is its place among a site's rows, and `layer` its place here."""
        rows = self._site_rows
        chosen = rows["row"]
        if self.value == "poe":
            chosen = np.array(
                [_usual_row(curve) for _, curve in rows.groups("statistic", "component", "imt", "period_s")]
            )
        return Rows(
            {**{name: column[chosen] for name, column in rows.columns.items()}, "layer": np.arange(len(chosen))}
        )

    def describe(self, layer: int) -> dict[str, Any]:
        given = "poe" if self.value == "level" else "level"
        names = ("statistic", "component", "imt", "period_s", given, "years", "unit", "damping")
        return {name: self.keys[name][layer] for name in names if name in self.keys.columns}

    def name(self, layer: int) -> str:
        """Such as SA0.2_poe0.001, or vertical_q0.84_PGA_poe0.1."""
        key = self.describe(layer)
        words = [word for word in (key["component"], key["statistic"]) if word not in ("horizontal", "mean")]
        words.append(f"{key['imt']}{key['period_s']:.10g}" if IMTS[key["imt"]].has_period else key["imt"])
        return "_".join([*words, f"poe{key['poe']:.10g}" if "poe" in key else f"over{key['level']:.10g}"])

    def chunks(self) -> Iterator[tuple[np.ndarray, Floats, Floats, Floats]]:
        """Ids, longitudes, latitudes and values (sites, layers)."""
        stride = len(self._site_rows)
        for part in parts_of(self._table, ["site", "lon", "lat", self.value]):
            ids, lon, lat = (column_values(part, name, slice(None, None, stride)) for name in ("site", "lon", "lat"))
            yield ids, lon, lat, column_values(part, self.value).reshape(-1, stride)[:, self.keys["row"]]

    def extremes(self) -> dict[str, Any]:
        """The number of sites, and each layer's lowest and highest value, with the first site that has the highest."""
        count, layers = 0, np.arange(len(self.keys))
        low, high, site = np.full(len(layers), np.nan), np.full(len(layers), -np.inf), np.full(len(layers), None)
        for ids, _, _, values in self.chunks():
            count, low = count + len(ids), np.fmin(low, np.fmin.reduce(values))
            top = np.nan_to_num(values, nan=-np.inf).argmax(axis=0)
            higher = values[top, layers] > high
            high, site = np.where(higher, values[top, layers], high), np.where(higher, ids[top], site)
        high[np.isnan(low)] = np.nan
        found = [{"lowest": low[i], "highest": high[i], "highest_at": site[i]} for i in layers]
        return {
            "sites": count,
            "value": self.value,
            "layers": {self.name(i): self.describe(i) | found[i] for i in range(len(found))},
        }

    def write_geojson(self, record: Record, path: Path) -> None:
        names = [self.name(layer) for layer in range(len(self.keys))]
        chunks = (
            (lon, lat, {"site": ids, **dict(zip(names, values.T, strict=True))})
            for ids, lon, lat, values in self.chunks()
        )
        write_geojson(path, chunks, record)
