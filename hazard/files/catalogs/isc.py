"""The ISC Bulletin's CSV: a table inside a web page, whose rows go on for as many magnitudes as an event has."""

import re
from collections.abc import Sequence

from hazard.files.catalogs.values import first_wanted
from hazard.files.parsing.text import InputFile

ISC_HEADER = re.compile(r"^ *EVENTID *,.*,AUTHOR *,TYPE *,MAG *$", re.MULTILINE)


def isc_as_table(file: InputFile, wanted_types: Sequence[str]) -> InputFile:
    """With one magnitude to an event, and every row on its own line number."""
    lines = file.text().split("\n")
    first = next(number for number, line in enumerate(lines) if ISC_HEADER.match(line))
    origin = lines[first].split(",")[:-3]
    rows = [line if line.startswith("#") else "" for line in lines[:first]]
    rows.append(",".join([*origin, "magnitude_author", "magnitude_type", "magnitude"]))
    within_table = True
    for line in lines[first + 1 :]:
        heading = line.lstrip().startswith("EVENTID")  # downloads are often joined end to end
        within_table = heading or (within_table and line.strip() != "STOP")
        if heading or not within_table or "," not in line or line.startswith("#"):
            rows.append("")
            continue
        cells = line.split(",")
        cells += [""] * (len(origin) + 3 - len(cells))
        magnitudes = [cells[at : at + 3] for at in range(len(origin), len(cells) - 2, 3)]
        chosen = magnitudes[first_wanted([size_type for _, size_type, _ in magnitudes], wanted_types)]
        rows.append(",".join([*cells[: len(origin)], *chosen]))
    return InputFile(file.path, "\n".join(rows).encode())
