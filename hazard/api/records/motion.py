"""What is measured on one record."""

from pathlib import Path
from typing import Unpack

import numpy as np
import pyarrow as pa

from hazard import report
from hazard.api.arguments import Numbers, items, within
from hazard.arrays import Floats
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place
from hazard.files.parsing.text import number_at
from hazard.files.records.record_files import read_record
from hazard.files.records.records_in_memory import RecordInput, record_names
from hazard.files.results.columns import along, arrow_table
from hazard.motion.measures import intensity_class, jma_intensity, reported_intensity, velocity_cm_s
from hazard.motion.response import response_spectrum
from hazard.motion.waveform import Waveform
from hazard.runs.delivery import Delivery, OutputOptions
from hazard.runs.pictures import rows_of
from hazard.runs.record import run_record
from hazard.runs.result import Result

_STEPS = (10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 24, 26, 28, 30, 33, 36, 40, 45, 50, 55, 60, 65, 70, 75, 80, 90)
USUAL_PERIODS_S = (*(step / scale for scale in (1000, 100, 10) for step in _STEPS if step / scale >= 0.02), 10.0)
MAX_PERIODS, MAX_PERIOD_S = 5000, 100.0
CUT_SHORT = 0.5  # of the peak, within the last second
HIGHEST_USUAL_DAMPING = 0.3
LONGEST_USUAL_STEP_S = 0.02


@collects_warnings
def motion_measures(
    files: RecordInput,
    *,
    periods: Numbers | None = None,
    damping: float = 0.05,
    unit: str | None = None,
    dt: float | None = None,
    site: str | None = None,
    case: str | None = None,
    surface: str | None = None,
    **options: Unpack[OutputOptions],
) -> Result:
    """The tables `peaks`, `intensity` and `response` of one record. Several files are its components.

    `unit` and `dt` (s) are for files that state none. `site`, `case` and `surface` choose from a `waveforms` table.
    """
    delivery, periods_s = Delivery(**options), spectral_periods(periods)
    if not 0 <= (damping := number_at(damping, "value", Place("--damping"))) < 1:
        raise InputError(f"{damping:g} is out of range", "Give a fraction: 0.05 for 5%.", Place("--damping"))
    names = record_names(files, "files")
    waveform, used = read_record(names, unit, dt, site=site, case=case, surface=surface)
    sa_gal = response_spectrum(waveform.acc_gal, waveform.dt_s, periods_s, damping)
    tables = measure_tables(waveform, periods_s, sa_gal, damping)
    settings = {"files": names, "damping": damping, "unit": unit, "dt_s": waveform.dt_s}
    settings |= {"site": site, "case": case, "surface": surface}
    warnings = record_warnings(waveform) + sampling_warnings(waveform, periods_s)
    if damping > HIGHEST_USUAL_DAMPING:
        warnings.append(
            f"--damping {damping:g} is {100 * damping:g}% of critical. For {damping:g}%, give {damping / 100:g}."
        )
    record = run_record("motion", settings, used, warnings)
    title = ", ".join([Path(names[0]).name, *(str(key) for key in (site, case, surface) if key is not None)])
    plots = {
        "motion.png": lambda: report.records.draw_record(
            waveform, *map(rows_of, tables.values()), title, record["notice"]
        )
    }
    return delivery.finish(tables, record, plots)


def spectral_periods(periods: Numbers | None) -> Floats:
    """Ascending. PGA is period 0."""
    given, place = USUAL_PERIODS_S if periods is None else items(periods), Place("--periods")
    values = {0.0 if str(item).strip().upper() == "PGA" else number_at(item, "period", place) for item in given}
    if not 0 < len(values) <= MAX_PERIODS:
        raise InputError(f"there are {len(values)} periods", f"Give from 1 to {MAX_PERIODS}.", place)
    return np.array(sorted(value and within(value, "--periods", 0, MAX_PERIOD_S * (1 + 1e-9)) for value in values))


def measure_tables(waveform: Waveform, periods_s: Floats, sa_gal: Floats, damping: float = 0.05) -> dict[str, pa.Table]:
    names, acc_gal, intensity = list(waveform.components), waveform.acc_gal, np.array([jma_intensity(waveform)])
    per_radian_s = periods_s / (2 * np.pi)
    return {
        "peaks": arrow_table({
            "component": names,
            "pga_gal": np.abs(acc_gal).max(axis=1),
            "pgv_cm_s": np.abs(velocity_cm_s(acc_gal, waveform.dt_s)).max(axis=1),
        }),
        "intensity": arrow_table({
            "intensity": intensity,
            "reported_intensity": reported_intensity(intensity),
            "intensity_class": intensity_class(intensity),
        }),
        "response": arrow_table({
            "component": along(0, 2, names),
            "damping": damping,
            "period_s": periods_s,
            "sa_gal": sa_gal,
            "psv_cm_s": sa_gal * per_radian_s,
            "sd_cm": sa_gal * per_radian_s**2,
        }),
    }  # fmt: skip


def record_warnings(waveform: Waveform) -> list[str]:
    warnings = []
    if not waveform.horizontals:
        warnings.append("The record has no horizontal component: the peaks and spectrum are the vertical's.")
    if (count := len(waveform.components)) < 3:
        warnings.append(f"JMA intensity takes three components. From {count}, it may be too low.")
    return warnings + damage_warnings(waveform)


def sampling_warnings(waveform: Waveform, periods_s: Floats) -> list[str]:
    shortest_s = 2 * waveform.dt_s
    if waveform.dt_s > LONGEST_USUAL_STEP_S * 1.001 and (periods_s < shortest_s).any():
        return [
            f"With a step of {waveform.dt_s:g} s the record holds no period under {shortest_s:g} s, "
            "so its peak and its spectrum there may be too low. Check the step."
        ]
    return []


def damage_warnings(waveform: Waveform) -> list[str]:
    """Signs of damage that a file with no sample count cannot otherwise show."""
    warnings, acc_gal = [], waveform.acc_gal
    offset_gal = acc_gal.mean(axis=1, keepdims=True)
    swing_gal = np.abs(acc_gal - offset_gal)
    if swing_gal[:, -round(1 / waveform.dt_s) :].max() > CUT_SHORT * swing_gal.max():
        warnings.append("The record ends in strong shaking: it may be truncated.")
    elif swing_gal[:, : max(2, round(0.05 / waveform.dt_s))].max() > CUT_SHORT * swing_gal.max():
        warnings.append("The record starts in strong shaking: its beginning may be missing.")
    if (np.abs(offset_gal[:, 0]) > 0.02 * swing_gal.max(axis=1)).any():
        warnings.append(
            f"The record has an offset of {np.abs(offset_gal).max():.3g} gal, which PGA and spectra include."
        )
    return warnings
