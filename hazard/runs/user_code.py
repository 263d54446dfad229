"""What a user's own ground-motion model rests on besides its file, so that an edit there starts a run afresh too."""

import hashlib
import os
import re
import sys
import uuid
from contextlib import suppress
from pathlib import Path

from hazard.files.results.ownership import sha256_of
from hazard.ground_motion.registry import REGISTERED
from hazard.runs.record import Record

FILE_NAME = re.compile(r"""([\w./-]*\.[A-Za-z]\w*)["']""")  # the end of a quoted text, such as "tables/pga.csv"


def user_code_digests(record: Record) -> list[str]:
    """For the user's models in a run: the modules imported from their folders, and the files that those name."""
    used = {item["name"] for item in record["inputs"]}
    digests, files = [], set[Path]()
    for model in (model for name, model in REGISTERED.items() if name in used):
        import cloudpickle

        if model.place is None or not model.sha256:  # typed at a prompt
            try:
                digests.append(hashlib.sha256(cloudpickle.dumps(model)).hexdigest())
            except Exception:  # it cannot be known again
                digests.append(uuid.uuid4().hex)
            continue
        source = Path(model.place.file).resolve()
        modules = [sys.modules.get(name) for name in cloudpickle.list_registry_pickle_by_value()]
        paths = [Path(file).resolve() for module in modules if (file := getattr(module, "__file__", None))]
        for path in {source, *(path for path in paths if path.is_relative_to(source.parent))}:
            files |= {path, *_named_in(path)}
    for path in sorted(files):
        with suppress(OSError):
            digests.append(sha256_of(path))
    return digests


def _named_in(source: Path) -> set[Path]:
    """A bare suffix, as ends f"{name}.csv", stands for every such file beside the source."""
    found: set[Path] = set()
    with suppress(OSError):
        for name in set(FILE_NAME.findall(source.read_text("utf-8", "replace"))):
            found |= {source.parent / name, Path(name).absolute()}
            found |= set(source.parent.glob(f"*{name}")) if re.fullmatch(r"\.\w+", name) else set()
    return {path for path in found if os.path.isfile(path)}
