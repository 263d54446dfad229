"""How many real boring logs give a PL, and why the rest do not.

    python verification/boring_logs.py FOLDER

Every XML file under the folder is read and assessed as `hazard liquefaction --pga 300` does it. A log whose water
table is not known is tried again with --water-table.
"""

import argparse
import re
from collections import Counter
from pathlib import Path

from hazard.errors import InputError
from hazard.files.ground.soil_columns import read_column, with_water_table
from hazard.files.parsing.text import InputFile
from hazard.soil.liquefaction import Rules, assess

PGA_GAL = 300.0
BLOW_COUNT = re.compile(r"<標準貫入試験_合計打撃回数>\s*[^<\s]")


def has_tests(path: Path) -> bool:
    """Found without the reader. A file that cannot even be decoded counts against it."""
    try:
        return bool(BLOW_COUNT.search(InputFile.read(path).text()))
    except InputError:
        return True


def kind_of(message: str) -> str:
    """The start of a message, without what differs from log to log."""
    text = re.sub(r"'[^']*'", "'…'", message)
    return re.split(r"[.:](?: |$)", re.sub(r"(?:-?\d+(?:\.\d+)?(?:, )?)+(?:\.\.\.)?", "#", text))[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--water-table", type=float, default=1.0, help="For logs that give none, in metres.")
    options = parser.parse_args()
    paths = sorted(path for path in options.folder.rglob("*") if path.suffix.lower() == ".xml")
    tested = [path for path in paths if has_tests(path)]
    if not tested:
        parser.error(f"{options.folder} holds no log with penetration tests")
    as_they_are = with_water = 0
    refusals, warnings = Counter[str](), Counter[str]()
    for path in tested:
        try:
            column = read_column(path)
            needs_water = column.water_table_m is None
            column = with_water_table(column, options.water_table if needs_water else None)
            said = [*column.remarks, *column.water_remarks, *assess(column, PGA_GAL, Rules()).warnings]
        except InputError as error:
            refusals[kind_of(error.cause)] += 1
            continue
        as_they_are += not needs_water
        with_water += 1
        warnings.update({kind_of(text.partition(": ")[2] if path.stem in text else text) for text in said})
    print(f"{len(paths):,} logs, of which {len(tested):,} have penetration tests.")
    for count, how in ((as_they_are, "no option"), (with_water, f"--water-table {options.water_table:g} where needed")):
        print(f"A result with {how}: {count:,} ({count / len(tested):.1%})")
    print(f"\nRefused:\n{with_water - as_they_are:7,}  the water table is not known, unless it is given")
    for cause, count in refusals.most_common():
        print(f"{count:7,}  {cause}")
    print("\nResults with a warning:")
    for cause, count in warnings.most_common():
        print(f"{count:7,}  {cause}")


if __name__ == "__main__":
    main()
