"""The output folder. Results appear together or not at all, and a failed run leaves earlier ones whole."""

import errno
import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import locket

from hazard.errors import InputError, Place, RunError
from hazard.files.record import Record, to_json
from hazard.invocation import invocation

RECORD = "run.json"
WORK = ".hazard"  # the lock, files being written, and the blocks of an unfinished run
HASHED_BYTES = 20_000_000  # larger results are not hashed, to save the time


def sha256_of(path: Path) -> str:
    """Of a file, or of a table's parts in order."""
    digest = hashlib.sha256()
    for part in sorted(path.glob("*.parquet")) if path.is_dir() else [path]:
        with part.open("rb") as stream:
            hashlib.file_digest(stream, lambda: digest)
    return digest.hexdigest()


class OutputFolder:
    """Held under a lock, so that two runs cannot write into one folder at once."""

    def __init__(self, path: Path) -> None:
        self.path, self.work = path, path / WORK
        self.staging, self._replaced = self.work / "staging", self.work / "replaced"

    @contextmanager
    def locked(self) -> Iterator["OutputFolder"]:
        try:
            self.work.mkdir(parents=True, exist_ok=True)
            lock = locket.lock_file(str((self.work / "lock").resolve()), timeout=0)
            lock.acquire()
        except locket.LockError:
            raise RunError(f"another run is writing to {self.path}. Wait for it, or choose another --out.") from None
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise
            raise InputError(
                f"cannot write to {self.path}: {error.strerror}", "Choose another folder.", Place("--out")
            ) from None
        try:
            self._roll_back()
            self.staging.mkdir()
            yield self
        finally:
            with suppress(OSError):  # the next run here rolls back whatever this one could not
                self._roll_back()
            lock.release()

    def publish(self, record: Record) -> None:
        """Move everything staged into place. run.json leaves first and arrives last."""
        names = sorted(path.name for path in self.staging.iterdir())
        record["files"] = names
        for target in (self.path / name for name in names):
            if target.is_dir() and not all(part.match("part-*.parquet") for part in target.iterdir()):
                raise RunError(f"{target} is a folder of other files. Move it, or choose another --out.")
        small = [
            name for name in names if not (path := self.staging / name).is_dir() and path.stat().st_size < HASHED_BYTES
        ]
        whole = record | invocation() | {"sha256": {name: sha256_of(self.staging / name) for name in small}}
        whole["earlier_runs"] = self._still_standing(names)
        (self.staging / RECORD).write_text(to_json(whole, indent=1) + "\n", encoding="utf-8")
        self._replaced.mkdir()
        (self._replaced / ".arriving").write_text(json.dumps(names), encoding="utf-8")
        for name in [RECORD, *names]:
            if os.path.lexists(self.path / name):
                os.replace(self.path / name, self._replaced / name)
        for name in [*names, RECORD]:
            os.replace(self.staging / name, self.path / name)

    def _roll_back(self) -> None:
        """Undo a `publish` that was cut short, and clear away the working folders."""
        if (self.staging / RECORD).exists() and self._replaced.exists():
            with suppress(FileNotFoundError, ValueError):
                for name in [*json.loads((self._replaced / ".arriving").read_text("utf-8")), RECORD]:
                    if not (self.staging / name).exists():
                        os.replace(self.path / name, self.staging / name)
                    if os.path.lexists(self._replaced / name):
                        os.replace(self._replaced / name, self.path / name)
        for folder in (self._replaced, self.staging):
            shutil.rmtree(folder, ignore_errors=True)

    def earlier(self) -> Record:
        """The folder's run.json, or nothing if it has no readable one."""
        with suppress(OSError, ValueError, RecursionError):
            if isinstance(record := json.loads((self.path / RECORD).read_text("utf-8")), dict):
                return record
        return {}

    def _still_standing(self, written: list[str]) -> list[Record]:
        """The records of earlier runs, for those of their files that this run leaves in place."""
        last, standing = self.earlier(), []
        with suppress(TypeError, AttributeError):  # some other program's run.json
            for record in [*last.pop("earlier_runs", []), last]:
                files = [n for n in record.get("files", []) if n not in written and os.path.exists(self.path / n)]
                if files:
                    standing.append(record | {"files": files})
        return standing
