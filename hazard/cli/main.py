"""The `hazard` program."""

import gc
import os
import pkgutil
import shlex
import signal
import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from hazard.batch.memory import keep_freed_memory
from hazard.cli.command import Command
from hazard.errors import InputError, RunError
from hazard.invocation import invoked
from hazard.version import __version__

SECTIONS = {
    "Projects": ("init", "check", "list", "catalog", "correction", "report"),
    "Hazard": ("curves", "uhs", "disagg", "sensitivity", "tree", "spectrum", "run", "batch"),
    "Scenarios": ("recipe", "scenario", "compare", "map"),
    "Records and soil": ("motion", "match", "soil", "liquefaction"),
}


class _Sectioned(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, names in SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), self.commands[name].short_help) for name in names])


def commands() -> list[Command]:
    """Those of every module here, none of which imports anything heavy."""
    modules = (import_module(f"hazard.cli.{found.name}") for found in pkgutil.iter_modules([os.path.dirname(__file__)]))
    return [command for module in modules for command in getattr(module, "COMMANDS", ())]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"hazard {__version__}")
        raise typer.Exit


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=_Sectioned,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )

    @app.callback(
        epilog="\b\nExample:\n  hazard curves --site tomari", context_settings={"help_option_names": ["-h", "--help"]}
    )
    def program(
        version: Annotated[
            bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
        ] = False,
    ) -> None:
        """Probabilistic seismic hazard, from logic tree to waveform to soil."""

    for command in commands():
        command.add_to(app)
    return app


def run(arguments: list[str] | None = None) -> int:
    """Run one command, and give its exit status."""
    try:
        with invoked(shlex.join(["hazard", *(sys.argv[1:] if arguments is None else arguments)])):
            build_app()(arguments, prog_name="hazard")
    except SystemExit as exit:
        return int(exit.code or 0)
    except (InputError, RunError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        print("Error: out of memory. Ask for fewer periods or levels, or lower --block-size.", file=sys.stderr)
        return 1
    return 0


def main() -> None:
    # Work is spread by dask; idle BLAS threads would only compete with it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make some 300,000 objects that live to the end. Scanning them for garbage takes a fifth of a short run.
    gc.set_threshold(200_000, 20, 20)
    keep_freed_memory()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a queue's time limit stops a run as Ctrl-C does
    status = run()
    gc.freeze()
    sys.exit(status)
