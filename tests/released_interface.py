"""The public names, arguments and flags of the package that is imported. Run at a release, it prints their list:

python tests/released_interface.py > tests/data/released/COMMIT.json
"""

import inspect
import json
import typing

import hazard
from hazard.cli.main import commands


def arguments_of(function):
    """Each with its position if it may be given by one, and its default if it has one."""
    found = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            for options in typing.get_args(parameter.annotation):
                found |= {name: {"position": None, "default": "optional"} for name in options.__annotations__}
            continue
        default = "required" if parameter.default is parameter.empty else repr(parameter.default)
        by_position = parameter.kind is not parameter.KEYWORD_ONLY
        found[parameter.name] = {"position": position if by_position else None, "default": default}
    return found


def members_of(kind):
    names = {*dir(kind), *getattr(kind, "__annotations__", {})}
    members = {name: getattr(kind, name, None) for name in sorted(names) if not name.startswith("_")}
    return {name: arguments_of(member) if inspect.isfunction(member) else {} for name, member in members.items()}


def flags_of(command):
    """The spellings of each option, and <name> for each positional argument."""
    import typer.main

    from hazard.cli.main import build_app

    parameters = typer.main.get_command(build_app()).commands[command.name].params
    options = [flag for parameter in parameters for flag in parameter.opts if flag.startswith("-")]
    return [*(f"<{number}>" for number, _ in enumerate(p for p in parameters if p.opts[0][0] != "-")), *sorted(options)]


def interface():
    public = {name: getattr(hazard, name) for name in hazard.__all__}
    return {
        "names": sorted(public),
        "functions": {name: arguments_of(value) for name, value in public.items() if inspect.isfunction(value)},
        "classes": {name: members_of(value) for name, value in public.items() if inspect.isclass(value)},
        "commands": {command.name: flags_of(command) for command in commands()},
    }


if __name__ == "__main__":
    print(json.dumps(interface(), indent=1))
