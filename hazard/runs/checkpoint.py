"""The finished blocks of an unfinished run.

A block counts only once its receipt is written, and only while its files match the receipt's hashes.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hazard.files.results.json_text import to_json
from hazard.files.results.ownership import seal_of, sha256_of

CHECKPOINT_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Receipt:
    span: range  # of the sites, or of whatever else the run is split by
    tables: tuple[str, ...]
    summary: Any


class Checkpoint:
    """A folder named by a fingerprint of all inputs, so that blocks of other inputs are never mixed in."""

    def __init__(self, work: Path, fingerprint: str) -> None:
        self.folder = work / f"blocks-{fingerprint[:24]}"

    @staticmethod
    def any_in(work: Path) -> bool:
        return any(work.glob("blocks-*"))

    def path(self, table: str, span: range) -> Path:
        """Its name is that which the part has when published, in a folder of the table's name."""
        return self.folder / table / f"part-{span.start:09}.parquet"

    def save(self, span: range, parts: Mapping[str, bytes], summary: Any) -> Receipt:
        for table, data in parts.items():
            write_whole(self.path(table, span), data)
        hashes = {table: hashlib.sha256(data).hexdigest() for table, data in parts.items()}
        receipt = {"format_version": CHECKPOINT_FORMAT_VERSION, "span": [span.start, span.stop], "sha256": hashes}
        receipt |= {"summary": summary}
        sealed = receipt | {"seal": seal_of(receipt)}
        write_whole(self.folder / f"block-{span.start:09}.json", to_json(sealed).encode())
        return Receipt(span, tuple(parts), summary)

    def load(self, published: Path) -> tuple[list[Receipt], int]:
        """The whole blocks in order, and the number of damaged ones. Parts of a finished run are taken back."""
        receipts: list[Receipt] = []
        files = sorted(self.folder.glob("block-*.json"))
        for file in files:
            receipt = self._verified(file, published)
            if receipt and (not receipts or receipts[-1].span.stop <= receipt.span.start):
                receipts.append(receipt)
            else:
                file.unlink()
        return receipts, len(files) - len(receipts)

    def _verified(self, file: Path, published: Path) -> Receipt | None:
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            receipt = json.loads(file.read_text("utf-8"))
            if receipt["seal"] != seal_of(receipt) or receipt["format_version"] != CHECKPOINT_FORMAT_VERSION:
                return None
            span = range(*receipt["span"])
            for table, sha256 in receipt["sha256"].items():
                if not (path := self.path(table, span)).exists():
                    path.parent.mkdir(exist_ok=True)
                    link(published / f"{table}.parquet" / path.name, path)
                if sha256_of(path) != sha256:
                    return None
            return Receipt(span, tuple(receipt["sha256"]), receipt["summary"])
        return None

    def others(self) -> list[Path]:
        """The folders of unfinished runs of other inputs."""
        return [path for path in self.folder.parent.glob("blocks-*") if path != self.folder and _holds_parts(path)]

    def clear(self, keep_receipts: bool) -> None:
        """After the results are published. Unfinished runs of other inputs keep their blocks."""
        spent = set(self.folder.parent.glob("blocks-*")) - set(self.others())
        if keep_receipts:
            spent = spent - {self.folder} | {path for path in self.folder.iterdir() if path.is_dir()}
        for folder in spent:
            shutil.rmtree(folder, ignore_errors=True)


def _holds_parts(folder: Path) -> bool:
    return any(folder.glob("*/*.parquet"))


def link(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # a file system without hard links
        shutil.copyfile(source, target)


def write_whole(path: Path, data: bytes) -> None:
    """The file appears complete or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".draft")
    try:
        draft.write_bytes(data)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
