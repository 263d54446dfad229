"""Intensity maps, as whole commands with their pictures.

The simple method on a million cells against the import floor (target: 5 times), and the waveform method on 2,000
cells, each with a column of its own, for three rupture cases (target: about 300 s on 2 cores). Each must stay under
2 GB. A quarter of the cells is run too, to show that time is linear in them.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from timing import FLOOR, HAZARD, once, warm

from hazard.geometry import mesh_codes


def cell_codes(count):
    """250 m cells in a square about Sapporo."""
    side, cell = int(np.ceil(np.sqrt(count))), mesh_codes.cell_of(10)
    row, column = np.divmod(np.arange(count), side)
    lon, lat = 141.35 + (column - side // 2 + 0.5) * cell.step_lon, 43.05 + (row - side // 2 + 0.5) * cell.step_lat
    return mesh_codes.codes_at(lon, lat, 10)


def simple_command(folder, count):
    path, values = folder / f"avs30-{count}.csv", np.random.default_rng(0).uniform(120, 700, count)
    np.savetxt(path, np.c_[cell_codes(count), values], "%d,%.1f", header="CODE,AVS")
    return [*HAZARD, "map", "tsukisamu", "--method", "simple", "--avs30", path]


def waveform_command(folder, count):
    """Columns of ten layers, stiffer with depth."""
    random, rows = np.random.default_rng(0), ["mesh_code,thickness_m,soil,spt_n"]
    for code in cell_codes(count):
        soils = random.choice(["fine_sand", "medium_sand", "silt", "clay", "gravel"], 10)
        rows += [
            f"{code},{random.uniform(1, 4):.1f},{soil},{random.integers(4, 12) + 3 * i}" for i, soil in enumerate(soils)
        ]
        rows.append(f"{code},,base,")
    (path := folder / f"columns-{count}.csv").write_text("\n".join(rows))
    return [*HAZARD, "map", "tsukisamu", "--method", "waveform", "--column", path, "--water-table", 2]


def report(method, costs):
    (none, start), (few, quarter), (many, whole) = costs.items()
    growth = (whole.seconds - start.seconds) / (many - none) / ((quarter.seconds - start.seconds) / (few - none))
    print(f"{method}: {many:,} cells in {whole.seconds:.1f} s and {whole.megabytes:.0f} MB", end="; ")
    print(f"{few:,} in {quarter.seconds:.1f} s; {none} in {start.seconds:.1f} s.")
    print(f"{method}: a further cell costs {growth:.2f} times as much in the larger map (1 is linear).", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--simple", type=int, default=1_000_000, help="cells; 0 skips the method")
    parser.add_argument("--waveform", type=int, default=2000, help="cells; 0 skips the method")
    parser.add_argument("--repeats", type=int, default=3, help="of the simple method")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if count := options.simple:
            commands = {size: simple_command(Path(name), size) for size in (4, count // 4, count)}
            costs = warm({"floor": FLOOR} | commands, options.repeats)
            floor = costs.pop("floor")
            report("simple", costs)
            print(
                f"simple: {costs[count].seconds / floor.seconds:.1f} times the import floor of {floor.seconds:.2f} s."
            )
        if count := options.waveform:
            once(waveform_command(Path(name), 4))  # compiles
            report("waveform", {size: once(waveform_command(Path(name), size)) for size in (4, count // 4, count)})


if __name__ == "__main__":
    main()
