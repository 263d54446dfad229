"""Python files of ground-motion models, named on the command line. No data file can name one."""

import hashlib
import sys
from importlib import util
from importlib.machinery import SourceFileLoader
from pathlib import Path

from hazard.errors import InputError, Place
from hazard.ground_motion.registry import REGISTERED
from hazard.ground_motion.user_models import failure


def load_plugin(name: str) -> None:
    """Run the file as a module. It may import others that lie beside it."""
    path = Path(name).expanduser().resolve()
    if path.suffix != ".py" or not path.is_file():
        raise InputError(f"no Python file {name}", "Give the path of the plugin's .py file.")
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    loader = SourceFileLoader(_module_name(path), str(path))
    spec = util.spec_from_file_location(loader.name, path, loader=loader)
    assert spec is not None
    sys.modules[loader.name] = module = util.module_from_spec(spec)
    before = dict(REGISTERED)
    try:
        exec(loader.source_to_code(path.read_bytes(), str(path)), vars(module))  # never from stale bytecode
    except (Exception, SystemExit) as error:
        del sys.modules[loader.name]
        raise failure(error, "the plugin", Place(str(path))) from error
    if before == REGISTERED:
        remedy = "Put @hazard.register_model above each model's class."
        raise InputError("the plugin registers no model", remedy, Place(str(path)))


def _module_name(path: Path) -> str:
    """The file's own name, unless that would hide another module."""
    if path.stem.isidentifier():
        known = sys.modules.get(path.stem)
        origin = getattr(known, "__file__", "") if known else getattr(util.find_spec(path.stem), "origin", str(path))
        if origin and Path(origin).resolve() == path:
            return path.stem
    return "hazard_plugin_" + hashlib.sha256(bytes(path)).hexdigest()[:12]
