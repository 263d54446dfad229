"""Run any job over blocks of sites: in parallel, streamed to disk, and resumable."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from hazard.api.delivery import Delivery
from hazard.api.result import Stored
from hazard.batch.progress import Progress
from hazard.files.checkpoint import Checkpoint
from hazard.files.record import Record, jsonable, to_json
from hazard.files.table_writers import parquet_bytes, read_part
from hazard.geometry.sites import Sites

JOINED_BLOCKS = 8  # a run of no more blocks than this gives single files, not folders of parts

# A module-level function of (job, sites). It gives the block's tables and a summary of plain JSON values.
BlockTask = Callable[[Any, Sites], tuple[dict[str, pa.Table], Any]]


@dataclass(frozen=True)
class Blocks:
    tables: dict[str, Stored]
    summaries: list[Any]  # in block order


@contextmanager
def run_blocks(
    task: BlockTask, job: Any, sites: Sites, size: int, record: Record, delivery: Delivery
) -> Iterator[Blocks]:
    """Call `delivery.finish` inside this context: the checkpoint is cleared only if that succeeds.

    `record` must hold everything besides the sites that bears on the results.
    """
    size = delivery.block_size or size
    items = {block: sites[start : start + size] for block, start in enumerate(range(0, len(sites), size))}
    summaries: dict[int, Any] = {}
    held: dict[str, dict[int, bytes]] = {}
    with delivery.opened():
        checkpoint = None
        if delivery.folder is not None:
            checkpoint = Checkpoint(delivery.folder.work, _fingerprint(record, sites, size))
            for block in items:
                if loaded := checkpoint.load(block, delivery.folder.path):
                    held, summaries[block] = {name: {} for name in loaded[0]}, loaded[1]
            if delivery.progress and summaries:
                print(f"Resuming: {len(summaries):,} of {len(items):,} blocks are done.", file=sys.stderr)
            elif delivery.progress and checkpoint.others:
                print("The inputs differ from those of the blocks kept here: starting afresh.", file=sys.stderr)
        missing = {block: own for block, own in items.items() if block not in summaries}
        progress = Progress(len(sites), "sites", delivery.progress, sum(len(items[block]) for block in summaries))

        def take(block: int, result: tuple[dict[str, bytes], Any]) -> None:
            parts, summaries[block] = result
            if checkpoint:
                checkpoint.save(block, *result)
            for name, data in parts.items():
                held.setdefault(name, {})[block] = b"" if checkpoint else data
            progress.advance(len(items[block]))

        if missing:
            with delivery.scheduling.pool() as pool:
                pool.run(_encoded, (task, job, dict(record)), missing, take)
        record["blocks"] = {"size": size, "total": len(items), "reused": len(items) - len(missing)}
        in_parts = checkpoint is not None and len(items) > JOINED_BLOCKS
        tables: dict[str, Stored] = {}
        for name, own in held.items():
            parts: list[Any] = [checkpoint.path(name, block) if checkpoint else own[block] for block in items]
            tables[name] = parts if in_parts else pa.concat_tables(map(read_part, parts))
        yield Blocks(tables, [summaries[block] for block in items])
        if checkpoint:
            checkpoint.clear(keep_receipts=in_parts and delivery.format == "parquet")


def _encoded(shared: tuple[BlockTask, Any, Record], sites: Sites) -> tuple[dict[str, bytes], Any]:
    task, job, record = shared
    tables, summary = task(job, sites)
    return {name: parquet_bytes(table, record) for name, table in tables.items()}, jsonable(summary)


def _fingerprint(record: Record, sites: Sites, size: int) -> str:
    digest = hashlib.sha256(to_json([record, size, sorted(sites.parameters)]).encode())
    digest.update(sites.ids.tobytes() if sites.ids.dtype.kind == "i" else "\0".join(sites.ids).encode())
    for values in (sites.lon, sites.lat, *(sites.parameters[name] for name in sorted(sites.parameters))):
        digest.update(values.tobytes())
    return digest.hexdigest()
