"""hazard report"""

from hazard.cli import options
from hazard.cli.command import Command, records
from hazard.cli.options import argument, option

COMMANDS = [
    Command(
        "report",
        "write_report",
        "One HTML page of the results in a folder. It lists their inputs and commands, works offline and prints on A4.",
        "hazard-out --language ja",
        [
            *argument("folder", str, "Where other commands wrote their results. Default: hazard-out.", "DIR", None),
            *option("language", str, "en (default) or ja.", "NAME"),
            *option("site", str, "Of several sites, the one to show in detail. Default: the first.", "ID"),
            *options.PLUGIN,
            *option("out", str, "The folder for report.html. Default: that of the results.", "DIR"),
            *options.NO_PLOT,
            *options.PRINTING,
        ],
        lambda result: [result.run["report"]],
        lambda result: {"sections": records(result, "sections")},
    )
]
