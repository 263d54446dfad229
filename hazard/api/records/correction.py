"""The observed correction: the mean ratio of a site's recorded spectra to Noda's."""

import os
import re
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from hazard import report
from hazard.api.arguments import STANDARD_PERIODS_S, Numbers, Pairs, numbers, pairs
from hazard.api.psha.study import site_usage, split_overrides
from hazard.api.records.motion import damage_warnings, sampling_warnings
from hazard.arrays import Floats
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.entries import SET, Entry, placed
from hazard.files.parsing.in_memory import Name
from hazard.files.records.event_records import RecordedEvent, read_events, write_ratios
from hazard.files.records.record_files import read_record
from hazard.files.results.columns import arrow_table
from hazard.files.sites.site_files import bare_site, read_site
from hazard.files.trees.motion_specs import MotionReader
from hazard.geometry.sites import Sites
from hazard.ground_motion.base import SITE_INPUTS, Measure
from hazard.ground_motion.motion import GroundMotion
from hazard.motion.response import response_spectrum
from hazard.motion.waveform import VERTICAL, Origin, Waveform
from hazard.provenance import UNSTATED, UNVERIFIED, Provenance
from hazard.runs.delivery import Delivery, OutputOptions
from hazard.runs.pictures import rows_of
from hazard.runs.record import run_record
from hazard.runs.result import Result

MODEL = "noda2002"
MEANS = ("geometric", "arithmetic")
RATIOS_FILE = "observed_ratios.csv"
POINT_SOURCE_MJ = 7.0  # from here up, a fault is too large to be a point
LIKELY_RATIOS = (0.1, 10.0)  # of an event, averaged over periods
MAGNITUDE_SLACK = 0.5  # between the table and a record's header, which may be preliminary
UNUSED_SETTINGS = ("observed_ratios", "sigma", "truncation", "tails")


@collects_warnings
def correction(
    events: str | Path,
    *,
    site: Name | None = None,
    periods: Numbers | None = None,
    mean: str = "geometric",
    overrides: Pairs = None,
    **options: Unpack[OutputOptions],
) -> Result:
    """The tables `correction` (the means) and `event_ratios`, and observed_ratios.csv for a tree to name.

    `events` is a table with `magnitude` (JMA), `files`, and either `xeq_km` or `lon, lat, depth_km`.
    """
    delivery, (for_site, entries) = Delivery(**options), split_overrides(overrides)
    if mean not in MEANS:
        raise unknown("mean", mean, MEANS, Place("--mean"))
    if refused := [key for key in ("model", "damping", "observed_correction") if key in entries]:
        raise InputError(f"{refused[0]} cannot be set", f"The ratios are to {MODEL}'s 5%-damped spectra.", SET)
    site_input = bare_site(for_site) if site is None else read_site(site, for_site, Place("--site"))
    motion = MotionReader().motion(entries | {"model": Entry(MODEL, SET)}, SET)
    periods_s = np.array(numbers(STANDARD_PERIODS_S if periods is None else periods, "--periods"))
    recorded, table = read_events(Path(os.path.expanduser(events)), site_input.sites)
    rows: list[dict[str, Any]] = []
    used, origins = [table], []
    warnings = [f"--set {key} has no bearing on these ratios." for key in UNUSED_SETTINGS if key in entries]
    for event in recorded:
        with placed(event.place):
            waveform, files = _record(event)
            for name, sa_gal in _recorded_spectra(waveform, periods_s).items():
                noda_gal, limits = _noda(motion, event, _measures(name, periods_s), site_input.sites)
                rows.append({"event": event.id, "magnitude": event.mj, "xeq_km": event.xeq_km, "component": name})
                rows[-1] |= {"period_s": periods_s, "sa_gal": sa_gal, "noda_gal": noda_gal, "ratio": sa_gal / noda_gal}
        notes = _notes(event, waveform, limits) + sampling_warnings(waveform, periods_s)
        ratio = np.exp(np.mean([np.log(row["ratio"]) for row in rows[-2:] if row["event"] == event.id]))
        if not LIKELY_RATIOS[0] <= ratio <= LIKELY_RATIOS[1]:
            notes.append(f"The record is {ratio:.3g} times Noda's spectrum. Check its unit, magnitude and distance.")
        if {file.sha256 for file in files if file.standing == UNSTATED} & {file.sha256 for file in used}:
            notes.append("Its record is a copy of an earlier event's.")
        warnings += [f"Event {event.id}: {note}" for note in notes]
        used += files
        origins += [waveform.origin] if waveform.origin else []
    warnings += _sensor_warnings(origins)
    components = sorted({row["component"] for row in rows})
    means = [_mean(name, periods_s, rows, mean) for name in components]
    warnings += [f"No record has a {name} component, so a tree cannot correct {name} motion with these ratios."
                 for name in ("horizontal", "vertical") if name not in components]  # fmt: skip
    measures = [measure for name in components for measure in _measures(name, periods_s)]
    site_used, site_notes = site_usage(site_input, [motion], measures)
    settings = {"events": events, "site": site, "mean": mean, "set": pairs(overrides, "--set")}
    record = run_record(
        "correction", settings, [*used, *motion.provenance(measures), *site_used], warnings + site_notes
    )
    tables = {"correction": _stacked(means), "event_ratios": _stacked(rows)}
    source = f"{mean} mean ratio of the records of {len(recorded)} events to {MODEL} at the site."
    source += f" Events table sha256 {table.sha256}"
    ratios = {row["component"]: row["ratio"] for row in means}
    write = partial(write_ratios, periods_s=periods_s, ratios=ratios, standing=_standing(used), source=source)
    title = f"{site_input.sites.ids[0]}: recorded spectra over Noda's"
    plot = lambda: report.correction.draw_ratios(*map(rows_of, tables.values()), mean, title, record["notice"])
    return delivery.finish(tables, record, {"correction.png": plot}, {RATIOS_FILE: write})


