"""The record of a run: run.json, and the metadata of every Parquet file."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from hazard.cautions import collected_warnings
from hazard.files.results.json_text import RESULT_FORMAT_VERSION, jsonable
from hazard.provenance import UNVERIFIED, Provenance
from hazard.version import __version__

Record = dict[str, Any]


def run_record(
    command: str,
    settings: dict[str, Any],
    inputs: Iterable[Provenance],
    warnings: Iterable[str] = (),
    disclaimer: str = "",
) -> Record:
    used = list(dict.fromkeys(inputs))
    return {
        "format_version": RESULT_FORMAT_VERSION,
        "package_version": __version__,
        "command": command,
        "settings": jsonable(settings),
        "inputs": [_stated(item) for item in used],
        "unverified": [_stated(item) for item in used if item.standing in UNVERIFIED],
        "notice": notice(used, disclaimer),
        "warnings": list(dict.fromkeys(warnings)),
    }


def add_collected_warnings(record: Record) -> Record:
    """Once the command has read all that it will: put first what its readers had to say."""
    record["warnings"] = list(dict.fromkeys([*collected_warnings(), *record["warnings"]]))
    return record


def notice(inputs: list[Provenance], disclaimer: str) -> str:
    """One line that names every unverified input."""
    parts = [disclaimer] if disclaimer else []
    for standing, heading in zip(UNVERIFIED, ("Recalled, not checked", "Assumed"), strict=True):
        if names := dict.fromkeys(item.name for item in inputs if item.standing == standing):
            parts.append(f"{heading}: {', '.join(names)}.")
    return " ".join(" ".join(parts).split())


def _stated(item: Provenance) -> dict[str, str]:
    return {key: value for key, value in asdict(item).items() if value}
