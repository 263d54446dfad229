"""Choose the plots of a hazard result, and pick out its leading sources."""

from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from hazard.api.delivery import Writers
from hazard.api.result import Stored, parts_of
from hazard.files.columns import column_values
from hazard.files.record import Record
from hazard.psha.inversion import value_at
from hazard.report.rows import Rows

LEADERS = 5


def drawing(function: str, *arguments: Any) -> Callable[[Path], None]:
    """A writer that calls hazard.report's `module.function(*arguments, path)`. Only then is matplotlib imported."""
    module, name = function.split(".")
    return lambda path: getattr(import_module(f"hazard.report.{module}"), name)(*arguments, path)


def rows_of(stored: Stored) -> Rows:
    """The whole of a table in memory; the first part of one on disk."""
    table = next(parts_of(stored))
    return Rows({name: column_values(table, name) for name in table.column_names})


def first_site(stored: Stored) -> Rows:
    rows = rows_of(stored)
    return rows.where(site=rows["site"][0])


def hazard_plots(tables: Mapping[str, Stored], record: Record) -> Writers:
    def later(function: str, table: str) -> Callable[[Path], None]:
        return lambda path: drawing(function, first_site(tables[table]), record["notice"])(path)

    plots = {}
    if "curves" in tables:
        plots["curves.png"] = later("curves.draw_curves", "curves")
    if "sources" in tables:
        plots["sources.png"] = later("curves.draw_sources", "sources")
    if "uhs" in tables:
        plots["uhs.png"] = later("spectra.draw_uhs", "uhs")
        if len(first_site(tables["uhs"]).where(imt="SA").distinct("period_s")) > 1:
            plots["uhs_tripartite.png"] = later("spectra.draw_tripartite", "uhs")
    return plots


def leading_sources(tables: Mapping[str, Stored]) -> dict[str, Any] | None:
    """At the first site and measure, at the mean level whose annual probability is nearest 1e-4."""
    spectra = first_site(tables["uhs"]).where(statistic="mean")
    measure = {key: spectra[key][0] for key in ("component", "imt", "period_s")}
    spectra, rows = spectra.where(**measure), first_site(tables["sources"]).where(**measure)
    row = np.abs(np.log(spectra["poe"] / spectra["years"] / 1e-4)).argmin()
    names, levels, level = rows.distinct("source"), np.array(rows.distinct("level")), spectra["level"][row]
    if not levels[0] <= level <= levels[-1]:
        return None
    rates = rows["annual_rate"].reshape(len(names), -1)
    shares = value_at(levels, rates / np.maximum(rates.sum(axis=0), 1e-300), np.full(len(names), level))
    top = [i for i in np.argsort(-shares, kind="stable")[:LEADERS] if shares[i] > 0]
    where = {key: spectra[key][row] for key in ("site", "poe", "level", "unit")}
    return {**measure, **where, "shares": {names[i]: float(shares[i]) for i in top}}
