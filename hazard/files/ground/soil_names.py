"""A user's own choice of class for the names of strata: from an option, or from a table beside the column."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.in_memory import is_in_memory
from hazard.files.parsing.tables import read_table
from hazard.files.parsing.text import InputFile, plain
from hazard.provenance import Provenance
from hazard.soil.classes import soil_named

BESIDE = "soil_names.csv"
MAX_BYTES = 5_000_000
OPTION = Place("--soil-class")
HOW_TO_CHOOSE = (
    f"Choose in a table {BESIDE} (name, soil) in the same folder or, for soil and liquefaction, "
    f"with {OPTION} NAME=CLASS."
)


@dataclass(frozen=True)
class ChosenClasses:
    by_name: dict[str, tuple[str, Provenance]] = field(default_factory=dict)
    from_option: tuple[str, ...] = ()

    def of(self, name: str) -> str | None:
        return self.by_name[_key(name)][0] if _key(name) in self.by_name else None

    def inputs_for(self, names: Iterable[str]) -> tuple[Provenance, ...]:
        """What the choices for a column with these names rest on. Each name of the option must be among them."""
        known = {_key(name): name for name in names}
        for name in self.from_option:
            if _key(name) not in known:
                raise unknown("stratum", name, filter(None, known.values()), OPTION)
        return tuple(dict.fromkeys(self.by_name[key][1] for key in known if key in self.by_name))


def read_chosen_classes(column: Path, from_option: Mapping[str, str] | None = None) -> ChosenClasses:
    """Those of the table in the column's folder, if there is one; the option's come before them."""
    by_name: dict[str, tuple[str, Provenance]] = {}
    if not is_in_memory(column.name) and os.path.isfile(path := column.parent / BESIDE):
        table = read_table(InputFile.read(path, None, MAX_BYTES), ("name", "soil"), {"class": "soil"})
        used = table.provenance(BESIDE)
        for row, (name, soil) in enumerate(zip(table.columns["name"], table.columns["soil"], strict=True)):
            choice = (_checked(soil, table.place(row)), used)
            if by_name.setdefault(_key(name), choice) != choice:
                raise InputError(f"'{name[:60]}' is given two classes", "Keep one.", table.place(row))
    for name, soil in (from_option or {}).items():
        by_name[_key(name)] = (_checked(soil, OPTION), Provenance(str(OPTION), value=f"{name} = {soil}"))
    return ChosenClasses(by_name, tuple(from_option or ()))


def _key(name: str) -> str:
    return "".join(plain(str(name)).casefold().split())


def _checked(soil: str, place: Place) -> str:
    try:
        soil_named(soil := plain(str(soil)), math.nan, 1.0)
    except InputError as error:
        raise error.at(place) from None
    return soil
