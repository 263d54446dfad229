"""Which files in an output folder are hazard's own, as it wrote them. No other is ever replaced or deleted."""

import hashlib
import json
import os
from contextlib import suppress
from enum import Enum
from pathlib import Path

from hazard.files.results.json_text import JsonObject, to_json

RECORD = "run.json"
RECORD_KEYS = {"format_version": int, "package_version": str, "command": str, "files": list}


class Owner(Enum):
    """The value completes a sentence that starts with the file's name."""

    HAZARD = "is as hazard wrote it"
    IN_DOUBT = "may have changed since hazard wrote it"
    EDITOR = "has changed since hazard wrote it"
    USER = "is not among the results that hazard wrote here"
    READER = "is an input of this run"


def sha256_of(path: Path) -> str:
    """Of a file, or of a table's parts in order."""
    digest = hashlib.sha256()
    for part in sorted(path.glob("*.parquet")) if path.is_dir() else [path]:
        with part.open("rb") as stream:
            hashlib.file_digest(stream, lambda: digest)
    return digest.hexdigest()


def seal_of(content: JsonObject) -> str:
    """The hash of a JSON object, but for the key `seal` that keeps it."""
    return hashlib.sha256(to_json({key: content[key] for key in content if key != "seal"}).encode()).hexdigest()


def seal_of_record(record: JsonObject) -> str:
    """Where each run was made is left out: it may be corrected when a study moves."""
    runs = [*record.get("earlier_runs", []), {**record, "earlier_runs": None, "seal": None}]
    return seal_of({"runs": [run | {"directory": None} for run in runs]})


class Ledger:
    """What a folder's run.json says was written there. It is empty if there is none, or if that is not hazard's."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.runs, self.edited = folder, list[JsonObject](), False
        self._hashes: dict[tuple[object, ...], str] = {}
        with suppress(OSError, ValueError, RecursionError, TypeError, AttributeError):
            last = json.loads((folder / RECORD).read_text("utf-8-sig")) if (folder / RECORD).is_file() else {}
            self.edited = "seal" in last and last.pop("seal") != seal_of_record(last)
            runs = [*last.pop("earlier_runs", []), last]
            self.runs = [run for run in runs if _is_record(run)] if _is_record(last) else []
        self._writers = {name: run for run in self.runs for name in run["files"]}

    def owner(self, name: str) -> Owner:
        """Of a file or a folder of parts that exists."""
        path = self.folder / name
        if path.is_symlink() or not (path.is_file() or _holds_only_parts(path)):
            return Owner.USER
        if name == RECORD:
            return Owner.USER if not self.runs else Owner.IN_DOUBT if self.edited else Owner.HAZARD
        if (listed := self.listed_as(name)) is None:
            return Owner.USER
        parts = list(path.iterdir()) if path.is_dir() else [path]
        stamps = [(part.name, (status := part.stat()).st_size, status.st_mtime_ns) for part in parts]
        if not any(size for _, size, _ in stamps):  # as a crash may leave it, with nothing to lose
            return Owner.HAZARD
        if (written := self._writers[listed].get("sha256", {}).get(listed)) is None:
            # Older records have no hash of a large file or of parts. Their dates tell, unless they were copied.
            recorded_ns = (self.folder / RECORD).stat().st_mtime_ns
            return Owner.HAZARD if all(changed_ns <= recorded_ns for *_, changed_ns in stamps) else Owner.IN_DOUBT
        if (state := (name, *stamps)) not in self._hashes:
            self._hashes[state] = sha256_of(path)
        if self._hashes[state] == written:
            return Owner.HAZARD
        return Owner.IN_DOUBT if path.is_dir() else Owner.EDITOR  # a damaged part is computed again

    def listed_as(self, name: str) -> str | None:
        """Where the file system ignores case, a file may be listed under another spelling."""
        if name in self._writers:
            return name
        alike = (listed for listed in self._writers if listed.casefold() == name.casefold())
        return next((listed for listed in alike if same_file(self.folder / listed, self.folder / name)), None)

    def still_standing(self, written: list[str]) -> list[JsonObject]:
        """The records of earlier runs, for those of their files that a new run leaves in place.

        Those from an edited run.json are marked, or the new seal would vouch for them.
        """
        replaced, standing = {self.listed_as(name) for name in written}, list[JsonObject]()
        for run in self.runs:
            if files := [name for name in run["files"] if name not in replaced and os.path.exists(self.folder / name)]:
                standing.append({**run, "files": files} | ({"edited": True} if self.edited else {}))
        return standing


def same_file(one: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return one.samefile(other)
    return False


def _holds_only_parts(path: Path) -> bool:
    return path.is_dir() and all(
        part.match("part-*.parquet") and part.is_file() and not part.is_symlink() for part in path.iterdir()
    )


def _is_record(run: object) -> bool:
    return (
        isinstance(run, dict)
        and all(isinstance(run.get(key), kind) for key, kind in RECORD_KEYS.items())
        and all(isinstance(name, str) and name == os.path.basename(name) for name in run["files"])
        and isinstance(run.get("sha256", {}), dict)
    )
