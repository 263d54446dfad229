"""A user's table of stiffness and damping against strain."""

from pathlib import Path

import numpy as np

from hazard.cautions import warn
from hazard.errors import InputError, Place
from hazard.files.ground.soil_checks import LARGEST_REFERENCE_STRAIN
from hazard.files.parsing.tables import read_table
from hazard.files.parsing.text import InputFile
from hazard.files.sites.place_tables import refuse
from hazard.provenance import Provenance
from hazard.soil.curves import MAX_DAMPING, Tabulated

MAX_BYTES = 5_000_000
COLUMNS = ("strain", "g_ratio", "damping")
ALIASES = dict.fromkeys(("g/g0", "g/gmax", "g_g0", "g_gmax", "g_over_g0", "modulus_ratio", "mod_reduc"), "g_ratio")
ALIASES |= {"shear_strain": "strain", "gamma": "strain", "h": "damping", "damping_ratio": "damping"}


def read_curves(path: Path, named_at: Place | None = None) -> tuple[Tabulated, Provenance]:
    table = read_table(InputFile.read(path, named_at, MAX_BYTES), COLUMNS, ALIASES)
    strain, g_ratio, damping = map(table.numbers, COLUMNS)
    if len(strain) < 2:
        raise InputError("a curve needs two rows or more", "Add a row.", table.place(0))
    fractions = "Give fractions, not percent."
    for faulty, cause, remedy in (
        ((strain <= 0) | (strain > 0.5), "strain must be above 0 and at most 0.5", fractions),
        ((g_ratio < 1e-6) | (g_ratio > 1), "g_ratio must be above 0 and at most 1", fractions),
        ((damping < 0) | (damping >= MAX_DAMPING), f"damping must be from 0 to below {MAX_DAMPING}", fractions),
        (np.append(False, strain[1:] <= strain[:-1] * (1 + 1e-9)), "strain does not increase", "Sort the rows by it."),
        (np.append(False, np.diff(g_ratio) > 0), "g_ratio rises with strain", "Soil softens: check the columns."),
    ):
        refuse(table, faulty, cause, remedy)
    # That of the hyperbola through the point nearest to half the stiffness.
    half = int(np.abs(g_ratio - 0.5).argmin())
    reference_strain = strain[half] * g_ratio[half] / max(1 - g_ratio[half], 1e-9)
    if g_ratio[-1] < 0.9 and reference_strain >= LARGEST_REFERENCE_STRAIN:
        text = f"G halves only at a strain of about {reference_strain:.2g}, where sand and clay take 0.0002 to 0.005."
        warn(f"{text} {fractions}", table.place(half))
    if g_ratio[0] < 0.9:
        warn(f"g_ratio starts at {g_ratio[0]:g}, and stays there at smaller strain. Start near 1.", table.place(0))
    if damping[0] > 0.1:
        warn(f"The damping at the smallest strain is {damping[0]:g}. {fractions}", table.place(0))
    return Tabulated(tuple(strain), tuple(g_ratio), tuple(damping)), table.provenance(f"curves {path.stem}")
