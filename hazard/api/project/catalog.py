"""From an earthquake catalog to a table of zones."""

import math
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Unpack

import numpy as np

from hazard import report
from hazard.api.arguments import Numbers, items, numbers, within
from hazard.api.project import catalog_doubts as doubts
from hazard.api.project.catalog_selection import Selection, scale_named, stated_periods
from hazard.arrays import Bools, Ints
from hazard.cautions import collects_warnings
from hazard.errors import InputError, Place
from hazard.files.parsing.shipped import find_data
from hazard.files.parsing.text import InputFile
from hazard.files.results import catalog_tables
from hazard.files.trees.outlines import read_outlines
from hazard.provenance import Provenance
from hazard.runs.delivery import Delivery, OutputOptions
from hazard.runs.record import Record, run_record
from hazard.runs.result import Result
from hazard.seismicity.completeness import Periods, complete_magnitude, complete_periods
from hazard.seismicity.declustering import mainshocks
from hazard.seismicity.events import decimal_years
from hazard.seismicity.zones import Observation, ZoneFit, fit_zone

M_MAX_FLOORS = (6.8, 7.3)
FLOORS_SOURCE = "Hokkaido Electric Power, seismic hazard analysis for the Tomari plant; JMA magnitudes"


@collects_warnings
def catalog(
    files: str | Path | Iterable[str | Path],
    *,
    zones: str | Path,
    min_magnitude: float = 5.0,
    rate_from: float | None = None,
    start: float | str | date | None = None,
    end: float | str | date | None = None,
    min_depth: float | None = None,
    max_depth: float | None = None,
    kinds: str | Iterable[str] = "earthquake",
    magnitude_types: str | Iterable[str] | None = None,
    magnitude_scale: str | None = None,
    decluster: bool = True,
    completeness: str | Mapping[float, float] | None = None,
    m_max_floors: Numbers = M_MAX_FLOORS,
    min_events: int = 10,
    magnitude_step: float | None = None,
    **options: Unpack[OutputOptions],
) -> Result:
    """Each zone's b, rate, Mmax and depth: the tables `zones`, `recurrence`, `completeness` and `events`.

    `files` are catalogs; where two list the same earthquake, the first gives it. `zones` is a file of outlines.
    `min_magnitude` is the smallest that is fitted, and `rate_from` is the m_min of the table, where the hazard should
    start above that. `start` and `end` are years or dates, both included. `min_depth` and `max_depth` are in km.
    `kinds` and `magnitude_types` are the names to keep, or "all"; of an event's several magnitudes, the first type
    listed is taken. `magnitude_scale`, Mj or Mw, says what the magnitudes are, and never converts them.
    `magnitude_step` is what they were rounded to; by default it is found from them. `decluster` removes fore- and
    aftershocks. `completeness` is "auto", or the magnitude that is complete from each year, as {1926: 6, 1965: 5}; by
    default, all from `start`. `m_max_floors` is the least Mmax of one or two models. A zone with fewer than
    `min_events` takes the b and depths of all zones together.
    """
    delivery, scale = Delivery(**options), scale_named(magnitude_scale)
    paths = [Path(files)] if isinstance(files, str | Path) else [Path(file) for file in files]
    min_magnitude, least = within(min_magnitude, "--min-magnitude", -5, 10), int(within(min_events, "--min-events", 1))
    floors = numbers(m_max_floors, "--m-max-floors", 10, may_be_empty=True) or [-math.inf]
    if len(floors) > 2:
        raise InputError(f"{len(floors)} floors are given", "Give one, two or none.", Place("--m-max-floors"))
    outlines = read_outlines(InputFile.read(find_data(str(zones), Place("--zones")), Place("--zones")))
    if not outlines.by_id:
        raise InputError("there are no zones", "Add a polygon for each.", Place(outlines.provenance.file, 1))

    if not isinstance(magnitude_types, str | None):
        magnitude_types = list(magnitude_types)
    chosen = Selection.read(paths, scale, magnitude_types)
    first, last = chosen.period(start, end)
    chosen.by_name(kinds, magnitude_types)
    chosen.without_repeats()
    as_read, swapped = chosen.events, list(doubts.swapped_coordinates(chosen.events, outlines.by_id.values()))
    chosen.by_depth(min_depth, max_depth)
    unrounded = chosen.events.magnitude
    step, lowest = chosen.rounded(min_magnitude, magnitude_step)
    small_too, all_years = chosen.events, decimal_years(chosen.events.seconds)
    all_members = {zone: small_too.within(outline) for zone, outline in outlines.by_id.items()}
    large, in_period = small_too.magnitude >= lowest, (all_years >= first) & (all_years < last)
    chosen.keep(large, f"of magnitude {lowest:g} or more", "Lower --min-magnitude.")
    if decluster:
        chosen.check_dating()
    # Before the cut in time and place, so that a mainshock just outside still claims its aftershocks.
    main = (mainshocks(chosen.events) if decluster else np.ones(len(chosen.events), bool))[in_period[large]]
    chosen.keep(in_period[large], f"from {first:.6g} to {last:.6g}", "Widen --start and --end.")
    kept = large & in_period
    events, years, renumbered = chosen.events, all_years[kept], kept.cumsum() - 1
    members = {zone: renumbered[rows[kept[rows]]] for zone, rows in all_members.items()}
    memberships = np.bincount(np.concatenate(list(members.values())), minlength=len(events))
    if not (zoned := memberships > 0).any():
        cause = f"none of the {len(events):,} selected events lies in a zone"
        remedy = swapped[0] if swapped else "Check that outlines and catalog cover the same ground."
        raise InputError(cause, remedy, Place("--zones"))
    scale = chosen.scale_of(events.magnitude_type[zoned].tolist(), scale)

    def limit(rows: Ints | Bools) -> float:
        return complete_magnitude(small_too.magnitude[rows][in_period[rows]], step)

    overall = limit(np.bincount(np.concatenate(list(all_members.values())), minlength=len(small_too)) > 0)
    independent = zoned & main
    estimated = complete_periods(
        events.magnitude[independent], years[independent], float(np.fmax(lowest, overall)), first, last
    )
    periods = _periods(completeness, estimated, lowest, first, last, chosen.warnings)
    watch = Observation(lowest, step, periods, last)
    counted = independent & watch.counted(events.magnitude, years)

    def fit(rows: Ints, region: ZoneFit | None) -> ZoneFit:
        m_max, rows = events.magnitude[rows].max(initial=max(floors[0], lowest)), rows[counted[rows]]
        return fit_zone(events.magnitude[rows], years[rows], events.depth_km[rows], watch, m_max, least, region)

    region = fit(np.flatnonzero(zoned), None)
    fits = {zone: fit(rows, region) for zone, rows in members.items()}
    unrounded = np.round(unrounded[kept], 3)
    largest = np.array([unrounded[rows].max() if len(rows) else np.nan for rows in members.values()])
    limits = [limit(rows) for rows in all_members.values()]

    chosen.counts |= {"in a zone": int(zoned.sum())} | ({"mainshocks": int(independent.sum())} if decluster else {})
    chosen.counts["counted"] = int(counted.sum())
    _report_thin(fits, region, least, chosen)
    outside_period = [small_too.magnitude[rows[~in_period[rows]]].max(initial=lowest) for rows in all_members.values()]
    m_max = np.fmax(largest, max(floors[0], lowest))
    chosen.warnings += [
        *swapped,
        *doubts.uncovered_zones(as_read, outlines.by_id, fits),
        *doubts.silent_years(decimal_years(as_read.seconds), periods[0][1], last),
        *doubts.missing_small_events(events.magnitude[counted], periods[0][0]),
        *doubts.doubtful_events(events, counted, memberships, max_depth),
        *doubts.unusual_b(fits),
        *doubts.exceeding("Events outside the period exceed m_max", fits, outside_period, m_max),
        *doubts.exceeding(f"Complete only above magnitude {periods[0][0]:g}", fits, limits, periods[0][0]),
    ]
    if completeness is not None and periods is not estimated:
        chosen.warnings += doubts.hopeful_completeness(events.magnitude[independent], years[independent], periods, last)
    if rate_from is not None:
        rate_from = within(rate_from, "--rate-from", min(lowest - step / 2, min_magnitude) - 1e-9, m_max.min())
    if tuple(floors) == M_MAX_FLOORS:
        standing = "assumed" if scale == "Mw" else "published"
        chosen.inputs.append(
            Provenance(f"Mmax floors 6.8 and 7.3{' as Mw' * (scale == 'Mw')}", standing, FLOORS_SOURCE)
        )

    settings: Record = {"files": paths, "zones": zones, "min_magnitude": min_magnitude, "start": start, "end": end}
    settings |= {
        "min_depth": min_depth,
        "max_depth": max_depth,
        "kinds": items(kinds),
        "magnitude_scale": scale or None,
    }
    settings |= {"magnitude_types": magnitude_types, "decluster": decluster, "completeness": completeness}
    settings |= {"m_max_floors": [floor for floor in floors if floor > 0], "min_events": least, "rate_from": rate_from}
    settings["magnitude_step"] = magnitude_step
    record = run_record("catalog", settings, [*chosen.inputs, outlines.provenance], chosen.warnings)
    record |= {"selection": chosen.counts, "period": [first, last], "magnitude_step": step}
    tables = {
        "zones": catalog_tables.zones_table(fits, watch, scale, largest, floors, limits, rate_from),
        "recurrence": catalog_tables.recurrence_table(fits),
        "completeness": catalog_tables.completeness_table({"used": periods, "estimated": estimated}, last),
        "events": catalog_tables.events_table(events, main, counted),
    }
    label, notice = scale or "Magnitude", record["notice"]
    depths = {zone: events.depth_km[rows[counted[rows]]] for zone, rows in members.items()}
    plots = {
        "epicentres.png": lambda: report.seismicity.draw_epicentres(events, counted, outlines.by_id, label, notice),
        "magnitude_frequency.png": lambda: report.seismicity.draw_recurrence(fits, label, notice),
        "completeness.png": lambda: report.seismicity.draw_completeness(
            years[independent], events.magnitude[independent], watch, estimated, notice
        ),
    }
    if not math.isnan(region.depth_km):
        plots["depths.png"] = lambda: report.seismicity.draw_depths(depths, fits, notice)
    return delivery.finish(tables, record, plots)


