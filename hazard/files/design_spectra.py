"""Design spectra: tables of `period_s, sa_gal`, with an optional `component`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place, unknown
from hazard.files.shipped import FOLDERS
from hazard.files.tables import read_table
from hazard.files.text import InputFile, plain
from hazard.motion.spectrum import Spectrum
from hazard.provenance import Provenance

EXAMPLE = "example-550gal"
SHIPPED = {EXAMPLE: FOLDERS["site"] / f"{EXAMPLE}.csv"}
MAX_BYTES = 10_000_000
MAX_PERIOD_S, SA_RANGE_GAL = 100.0, (1e-6, 1e6)
COMPONENTS = {"horizontal": "horizontal", "vertical": "vertical"}
COMPONENTS |= {"h": "horizontal", "v": "vertical", "水平": "horizontal", "鉛直": "vertical", "上下": "vertical"}
ALIASES = {"period(s)": "period_s", "period_(s)": "period_s", "sa(gal)": "sa_gal", "sa_(gal)": "sa_gal"}


@dataclass(frozen=True)
class Design:
    spectra: dict[str, Spectrum]  # by component, "horizontal" first
    provenance: Provenance


def read_design(name_or_path: str | Path, named_at: Place | None = None) -> Design:
    """A shipped name or a file. With no `component` column, the spectrum is horizontal."""
    path = SHIPPED.get(name_or_path) if isinstance(name_or_path, str) else None
    path = path or Path(name_or_path).expanduser()
    if not path.suffix and len(path.parts) == 1 and not path.exists():
        raise unknown("design spectrum", name_or_path, SHIPPED, named_at)
    table = read_table(InputFile.read(path, named_at, MAX_BYTES), ("period_s", "sa_gal"), ALIASES)
    periods_s, sa_gal = table.numbers("period_s"), table.numbers("sa_gal")
    rows: dict[str, list[int]] = {}
    for row, cell in enumerate(table.columns.get("component", ["horizontal"] * len(periods_s))):
        if (name := plain(cell).lower()) not in COMPONENTS:
            raise unknown("component", cell, COMPONENTS.values(), table.place(row))
        rows.setdefault(COMPONENTS[name], []).append(row)
    spectra = {name: checked_spectrum(periods_s, sa_gal, rows[name], table.place) for name in sorted(rows)}
    return Design(spectra, table.provenance(path.name))


def checked_spectrum(periods_s: Floats, sa_gal: Floats, rows: list[int], place_of: Callable[[int], Place]) -> Spectrum:
    """From these rows, in any order."""
    rows = sorted(rows, key=lambda row: periods_s[row])
    for before, row in zip([None, *rows], rows, strict=False):
        if not 0 < periods_s[row] <= MAX_PERIOD_S:
            remedy = f"Give periods above 0, up to {MAX_PERIOD_S:g} s. Put the peak acceleration at 0.02 s."
            raise InputError(f"period_s is {periods_s[row]:g}", remedy, place_of(row))
        if not SA_RANGE_GAL[0] <= sa_gal[row] <= SA_RANGE_GAL[1]:
            cause = f"the level at {periods_s[row]:g} s is {sa_gal[row]:g}"
            raise InputError(cause, "Give an acceleration in gal, above 0 and below 1e6.", place_of(row))
        if before is not None and periods_s[before] == periods_s[row]:
            remedy = "List each period once for each component."
            raise InputError(f"period {periods_s[row]:g} s is repeated", remedy, place_of(row))
    if len(rows) < 2:
        raise InputError("the spectrum has one period", "Give at least two.", place_of(rows[0]))
    return Spectrum(np.array(periods_s[rows]), np.array(sa_gal[rows]))
