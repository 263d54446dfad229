"""The result tables of a comparison with a design spectrum."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from hazard.arrays import Bools, Floats
from hazard.files.records.design_spectra import Design
from hazard.files.results.columns import arrow_table, table_of_rows
from hazard.report.rows import Rows
from hazard.scenario.comparison import ABOVE, ComparedSpectrum, exceeded_by

KEYS = ("kind", "name", "source", "case", "component")
EXCEEDANCES: dict[str, type] = dict.fromkeys((*KEYS, "periods_s"), object)
EXCEEDANCES |= dict.fromkeys(("largest_ratio", "at_period_s", "share_of_seeds", "any_seed_ratio"), float)
EXCEEDANCES |= {"any_seed_periods_s": object}


def design_table(
    design: Design, listed_s: Mapping[str, Floats], curves: Rows, scenarios: Sequence[ComparedSpectrum]
) -> pa.Table:
    """`curves` has the hazard at the design's own levels."""
    rows = []
    for component, periods_s in listed_s.items():
        for period_s, level in zip(periods_s, design.spectra[component].at(periods_s), strict=True):
            found = curves.where(component=component, period_s=period_s)
            poe, rate, outside = (
                found[key][0] if len(found) else np.nan for key in ("poe", "annual_rate", "outside_share")
            )
            above, share = exceeded_by(scenarios, component, period_s, level)
            rows.append(
                {"component": component, "period_s": period_s, "level": level, "unit": "gal"}
                | {"poe": poe, "annual_rate": rate, "exceeded_by": ", ".join(above), "share_of_seeds": share}
                | {"outside_share": outside, "damping": design.damping}
            )
    return table_of_rows(rows)


def spectra_table(design: Design, curves: Rows, uhs: Rows, scenarios: Sequence[ComparedSpectrum]) -> pa.Table:
    spectra = [_design_spectrum(design, component, curves) for component in design.spectra]
    for (component, poe), rows in uhs.groups("component", "poe"):
        spectra.append(ComparedSpectrum("uhs", f"{poe:g}", component, rows["period_s"], rows["level"], poe=poe))
    return pa.concat_tables(_spectrum_table(spectrum, design) for spectrum in (*spectra, *scenarios)).combine_chunks()


def exceedances_table(design: Design, scenarios: Sequence[ComparedSpectrum]) -> pa.Table:
    """The surest first."""
    rows = [row for scenario in scenarios if (row := _exceedance(scenario, design))]
    rows.sort(key=lambda row: (-np.nan_to_num(row["share_of_seeds"], nan=np.inf), -row["any_seed_ratio"]))
    return arrow_table({key: np.array([row[key] for row in rows], kind) for key, kind in EXCEEDANCES.items()})


def _design_spectrum(design: Design, component: str, curves: Rows) -> ComparedSpectrum:
    """With its probability wherever that was computed."""
    spectrum, found = design.spectra[component], curves.where(component=component)
    poes = dict(zip(found["period_s"], found["poe"], strict=True))
    periods_s = np.union1d(spectrum.periods_s, found["period_s"])
    poe = np.array([poes.get(period_s, np.nan) for period_s in periods_s])
    return ComparedSpectrum("design", design.provenance.name, component, periods_s, spectrum.at(periods_s), poe=poe)


def _spectrum_table(spectrum: ComparedSpectrum, design: Design) -> pa.Table:
    seeds, ratio = spectrum.realisations, spectrum.level / spectrum.design_level(design.spectra)
    return arrow_table(
        {key: getattr(spectrum, key) for key in (*KEYS, "poe", "period_s", "level")}
        | {"mean": seeds.mean(axis=0), "low": seeds.min(axis=0), "high": seeds.max(axis=0), "unit": "gal"}
        | {"ratio_to_design": ratio, "exceeds_design": ratio > ABOVE, "damping": design.damping}
    )


def _exceedance(scenario: ComparedSpectrum, design: Design) -> dict[str, Any] | None:
    """Where a scenario is above the design spectrum, or, of waveforms, where any seed is."""
    limit = scenario.design_level(design.spectra)
    ratios, kept = np.nan_to_num(scenario.realisations / limit), np.nan_to_num(scenario.level / limit)
    if not (ratios > ABOVE).any():
        return None
    return {key: getattr(scenario, key) for key in KEYS} | {
        "periods_s": _spans(scenario.period_s, kept > ABOVE),
        "largest_ratio": kept.max(),
        "at_period_s": scenario.period_s[kept.argmax()],
        "share_of_seeds": np.nan if scenario.seeds is None else (ratios > ABOVE).any(axis=1).mean(),
        "any_seed_ratio": ratios.max(),
        "any_seed_periods_s": _spans(scenario.period_s, ratios.max(axis=0) > ABOVE),
    }


def _spans(periods_s: Floats, above: Bools) -> str:
    """Such as "0.1–0.3, 2"."""
    edges = np.flatnonzero(np.diff(above, prepend=False, append=False)).reshape(-1, 2)
    return ", ".join("–".join(dict.fromkeys(f"{periods_s[i]:g}" for i in (first, after - 1))) for first, after in edges)
