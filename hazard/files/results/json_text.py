"""Values as JSON."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

RESULT_FORMAT_VERSION = 1

JsonObject = Mapping[str, Any]  # such as the record of a run


def jsonable(value: Any) -> Any:
    """Plain JSON values. NaN and infinity, which JSON lacks, become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def to_json(value: Any, indent: int | None = None, ascii_only: bool = False) -> str:
    text = json.dumps(jsonable(value), ensure_ascii=ascii_only, indent=indent, default=str)
    return text.encode(errors="backslashreplace").decode()  # for a file's name that is not UTF-8
