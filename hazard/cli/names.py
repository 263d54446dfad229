"""hazard list"""

from hazard.cli import options
from hazard.cli.command import Command, aligned, records

COMMANDS = [
    Command(
        "list",
        "list_names",
        "The shipped sites, trees, soil columns, scenarios and models.",
        "",
        [*options.PLUGIN, *options.PRINTING],
        lambda result: aligned([list(row.values()) for row in records(result, "names")], left=3),
        lambda result: {"names": records(result, "names")},
    )
]
