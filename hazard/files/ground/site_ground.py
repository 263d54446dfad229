"""The deep profile and the soil columns that sites name, or that are given for all of them."""

from typing import Any

import numpy as np

from hazard.arrays import Floats
from hazard.errors import Place
from hazard.files.ground.deep_profiles import DEFAULT_PROFILE, read_profile
from hazard.files.ground.soil_columns import read_column
from hazard.files.parsing.entries import Entry
from hazard.files.parsing.in_memory import Name
from hazard.files.sites.site_files import SiteInput
from hazard.motion.layers import DeepProfile
from hazard.provenance import Provenance
from hazard.soil.column import Column
from hazard.soil.ground import BEDROCK_MISMATCH


def read_site_profile(site_input: SiteInput, profile: Name | None) -> tuple[DeepProfile, list[Provenance], list[str]]:
    """The one asked for, else the site's own, else the generic one."""
    if profile is not None:
        layers, used, notes = read_profile(profile, Place("--profile"))
    elif entry := site_input.profile:
        layers, used, notes = read_profile(str(entry.value), entry.place)
        used += [entry.provenance] if entry.provenance else []
    else:
        layers, used, notes = read_profile(DEFAULT_PROFILE)
    top_m_s = layers.vs_m_s[0]
    has_soil = site_input.column is not None or any(site_input.columns)
    stated = {"vs_km_s": 1000} if has_soil else {"vs30_m_s": 1, "vs_km_s": 1000}  # with their factors to m/s
    for key, factor in stated.items():
        ratios = site_input.sites.parameters.get(key, np.empty(0)) * factor / top_m_s
        if (np.abs(np.log(ratios)) > np.log(BEDROCK_MISMATCH)).any():
            ground = "the deep profile's top" if profile or site_input.profile else "the generic deep profile"
            notes.append(f"Waveforms are on {ground}, of Vs {top_m_s:g} m/s: the site's {key} is not used.")
            break
    return layers, used, notes


def read_site_columns(site_input: SiteInput, column: Name | None) -> tuple[tuple[Column, ...], Floats]:
    """The distinct columns, and the number of each site's, or -1. `column` is for every site; failing that, each has
    its row's, or the site file's."""
    count = len(site_input.sites)
    entries = [in_row or site_input.column for in_row in site_input.columns or [None] * count]
    entries = entries if column is None else [Entry(column, Place("--column"))] * count
    numbers: dict[Any, int] = {}
    columns: list[Column] = []
    for entry in entries:
        if entry and numbers.setdefault((entry.value, entry.place.file), len(columns)) == len(columns):
            columns.append(read_column(entry.value, entry.place))
    index = [numbers[entry.value, entry.place.file] if entry else -1 for entry in entries]
    return tuple(columns), np.array(index, float)
