"""Design spectra: tables of `period_s, sa_gal`, with an optional `component` and `damping`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hazard.arrays import Floats
from hazard.cautions import warn
from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.in_memory import Input, is_in_memory
from hazard.files.parsing.shipped import FOLDERS
from hazard.files.parsing.tables import Table, read_table, table_name
from hazard.files.parsing.text import InputFile, number_at, plain
from hazard.files.records.numeric_rows import text_lines
from hazard.files.records.traces import GAL_PER_UNIT, unit_name
from hazard.motion.spectrum import USUAL_DAMPING, Spectrum
from hazard.provenance import Provenance

EXAMPLE = "example-550gal"
SHIPPED = {EXAMPLE: FOLDERS["site"] / f"{EXAMPLE}.csv"}
MAX_BYTES = 10_000_000
MAX_PERIOD_S, SA_RANGE_GAL = 100.0, (1e-6, 1e6)
COMPONENTS = {"horizontal": "horizontal", "vertical": "vertical"}
COMPONENTS |= {"h": "horizontal", "v": "vertical", "水平": "horizontal", "鉛直": "vertical", "上下": "vertical"}
ALIASES = dict.fromkeys(("period", "period_sec", "t_s", "周期", "周期_s", "周期_秒"), "period_s")
ALIASES |= dict.fromkeys(("sa_cm_s2", "加速度_gal", "加速度_cm_s2", "応答加速度_gal", "応答加速度_cm_s2"), "sa_gal")
USUAL_PEAK_GAL = (50.0, 10_000.0)  # of a spectrum's highest level
STEEPEST_STEP = 10.0  # between neighbouring levels, apart from the fall towards long periods
_DAMPING_COLUMN = re.compile(r"(?:damping(?:_?ratio|_?factor)?|damp|h|xi|zeta|減衰(?:定数|比)?)[\W_]*(?:percent|pct)?")
_DAMPING_NOTES = (
    re.compile(r"(?:damping(?:[ _]ratio)?|減衰(?:定数|比)?|\bh(?=\s*=))[\s:=,;h]*(?:of )?(\d*[.,]?\d+\s*%?)"),
    re.compile(r"(\d*[.,]?\d+\s*(?:%|percent))[\s-]*(?:of )?(?:critical )?(?:damp|減衰)"),
)
_UNIT_NOTE = re.compile(r"(?:units?|単位)\s*[:=]\s*([\w/^]+)")
_THOUSANDS = re.compile(r"[1-9]\d?\.\d{3}")


@dataclass(frozen=True)
class Design:
    spectra: dict[str, Spectrum]  # by component, "horizontal" first
    provenance: Provenance
    damping: float = USUAL_DAMPING  # a fraction of critical


def read_design(design: Input, named_at: Place | None = None, damping: float | None = None) -> Design:
    """A shipped name or a table. Without a `component` it is horizontal. `damping` is for one that states none."""
    name_or_path = table_name(design, "design")
    path = SHIPPED.get(name_or_path) if isinstance(name_or_path, str) else None
    path = path or Path(name_or_path).expanduser()
    if not path.suffix and len(path.parts) == 1 and not path.exists() and not is_in_memory(path):
        raise unknown("design spectrum", name_or_path, SHIPPED, named_at)
    table = read_table(InputFile.read(path, named_at, MAX_BYTES), ("period_s", "sa_gal"), ALIASES)
    periods_s, sa_gal = table.numbers("period_s"), table.numbers("sa_gal")
    rows: dict[str, list[int]] = {}
    for row, cell in enumerate(table.columns.get("component", ["horizontal"] * len(periods_s))):
        if (name := plain(cell).lower()) not in COMPONENTS:
            raise unknown("component", cell, COMPONENTS.values(), table.place(row))
        rows.setdefault(COMPONENTS[name], []).append(row)
    titles = _titles(table)
    stated = [(USUAL_DAMPING, Place(EXAMPLE))] if path in SHIPPED.values() else _stated_dampings(table, titles)
    damping = settle_damping(stated, damping)
    spectra = {name: checked_spectrum(periods_s, sa_gal, rows[name], table.place, damping) for name in sorted(rows)}
    _check_unit(table, titles)
    _check_component(table, titles)
    for name, spectrum in spectra.items():
        _check_steps(spectrum, sorted(rows[name], key=lambda row: periods_s[row]), table)
        _check_shape(spectrum, name, table.file.place())
    return Design(spectra, table.provenance(path.name), damping)


def _titles(table: Table) -> list[tuple[str, Place]]:
    """The lines above the header, in lower case. A source may speak of another spectrum, and is left out."""
    titles = table.titles
    if titles and not table.file.data.startswith(b"PAR1"):  # as they are written, since a comma may mark decimals
        lines = text_lines(table.file)[: (table.header.line or 1) - 1]
        titles = [(text, table.file.place(line)) for line, text in enumerate(lines, 1)]
    titles = [(plain(text[:500]).lower(), place) for text, place in titles]
    return [(text, place) for text, place in titles if not re.match(r"#\s*source\s*:", text)]


def _stated_dampings(table: Table, titles: list[tuple[str, Place]]) -> list[tuple[float, Place]]:
    stated = [
        (found[1].replace(",", "."), place)
        for text, place in titles
        for note in _DAMPING_NOTES
        if (found := note.search(text))
    ]
    for name in filter(_DAMPING_COLUMN.fullmatch, table.columns):
        sign = "%" if re.search("%|percent|pct", name) else ""
        stated += [(cell + sign, table.place(row)) for row, cell in enumerate(table.columns[name]) if cell]
    return [(damping_fraction(text, place), place) for text, place in stated]


def settle_damping(dampings: list[tuple[float, Place]], given: float | None) -> float:
    """The one that a target states, wherever it does; or else that of --damping; or else 5%."""
    for damping, place in dampings:
        if abs(damping - dampings[0][0]) > 1e-9:
            cause = f"the damping is {100 * damping:g}% here, but {100 * dampings[0][0]:g}% above"
            raise InputError(cause, "Give each damping's spectrum a file of its own.", place)
        if given is not None and abs(damping - given) > 1e-9:
            cause = f"the spectrum's damping is {damping:g}, but --damping is {given:g}"
            raise InputError(cause, "Leave --damping out: it converts nothing.", place)
    return dampings[0][0] if dampings else given or USUAL_DAMPING


def damping_fraction(value: object, place: Place) -> float:
    """Of a target spectrum, from 0.05 or 5%."""
    text, in_percent = re.subn(r"\s*(?:%+|percent)$", "", plain(str(value)))
    damping = number_at(text, "damping", place) / (100 if in_percent else 1)
    if not 0 < damping < 0.5:
        remedy = "Give a fraction above 0 and below 0.5, such as 0.05, or write 5%."
        raise InputError(f"the damping is {value}", remedy, place)
    return damping


def _check_unit(table: Table, titles: list[tuple[str, Place]]) -> None:
    stated = [(found[1], place) for text, place in titles if (found := _UNIT_NOTE.search(text))]
    stated = [(unit, place) for unit, place in stated if unit_name(unit) in (*GAL_PER_UNIT, "cm/s", "m/s", "kine")]
    for name in ("unit", "units", "単位"):
        stated += [(cell, table.place(row)) for row, cell in enumerate(table.columns.get(name, ())) if cell]
    for unit, place in stated:
        if GAL_PER_UNIT.get(unit_name(unit)) != 1:
            raise InputError(f"the unit is {unit[:40]}, but the column is sa_gal", "Give the levels in gal.", place)


def _check_component(table: Table, titles: list[tuple[str, Place]]) -> None:
    titles = [] if "component" in table.columns else titles
    if not any(re.search("horizontal|水平", text) for text, _ in titles):
        for place in [place for text, place in titles if re.search("vertical|鉛直|上下", text)][:1]:
            text = "This line speaks of the vertical, but the spectrum is taken as horizontal."
            warn(f"{text} Add a column 'component' that says which it is.", place)


def _check_steps(spectrum: Spectrum, rows: list[int], table: Table) -> None:
    """At long periods a spectrum may fall as 1/T², where its displacement is constant."""
    periods_s, sa_gal = spectrum.periods_s, spectrum.sa_gal
    rises, long_s = sa_gal[1:] / sa_gal[:-1], np.maximum(periods_s, 0.3)
    steep = np.flatnonzero((rises > STEEPEST_STEP) | (rises * (long_s[1:] / long_s[:-1]) ** 2 < 1 / STEEPEST_STEP))
    for i in steep:
        low_row = rows[i] if rises[i] > 1 else rows[i + 1]
        if _THOUSANDS.fullmatch(cell := plain(table.columns["sa_gal"][low_row])) and max(sa_gal[i : i + 2]) > 50:
            cause = f"sa_gal '{cell}' stands next to {max(sa_gal[i : i + 2]):g}: its point seems to mark thousands"
            raise InputError(cause, f"Write {cell.replace('.', '')}, with no grouping.", table.place(low_row))
    for i in steep[:1]:
        step = f"{sa_gal[i]:g} gal at {periods_s[i]:g} s to {sa_gal[i + 1]:g} gal at {periods_s[i + 1]:g} s"
        warn(f"The spectrum jumps from {step}. Check both for a slip or another unit.", table.place(rows[i + 1]))


def _check_shape(spectrum: Spectrum, component: str, place: Place) -> None:
    peak_gal, longest_s, last_gal = spectrum.sa_gal.max(), spectrum.periods_s[-1], spectrum.sa_gal[-1]
    if not USUAL_PEAK_GAL[0] <= peak_gal <= USUAL_PEAK_GAL[1]:
        likely = "g or m/s2" if peak_gal < USUAL_PEAK_GAL[0] else "mm/s2"
        text = f"The {component} spectrum's highest level is {peak_gal:g} gal."
        warn(f"{text} If its levels are in {likely}, convert them to gal.", place)
    if (longest_s >= 4 and last_gal > 1.5 * spectrum.sa_gal[0]) or (longest_s >= 20 and last_gal > 0.15 * peak_gal):
        text = f"The {component} spectrum is still {last_gal:g} gal at {longest_s:g} s, unlike a ground motion's."
        warn(f"{text} Check that period_s holds no frequencies, and sa_gal no velocities or displacements.", place)


def checked_spectrum(
    periods_s: Floats, sa_gal: Floats, rows: list[int], place_of: Callable[[int], Place], damping: float
) -> Spectrum:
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
    return Spectrum(np.array(periods_s[rows]), np.array(sa_gal[rows]), damping)
