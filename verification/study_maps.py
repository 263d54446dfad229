"""Map Tsukisamu over Sapporo and Shimane's scenarios over Matsue by both methods, and print the table of docs/maps.md.

It needs J-SHIS's surface-ground files of the primary meshes 6441 and 5333 (Z-*-6441*.csv, Z-*-5333*.csv) in one folder.
"""

import argparse
from pathlib import Path

import hazard

SAPPORO, MATSUE = ("6441", "141.125,42.9167,141.5,43.1667"), ("5333", "133,35.3333,133.325,35.625")
# The highest class at the surface, anywhere in the prefecture: Shimane's section 3.5. Sapporo's text states none.
STUDIES = {
    "tsukisamu": (SAPPORO, ""),
    "shinji": (MATSUE, "7"),
    "shinjiko-south": (MATSUE, "6-"),
    "f55": (MATSUE, "6+"),
    "f56": (MATSUE, "7"),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--mesh", default="250m", help="of the waveform method; 500m or 1km thins its cells")
    parser.add_argument("--scenarios", default=",".join(STUDIES))
    parser.add_argument("--out", type=Path, default=Path("study-maps"))
    options = parser.parse_args()
    print("| Scenario | Study | Method | Cells | Nearest (km) | Bedrock | Surface | Cells in that class |")
    print("|---|---|---|---|---|---|---|---|")
    for name in options.scenarios.split(","):
        (primary, bounds), published = STUDIES[name]
        if not (files := sorted(options.folder.glob(f"Z-*-{primary}*.csv"))):
            parser.error(f"{options.folder} has no Z-*-{primary}*.csv")
        for method, mesh in (("simple", "250m"), ("waveform", options.mesh)):
            out = options.out / f"{name}-{method}"
            result = hazard.intensity_map(name, method=method, grid=f"{bounds},{mesh}", avs30=files[0], out=out)
            cells, top = result.map.query("case == 'max'").dropna(subset="intensity"), result.run["highest_class"]
            print(
                f"| {name} | {published} | {method} | {len(cells):,} of {mesh} | {cells.distance_km.min():.0f} "
                f"| {cells.bedrock_intensity.max():.2f} | **{top}** ({cells.intensity.max():.2f}) "
                f"| {(cells.intensity_class == top).sum():,} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
