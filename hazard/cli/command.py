"""What all commands have in common: call the Python function, then print its result."""

import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, get_args, get_origin

import typer

import hazard
from hazard.cli.options import Options
from hazard.errors import InputError, Place

if TYPE_CHECKING:
    from hazard.runs.result import Result

MOST_NAMED = 6


@dataclass(frozen=True)
class Command:
    name: str
    function: str  # its name in `hazard.__all__`
    help: str
    example: str
    options: Options
    lines: Callable[["Result"], Iterable[str]]  # the short table for stdout
    values: Callable[["Result"], dict[str, Any]]  # for --json, beside the run's record

    def add_to(self, app: typer.Typer) -> None:
        single = {option.name: option for option in self.options if _takes_one_value(option)}
        # The parser would keep the last of two values. So it is asked for all of them.
        parsed = [_as_list(option) if option.name in single else option for option in self.options]

        def callback(**arguments: Any) -> None:
            arguments |= {name: _only_value(option, arguments[name]) for name, option in single.items()}
            self.run({key: value for key, value in arguments.items() if value is not None})

        callback.__signature__ = inspect.Signature(parsed)  # type: ignore[attr-defined]
        callback.__annotations__ = {option.name: option.annotation for option in parsed}
        epilog = f"\b\nExample:\n  hazard {self.name} {self.example}".rstrip()
        app.command(self.name, help=self.help, short_help=self.help.split(". ")[0].rstrip(".") + ".", epilog=epilog)(
            callback
        )

    def run(self, arguments: dict[str, Any]) -> None:
        quiet, as_json = arguments.pop("quiet", False), arguments.pop("json", False)
        if "no_plot" in arguments:
            arguments["plot"] = not arguments.pop("no_plot")
        if any(option.name == "scheduler" for option in self.options):
            arguments["progress"] = not quiet
        with redirect_stdout(sys.stderr if as_json else sys.stdout):  # a plugin may print
            for plugin in dict.fromkeys(arguments.pop("plugin", ())):
                _load_plugin(plugin)
            function = getattr(hazard, self.function)
            with _announce_compiling(quiet):
                result = function(**arguments)
        if as_json:
            from hazard.files.results.json_text import to_json

            print(to_json(result.run | self.values(result), ascii_only=True))  # valid in every encoding
        elif not quiet:
            print("\n".join(self.lines(result)), flush=True)
        sys.stderr.writelines(f"Error: {error}\n" for error in result.run.get("errors", ()))
        if not quiet:
            notes = [f"Warning: {warning}" for warning in result.run["warnings"]]
            notes += [result.run["notice"]] if result.run["notice"] else []
            if result.run.get("files"):
                notes.append(f"Wrote to {arguments['out']}: {_listed(result.run['files'])}, run.json")
            sys.stderr.writelines(note + "\n" for note in notes)
        if status := result.run.get("exit_status"):
            raise typer.Exit(status)


def _value_type(option: inspect.Parameter) -> Any:
    kind = get_args(option.annotation)[0]
    return get_args(kind)[0] if type(None) in get_args(kind) else kind


def _takes_one_value(option: inspect.Parameter) -> bool:
    kind, declared = _value_type(option), option.annotation.__metadata__[0]
    return isinstance(declared, typer.models.OptionInfo) and kind is not bool and get_origin(kind) is not list


def _as_list(option: inspect.Parameter) -> inspect.Parameter:
    kind, declared = list[_value_type(option)], option.annotation.__metadata__[0]  # type: ignore[misc]
    if option.default is option.empty:
        return option.replace(annotation=Annotated[kind, declared])
    return option.replace(annotation=Annotated[kind | None, declared], default=None)


def _only_value(option: inspect.Parameter, values: list[Any] | None) -> Any:
    if not values:
        return option.default
    if len(given := list(dict.fromkeys(map(str, values)))) > 1:
        declared = option.annotation.__metadata__[0]
        remedy = "Give one list, with commas." if declared.metavar == "LIST" else "Keep one."
        flag = declared.default  # in an annotation, typer keeps the first spelling here
        raise InputError(f"it is given twice, as '{given[0]}' and '{given[1]}'", remedy, Place(flag))
    return values[0]


def _load_plugin(file: str) -> None:
    from hazard.ground_motion.plugins import load_plugin

    try:
        load_plugin(file)
    except InputError as error:
        raise error.at(Place("--plugin")) from None


def _listed(files: list[str]) -> str:
    """Files by name; those of a kind that has many, by their number."""
    kinds: dict[str, list[str]] = {}
    for file in files:
        kinds.setdefault(file.rpartition(".")[2], []).append(file)
    return ", ".join(
        ", ".join(names) if len(names) <= MOST_NAMED else f"{len(names):,} .{kind} files"
        for kind, names in kinds.items()
    )


@contextmanager
def _announce_compiling(quiet: bool) -> Iterator[None]:
    event: Any = sys.modules.get("numba.core.event")  # there only if the command has kernels
    if quiet or not all(hasattr(event, name) for name in ("Listener", "install_listener")):
        yield
        return

    class Announcer(event.Listener):
        said = False

        def on_start(self, event: Any) -> None:
            if not self.said:
                self.said = True
                print("First run: compiling the kernels, which are then cached.", file=sys.stderr, flush=True)

        def on_end(self, event: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


def aligned(rows: Sequence[Sequence[object]], left: int = 1) -> list[str]:
    """Columns padded to one width; the first `left` of them flush left."""
    cells = [[cell_text(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            c.ljust(w) if i < left else c.rjust(w) for i, (c, w) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return "-" if value != value else f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"
    return "".join(character if character.isprintable() else " " for character in str(value))


def records(result: "Result", table: str) -> list[dict[str, Any]]:
    return result._arrow(table).to_pylist()