def _record(event: RecordedEvent) -> tuple[Waveform, list[Provenance]]:
    """Here the events table's columns stand for the options that a reader's errors name."""
    try:
        return read_record(event.files, event.unit, event.dt_s)
    except InputError as error:
        if not re.search("--(unit|dt)", str(error)):
            raise
        remedy = (
            f"{error.remedy} For this command, the columns unit and dt_s of {event.place} stand for --unit and --dt."
        )
        raise InputError(error.cause, remedy, error.place) from None


def _sensor_warnings(origins: list[Origin]) -> list[str]:
    warnings = []
    if len(sensors := sorted({str(Origin(origin.station, "", origin.borehole)) for origin in origins})) > 1:
        warnings.append(
            f"The records are of different sensors, and are averaged as one site's: {', '.join(sensors[:12])}."
        )
    if any(origin.borehole for origin in origins):
        warnings.append(
            "Borehole records are taken as outcrop motion, which Noda's is. Remove the overburden's effect first."
        )
    return warnings


def _measures(component: str, periods_s: Floats) -> list[Measure]:
    return [Measure("SA", float(period), component) for period in periods_s]


def _recorded_spectra(waveform: Waveform, periods_s: Floats) -> dict[str, Floats]:
    """The horizontal is the geometric mean of the two."""
    spectra = dict(zip(waveform.components, response_spectrum(waveform.acc_gal, waveform.dt_s, periods_s), strict=True))
    if still := [name for name, sa_gal in spectra.items() if sa_gal.min() < 1e-12]:
        raise InputError(f"component {still[0]} shows no motion", "Leave it, or the event, out.")
    groups = {"horizontal": list(waveform.horizontals), "vertical": [name for name in spectra if name == VERTICAL]}
    return {
        key: np.exp(np.log([spectra[name] for name in names]).mean(axis=0)) for key, names in groups.items() if names
    }


def _noda(motion: GroundMotion, event: RecordedEvent, measures: list[Measure], site: Sites) -> tuple[Floats, list[str]]:
    """The median, and the limits of the model that the event lies beyond."""
    inputs = {"magnitude": np.array([event.mj]), "xeq_km": np.array([event.xeq_km])}
    inputs |= {name: site.parameter(name) for name in SITE_INPUTS}
    with placed(Place("--periods")):
        for measure in measures:
            motion.check(measure)
    motion.model.check_magnitudes(inputs["magnitude"])
    limits = [limit for limit, beyond in motion.outside(inputs).items() if beyond.any()]
    return np.exp(motion.predict(measures, inputs)[0][:, 0]), limits


def _notes(event: RecordedEvent, waveform: Waveform, limits: list[str]) -> list[str]:
    notes = damage_warnings(waveform)
    if len(waveform.horizontals) == 1:
        notes.append("Its one horizontal stands for the geometric mean of two.")
    if waveform.origin and waveform.origin.mj and abs(waveform.origin.mj - event.mj) > MAGNITUDE_SLACK:
        notes.append(f"The table's Mj {event.mj:g} is used, but the record's header says {waveform.origin.mj:g}.")
    if limits:
        notes.append(f"Extrapolated outside the range of {MODEL}: {'; '.join(limits)}.")
    if event.point_source and event.mj >= POINT_SOURCE_MJ:
        notes.append(f"The hypocentral distance stands for Xeq, which is rough at Mj {event.mj:g}. Give xeq_km.")
    return notes


def _mean(component: str, periods_s: Floats, rows: list[dict[str, Any]], mean: str) -> dict[str, Any]:
    ratios = np.array([row["ratio"] for row in rows if row["component"] == component])
    ratio = ratios.mean(axis=0) if mean == "arithmetic" else np.exp(np.log(ratios).mean(axis=0))
    sigma = np.log(ratios).std(axis=0, ddof=1) if len(ratios) > 1 else np.nan
    return {"component": component, "period_s": periods_s, "ratio": ratio, "sigma_ln": sigma, "events": len(ratios)}


def _stacked(rows: list[dict[str, Any]]) -> Any:
    """A table row for each period of each."""
    count = len(rows[0]["period_s"])
    return arrow_table({key: np.concatenate([np.broadcast_to(row[key], count) for row in rows]) for key in rows[0]})


def _standing(observations: list[Provenance]) -> str:
    """Derived, unless the events or records are themselves unverified. A tree reports Noda's standing itself."""
    return next((name for name in UNVERIFIED[::-1] if any(item.standing == name for item in observations)), "derived")
