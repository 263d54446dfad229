"""One uniform hazard spectrum, out of the `uhs` table of an earlier run."""

import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.in_memory import is_in_memory
from hazard.files.parsing.tables import read_table
from hazard.files.parsing.text import InputFile, plain
from hazard.files.records.design_spectra import checked_spectrum, damping_fraction, settle_damping
from hazard.files.records.traces import gal_per
from hazard.files.results.own_results import (
    MAX_CSV_BYTES,
    Chosen,
    is_parquet,
    read_chosen,
    stored_record,
    warn_if_superseded,
)
from hazard.ground_motion.measures import IMTS
from hazard.motion.spectrum import USUAL_DAMPING, Spectrum
from hazard.provenance import Provenance

PGA_PERIOD_S = 0.02


def is_uhs(path: Path) -> bool:
    """Whether this is a result, and not a design spectrum."""
    if is_in_memory(path):
        return "imt" in read_table(InputFile.read(path), ()).columns
    return os.path.isdir(path) or is_parquet(path) or path.name == "uhs.csv"


def uhs_path(path: Path) -> Path:
    """The table itself, given it or the folder of its run."""
    if path.is_dir() and not is_parquet(path):
        tables = [table for table in (path / "uhs.parquet", path / "uhs.csv") if table.exists()]
        if len(tables) != 1:
            cause = f"the folder has {len(tables)} uhs tables"
            raise InputError(cause, "Name the uhs.parquet or uhs.csv that 'hazard uhs' wrote.", Place(str(path)))
        return tables[0]
    return path


def read_uhs(
    path: Path, poe: float | None, site: str | None, statistic: str, component: str, damping: float | None = None
) -> tuple[Spectrum, list[Provenance]]:
    """Where no period is as short as 0.02 s, PGA stands there. `damping` is for a table that states none."""
    source = path if is_parquet(path) else InputFile.read(path, max_bytes=MAX_CSV_BYTES)
    choices = {"site": site, "component": component, "statistic": statistic, "poe": poe}
    table = read_chosen(source, ("imt", "period_s", "poe", "level", "unit"), choices)
    imts = [plain(str(imt)).upper() for imt in table.columns["imt"]]
    for row, imt in enumerate(imts):
        if imt not in map(str.upper, IMTS):
            raise unknown("imt", imt, IMTS, table.place(row))
    rows = [row for row, imt in enumerate(imts) if imt == "SA"]
    if not rows:
        raise InputError("the table has no spectral accelerations", "Run it again with --periods.", Place(str(path)))
    periods_s, sa_gal = np.full(len(imts), PGA_PERIOD_S), np.zeros(len(imts))
    periods_s[rows] = table.numbers("period_s", rows)
    if periods_s[rows].min() > PGA_PERIOD_S:
        rows += [row for row, imt in enumerate(imts) if imt == "PGA"]
    for row in rows:
        if (level := table.columns["level"][row]) in ("", None) or level != level:
            cause = f"the spectrum has no level at {periods_s[row]:g} s"
            raise InputError(cause, "The hazard does not reach this probability: choose another.", table.place(row))
        sa_gal[row] = table.numbers("level", [row])[0] * gal_per(str(table.columns["unit"][row]), table.place(row))
    warn_if_superseded(path)
    damping = settle_damping(_stated_dampings(table, rows, path, damping), damping)
    return checked_spectrum(periods_s, sa_gal, rows, table.place, damping), table.used


def _stated_dampings(table: Chosen, rows: list[int], path: Path, given: float | None) -> list[tuple[float, Place]]:
    """A table with no such column is 5%-damped, unless the record of its run shows otherwise."""
    if "damping" in table.columns:
        return [(damping_fraction(table.columns["damping"][row], table.place(row)), table.place(row)) for row in rows]
    record, place = stored_record(path), Place(str(path))
    with suppress(AttributeError, KeyError, TypeError):  # no record, or some other program's
        overrides = {key.lower(): value for key, value in (record["settings"].get("set") or {}).items()}
        if stated := record.get("damping") or overrides.get("damping"):
            return [(damping_fraction(stated, place), place)]
        if not any(item["name"] == "damping correction" for item in record["inputs"]):
            return [(USUAL_DAMPING, place)]
        if given is None:
            cause = "this spectrum is not 5%-damped, and its run did not record the damping"
            raise InputError(cause, "Compute it again, or give the tree's damping with --damping.", place)
    return []
