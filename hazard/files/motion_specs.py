"""The `ground_motion` settings of a tree file."""

import math
from dataclasses import Field, fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, get_origin, get_type_hints

from pydantic import BeforeValidator, create_model

from hazard.errors import InputError, Place, unknown
from hazard.files.entries import Entries, NotNegative, Number, Spec, Word, placed, respell, validated
from hazard.files.shipped import find_data
from hazard.files.tables import read_table
from hazard.files.text import InputFile, plain
from hazard.gathering import complain
from hazard.ground_motion.base import GroundMotionModel
from hazard.ground_motion.motion import GroundMotion
from hazard.ground_motion.option_tables import RATIOS, NumberTable, TableOption
from hazard.ground_motion.registry import model_class
from hazard.sources.magnitude_relations import MJ_TO_MW

OPTION_TYPES: dict[str, Any] = {"float": Number, "int": int, "bool": bool, "str": str}


class MotionSpec(Spec):
    model: str
    sigma: NotNegative | None = None
    truncation: Annotated[NotNegative | None, BeforeValidator(lambda v: None if v == "none" else v), Word] = None
    tails: Annotated[Literal["both", "upper"], Word] = "both"
    observed_correction: bool = False
    observed_ratios: str | None = None
    magnitude_conversion: Annotated[str, Word] | None = None


def _options(model: Any) -> tuple[Field, ...]:
    declared = get_type_hints(GroundMotionModel)  # a user's class may annotate these too
    return tuple(f for f in fields(model) if f.init and f.name not in declared) if is_dataclass(model) else ()


@cache
def option_spec(model: type[GroundMotionModel]) -> type[Spec]:
    """The settings that all models take, and this model's dataclass fields."""
    options: dict[str, Any] = {}
    for option in _options(model):
        hint = "str" if "table" in option.metadata else getattr(option.type, "__name__", str(option.type))
        choice = get_origin(option.type) is Literal
        kind: Any = option.type if choice else OPTION_TYPES.get(hint.removesuffix(" | None"))
        if option.name in MotionSpec.model_fields or kind is None or not option.name[0].isalpha():
            remedy = f"Options are float, int, bool, str or Literal, and are not {', '.join(MotionSpec.model_fields)}."
            raise InputError(f"model {model.name} cannot have the option '{option.name}: {hint}'", remedy)
        options[option.name] = (kind | None, None)
    return create_model(f"{model.__name__}Spec", __base__=MotionSpec, **options)


class MotionReader:
    """Builds each distinct setting once, and reads each table once."""

    def __init__(self) -> None:
        self._tables: dict[Path, NumberTable] = {}
        self._known: dict[object, GroundMotion] = {}

    def motion(self, entries: Entries, place: Place, scale: str | None = None) -> GroundMotion:
        """`scale` is that of the source's magnitudes. Without one, only the median is wanted."""
        key = (tuple((name, str(entry.value), entry.place) for name, entry in entries.items()), scale)
        if key not in self._known:
            self._known[key] = self._build(entries, place, scale)
        return self._known[key]

    def _build(self, entries: Entries, place: Place, scale: str | None) -> GroundMotion:
        if "model" not in entries:
            raise InputError("no ground-motion model is named", "Add 'ground_motion: {model: NAME}'.", place)
        with placed(place := entries["model"].place):
            kind = model_class(plain(str(entries["model"].value)))
            entries, known = dict(entries), option_spec(kind).model_fields
            for key in [key for key, entry in entries.items() if key not in known and entry.value is not None]:
                complain(unknown(f"option of {kind.name}:", key, known, entries[key].place))
                respell(entries, key, known)
            spec = validated(option_spec(kind), entries, place)
            assert isinstance(spec, MotionSpec)
            options = spec.model_dump(exclude=set(MotionSpec.model_fields), exclude_none=True)
            for option in _options(kind):
                if table := option.metadata.get("table"):
                    options[option.name] = self._table(option.name, table, entries)
            model = kind(**options)
            if scale and spec.sigma is None and not model.gives_sigma:
                raise InputError(f"{model.name} has no sigma of its own", "Add 'sigma', in natural-log units.")
            if spec.observed_correction and not spec.observed_ratios:
                raise InputError("observed_correction is on, with no observed_ratios", "Name the file of ratios.")
            ratios = self._table("observed_ratios", RATIOS, entries) if spec.observed_correction else None
            line = magnitude_line(entries, scale or model.magnitude_scale, model.magnitude_scale, model.name)
        truncation = math.inf if spec.truncation is None else spec.truncation
        return GroundMotion(model, spec.sigma, truncation, spec.tails == "both", ratios, line)

    def _table(self, name: str, option: TableOption, entries: Entries) -> NumberTable:
        entry = entries.get(name)
        path = find_data(entry.value, entry.place) if entry and entry.value else option.shipped
        assert path is not None
        if path not in self._tables:
            table = read_table(InputFile.read(path, entry.place if entry else None), (*option.texts, *option.numbers))
            numbers = {column: table.numbers(column) for column in table.columns if column not in option.texts}
            texts = {column: [plain(cell).lower() for cell in table.columns[column]] for column in option.texts}
            places = [table.place(row) for row in range(len(table.lines))]
            self._tables[path] = NumberTable(table.provenance(name), numbers, texts, table.header, places)
        return self._tables[path]


def magnitude_line(entries: Entries, given: str, wanted: str, user: str) -> tuple[float, float]:
    """Slope and offset from one magnitude scale to the other, by the tree's `magnitude_conversion`."""
    entry = entries.get("magnitude_conversion")
    name = plain(str(entry.value)).lower() if entry and entry.value else None
    if entry and name and name not in MJ_TO_MW:
        raise unknown("magnitude conversion", name, MJ_TO_MW, entry.place)
    if given == wanted:
        return 1.0, 0.0
    if name is None:
        remedy = f"Set magnitude_conversion under ground_motion to {' or '.join(MJ_TO_MW)}."
        raise InputError(f"its magnitudes are {given}, and {user} takes {wanted}", remedy)
    slope, offset = MJ_TO_MW[name]
    return (slope, offset) if wanted == "Mw" else (1 / slope, -offset / slope)
