"""The output folder. Results appear together or not at all, and a failed run leaves earlier ones whole."""

import errno
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import locket

from hazard import stopping
from hazard.errors import InputError, Place, RunError
from hazard.files.results.json_text import to_json
from hazard.files.results.ownership import RECORD, Ledger, Owner, same_file, seal_of_record, sha256_of
from hazard.invocation import files_read, invocation
from hazard.runs.record import Record

WORK = ".hazard"  # the lock, files being written, and the blocks of an unfinished run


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
            self._ledger = Ledger(self.path)
            yield self
        finally:
            with suppress(OSError):  # the next run here rolls back whatever this one could not
                self._roll_back()
            lock.release()

    def claim(self, names: Iterable[str], record: Record) -> list[str]:
        """Refuse if a result of one of these names would replace a user's file, or an input of the run.

        Gives the names of files in doubt, which `publish` keeps under other names.
        """
        present = [name for name in dict.fromkeys([*names, RECORD]) if os.path.lexists(self.path / name)]
        named = {item["file"] for item in record.get("inputs", ()) if item.get("file")}
        inputs = self._holding(named | files_read(), present)
        owners = {name: Owner.READER if name in inputs else self._ledger.owner(name) for name in present}
        self._refuse({name: owner for name, owner in owners.items() if owner not in (Owner.HAZARD, Owner.IN_DOUBT)})
        return [name for name, owner in owners.items() if owner is Owner.IN_DOUBT]

    def _holding(self, files: set[str], names: list[str]) -> set[str]:
        """Those of `names` that are one of the files, or the folder of one, by whatever path it was reached."""
        paths = [Path(os.path.realpath(os.path.expanduser(file))) for file in files] if names else []
        here = [path for found in paths for path in (found, found.parent) if same_file(path.parent, self.path)]
        return {name for name in names if any(same_file(path, self.path / name) for path in here)}

    def _refuse(self, owners: dict[str, Owner]) -> None:
        if owners:
            (name, owner), *others = owners.items()
            likewise = f" (likewise {', '.join(name for name, _ in others[:8])})" if others else ""
            cause = f"{self.path / name} {owner.value}, and a result would replace it{likewise}"
            raise InputError(cause, "Nothing was replaced. Choose another folder, or move the file.", Place("--out"))

    def kept_note(self, name: str) -> str:
        return f"The earlier {self.path / name} {Owner.IN_DOUBT.value}, so it is kept as {self._kept(name).name}."

    def _kept(self, name: str) -> Path:
        paths = (self.path / f"{name}.kept{number or ''}" for number in count())
        return next(path for path in paths if not os.path.lexists(path))

    def publish(self, record: Record) -> dict[str, str]:
        """Move everything staged into place, and give each file's hash. run.json leaves first and arrives last."""
        names = record["files"] = sorted(path.name for path in self.staging.iterdir())
        hashes = {name: sha256_of(self.staging / name) for name in names}
        whole = {**record, **invocation(), "sha256": hashes, "earlier_runs": self._ledger.still_standing(names)}
        (self.staging / RECORD).write_text(to_json(whole | {"seal": seal_of_record(whole)}, indent=1) + "\n", "utf-8")
        in_doubt = self.claim(names, record)
        with stopping.uncut:
            self._replaced.mkdir()
            (self._replaced / ".in-doubt").write_text(json.dumps(in_doubt), encoding="utf-8")
            (self._replaced / ".arriving").write_text(json.dumps(names), encoding="utf-8")
            for name in [RECORD, *names]:
                if os.path.lexists(self.path / name):
                    os.replace(self.path / name, self._replaced / name)
            for name in [*names, RECORD]:
                os.replace(self.staging / name, self.path / name)
        self._ledger = Ledger(self.path)
        return hashes

    def withdraw(self, command: str) -> None:
        """Delete what this command wrote here earlier, as far as it is still as written."""
        ledger = self._ledger
        names = [name for run in ledger.runs if run["command"] == command for name in run["files"]]
        with stopping.uncut:
            for name in names:
                if (self.path / name).is_file() and ledger.owner(name) is Owner.HAZARD:
                    (self.path / name).unlink()
            if names and not ledger.still_standing([]) and ledger.owner(RECORD) is Owner.HAZARD:
                (self.path / RECORD).unlink()

    def _roll_back(self) -> None:
        """Undo a `publish` that was cut short, and clear away the working folders."""
        with stopping.uncut:
            if (self.staging / RECORD).exists() and (arriving := self._listed(".arriving")) is not None:
                hashes = json.loads((self.staging / RECORD).read_text("utf-8"))["sha256"]
                for name in [*arriving, RECORD]:
                    self._restore(name, hashes.get(name))
            for name in self._listed(".in-doubt") or ():
                if os.path.lexists(self._replaced / name):
                    os.replace(self._replaced / name, self._kept(name))
        for folder in (self._replaced, self.staging):
            shutil.rmtree(folder, ignore_errors=True)

    def _restore(self, name: str, staged_sha256: str | None) -> None:
        """Since a run was killed, the user may have put a file of their own in this place, or removed one."""
        path, earlier = self.path / name, self._replaced / name
        if not (self.staging / name).exists() and path.exists() and sha256_of(path) == staged_sha256:
            os.replace(path, self.staging / name)
        if os.path.lexists(earlier):
            os.replace(earlier, self._kept(name) if os.path.lexists(path) else path)

    def _listed(self, file: str) -> list[str] | None:
        with suppress(FileNotFoundError, ValueError):
            return json.loads((self._replaced / file).read_text("utf-8"))
        return None
