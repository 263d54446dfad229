"""J-SHIS deep structure: the depths of the layers by cell (LYRD), with the properties of each layer (PYS)."""

import re
from functools import cache
from pathlib import Path

import numpy as np

from hazard.errors import InputError, Place
from hazard.files.ground.cell_ground import ByCell
from hazard.files.ground.deep_profiles import MAX_DELAY_S, RANGES
from hazard.files.parsing.tables import read_table
from hazard.files.parsing.text import InputFile
from hazard.files.sites.place_tables import ALIASES, Located, places_of, refuse, refuse_repeats
from hazard.geometry.mesh_codes import codes_at
from hazard.geometry.places import Places
from hazard.motion.layers import DeepProfile
from hazard.provenance import Provenance

LARGE_BYTES = 20_000_000
PROPERTIES = {"svs": "vs_m_s", "svp": "vp_m_s", "sro": "density_g_cm3", "sqs": "qs", "sqp": "qp"}
LAYERING = Provenance(
    "layering of the J-SHIS deep structure", "assumed", "Dn is the base of layer n, and the next is the half-space"
)


def properties_beside(depths: Path) -> Path | None:
    """The PYS file of a LYRD file, or None if this is not one. The files of single meshes share the national PYS."""
    if re.search(r"DEEP-LYRE", depths.name, re.IGNORECASE):
        raise InputError(f"{depths.name} holds elevations", "Give the LYRD file, of depths.", Place("--profile"))
    if not (found := re.search(r"LYRD|(?<=deep-)lyrd", depths.name)):
        return None
    start = depths.name[: found.start()] + ("PYS" if found[0].isupper() else "pys")
    names = dict.fromkeys((start + depths.name[found.end() :], start + depths.suffix, start + ".csv"))
    for name in names:
        if (path := depths.with_name(name)).is_file():
            return path
    if not depths.exists():
        raise InputError(f"there is no file {depths}", "Check its name and folder.", Place("--profile"))
    remedy = "Put it there, or name it with --profile-layers."
    raise InputError(f"{start}.csv, which has the layers' properties, is not beside it", remedy, Place(str(depths)))


def read_jshis_deep(depths: str | Path, properties: str | Path, cells: Places, tokyo: bool) -> ByCell[DeepProfile]:
    """The profiles under these cells."""
    table = read_table(_near(Path(depths), cells), ["mesh_code", "d1"], ALIASES)
    table.pass_over("s0")  # the ground's surface. The profile starts at D0, the top of layer 1
    layers, source = _properties(Path(properties))
    numbers = sorted(int(name[1:]) for name in table.columns if re.fullmatch(r"d[1-9]\d?", name))
    if missing := [number for number in numbers if number not in layers]:
        raise InputError(f"layer {missing[0]} has no properties", "Use the PYS file of the same version.", table.header)
    places = places_of(table, tokyo)
    refuse_repeats(table, places)
    bases_m = np.column_stack([table.numbers(f"d{number}", blank=True) for number in numbers])
    top_m = np.nan_to_num(table.numbers("d0", blank=True)) if "d0" in table.columns else np.zeros(len(places))
    thickness_m = np.diff(np.fmax.accumulate(np.column_stack([top_m, bases_m]), axis=1), axis=1)
    rising = bases_m < top_m[:, None] + np.cumsum(thickness_m, axis=1) - 1.0
    refuse(table, rising.any(axis=1), "a layer ends above the one before it", "Give depths (LYRD), not elevations.")
    delay_s = np.nansum(thickness_m / [layers[number][0] for number in numbers], axis=1)
    profiles: list[DeepProfile] = []

    @cache
    def number_of(rows: tuple[tuple[float, ...], ...]) -> int:
        profiles.append(DeepProfile(*zip(*rows, strict=True)))
        return len(profiles) - 1

    index = np.full(len(places), np.nan)
    for row in np.setdiff1d(places.locate(*cells.lon_lat)[0], [-1]):
        if len(defined := np.flatnonzero(~np.isnan(bases_m[row]))):
            if delay_s[row] > MAX_DELAY_S:
                cause = f"an S wave takes {delay_s[row]:.0f} s to cross the layers"
                raise InputError(cause, "Give depths in m, and '-' for none.", table.place(row))
            above = [(float(h), *layers[n]) for n, h in zip(numbers, thickness_m[row], strict=True) if h > 0]
            last = numbers[defined[-1]]
            index[row] = number_of((*above, (0.0, *layers.get(last + 1, layers[last]))))
    return ByCell(profiles, Located(places, index, (table.provenance("deep structure"), source, LAYERING)))


def _properties(path: Path) -> tuple[dict[int, tuple[float, ...]], Provenance]:
    table = read_table(InputFile.read(path, Place("--profile-layers")), ["stn", *PROPERTIES])
    values = {name: table.numbers(name) / (1000 if name == "sro" else 1) for name in PROPERTIES}
    for name, by_layer in values.items():
        low, high = RANGES[PROPERTIES[name]]
        outside = (by_layer < low) | (by_layer > high)
        refuse(table, outside, f"{name.upper()} is out of range", "Give m/s, and SRO in kg/m³.")
    refuse(table, values["svp"] < 1.16 * values["svs"], "no solid has this SVP and SVS", "Are they swapped?")
    numbers = table.numbers("stn")
    repeated = ~np.isin(np.arange(len(numbers)), np.unique(numbers, return_index=True)[1])
    refuse(table, repeated | (numbers % 1 > 0), "STN is repeated, or not whole", "Give each layer its own number.")
    rows = np.column_stack(list(values.values())).tolist()
    return dict(zip(map(int, numbers), map(tuple, rows), strict=True)), table.provenance("deep layers")


def _near(path: Path, cells: Places) -> InputFile:
    """The national file has nearly a gigabyte, so the rows of distant primary meshes are blanked as it is read."""
    if not path.is_file() or path.stat().st_size < LARGE_BYTES:
        return InputFile.read(path, Place("--profile"))
    lon, lat = cells.lon_lat
    codes = np.unique([codes_at(lon + x, lat + y, 4) for x in (-0.01, 0.01) for y in (-0.01, 0.01)])
    near, data = {str(code).encode() for code in codes}, bytearray()
    with path.open("rb") as stream:
        for line in stream:
            data += b"\n" if line[:4].isdigit() and line[:4] not in near else line
    return InputFile(path, bytes(data))
