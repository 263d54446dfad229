"""Ground in memory, whose cells may hold tables where a file's would name other files."""

from collections.abc import Mapping
from typing import Any

from hazard.files.parsing.in_memory import Name, name_of
from hazard.files.parsing.tables import table_name

NAMING_FILES = ("curves", "column", "profile")  # columns of a table, or keys of a site


def ground_name(value: Any, argument: str) -> Name:
    """As `table_name`, or for a site `name_of`. A layer's `curves`, and a cell's or a site's `column` or `profile`,
    may be a DataFrame too."""
    names: dict[int, Name] = {}  # so that a table which many rows share is read once

    def named(cell: Any, key: str) -> Any:
        if hasattr(cell, "columns") and id(cell) not in names:
            names[id(cell)] = ground_name(cell, key)
        return names.get(id(cell), cell)

    if isinstance(value, dict) and argument == "site":
        return name_of({key: named(item, key) if key in NAMING_FILES else item for key, item in value.items()}, "site")
    if hasattr(value, "assign") and not isinstance(value, Mapping) and value.columns.is_unique:
        keys = [key for key in NAMING_FILES if key in value.columns]
        value = value.assign(**{key: [named(cell, key) for cell in value[key]] for key in keys})
    return table_name(value, argument)


def optional_ground_name(value: Any, argument: str) -> Name | None:
    return None if value is None else ground_name(value, argument)