def _periods(
    asked: object, estimated: Periods, lowest: float, first: float, last: float, warnings: list[str]
) -> Periods:
    if asked is not None:
        return estimated if str(asked).lower() == "auto" else stated_periods(asked, lowest, first, last, warnings)
    if estimated != [(lowest, first)]:
        pairs = ",".join(f"{year:.6g}:{size:g}" for size, year in estimated)
        warnings.append(
            f"All events were counted from {first:.6g}, but the catalog looks complete only as {pairs} "
            "(year:magnitude), so rates may be too low. Use --completeness auto, or give your own."
        )
    return [(lowest, first)]


def _report_thin(fits: dict[str, ZoneFit], region: ZoneFit, least: int, chosen: Selection) -> None:
    def listed(zones: Iterable[str]) -> str:
        return ", ".join(f"{zone} ({fits[zone].counts.sum():.0f})" for zone in zones)

    if thin := listed(zone for zone, fit in fits.items() if not fit.own_b):
        outcome = f"They take the b of all zones together, {region.b:.2f}" if region.own_b else "Their b is blank"
        chosen.warnings.append(f"Too few events to fit b (under {least}, or too alike in size): {thin}. {outcome}.")
        if region.own_b:
            chosen.inputs.append(Provenance("regional b for zones with few events", "assumed", thin))
    if empty := [zone for zone, fit in fits.items() if not fit.counts.any()]:
        chosen.warnings.append(f"No events, so the rate is 0, which a short record cannot prove: {', '.join(empty)}.")
        chosen.inputs.append(Provenance("rate of 0 for zones with no events", "assumed", ", ".join(empty)))
    if math.isnan(region.depth_km):
        chosen.warnings.append("The events have no depths, so depth_km is blank. Give it in the tree.")
    elif shallow := [zone for zone, fit in fits.items() if not fit.own_depth]:
        chosen.warnings.append(f"Under {least} depths, so those of all zones together are used: {', '.join(shallow)}.")
        chosen.inputs.append(Provenance("regional depths for zones with few events", "assumed", ", ".join(shallow)))
