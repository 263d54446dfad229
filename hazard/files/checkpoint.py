"""The finished blocks of an unfinished run.

A block counts only once its receipt is written, and only while its files match the receipt's hashes.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from hazard.files.record import to_json

CHECKPOINT_FORMAT_VERSION = 1


def part_name(block: int) -> str:
    return f"part-{block:06}.parquet"


class Checkpoint:
    """A folder named by a fingerprint of all inputs, so that blocks of other inputs are never mixed in."""

    def __init__(self, work: Path, fingerprint: str) -> None:
        self.folder = work / f"blocks-{fingerprint[:24]}"
        self.others = [path for path in work.glob("blocks-*") if path != self.folder]
        self.folder.mkdir(exist_ok=True)

    def path(self, table: str, block: int) -> Path:
        return self.folder / f"{table}.{part_name(block)}"

    def save(self, block: int, parts: Mapping[str, bytes], summary: Any) -> None:
        for table, data in parts.items():
            _write(self.path(table, block), data)
        hashes = {table: hashlib.sha256(data).hexdigest() for table, data in parts.items()}
        receipt = {"format_version": CHECKPOINT_FORMAT_VERSION, "sha256": hashes, "summary": summary}
        _write(self._receipt(block), to_json(receipt).encode())

    def load(self, block: int, published: Path) -> tuple[list[str], Any] | None:
        """A whole block's tables and summary. Parts that an earlier, finished run published are taken back."""
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            receipt = json.loads(self._receipt(block).read_text("utf-8"))
            for table, sha256 in receipt["sha256"].items():
                if not (path := self.path(table, block)).exists():
                    link(published / f"{table}.parquet" / part_name(block), path)
                if hashlib.sha256(path.read_bytes()).hexdigest() != sha256:
                    return None
            if receipt["format_version"] == CHECKPOINT_FORMAT_VERSION:
                return list(receipt["sha256"]), receipt["summary"]
        return None

    def clear(self, keep_receipts: bool) -> None:
        """After the results are published. Unfinished runs of other inputs keep their blocks."""
        for path in self.folder.glob("*.parquet"):
            path.unlink()
        spent = [other for other in self.others if not any(other.glob("*.parquet"))]
        for folder in spent if keep_receipts else [self.folder, *spent]:
            shutil.rmtree(folder, ignore_errors=True)

    def _receipt(self, block: int) -> Path:
        return self.folder / f"block-{block:06}.json"


def link(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # a file system without hard links
        shutil.copyfile(source, target)


def _write(path: Path, data: bytes) -> None:
    draft = path.with_suffix(".draft")
    try:
        draft.write_bytes(data)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
