"""From an earthquake catalog to a table of zones."""

import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any, Unpack

from hazard import report
from hazard.api.arguments import Numbers, items, numbers, within
from hazard.api.project.catalog_selection import Selection, scale_named, stated_periods
from hazard.errors import InputError, Place
from hazard.files.parsing.in_memory import Input, name_of
from hazard.files.parsing.shipped import find_data
from hazard.files.parsing.tables import table_name
from hazard.files.parsing.text import InputFile
from hazard.files.results import catalog_tables
from hazard.files.trees.outlines import read_outlines
from hazard.geometry.outline import Outline
from hazard.invocation import public_function
from hazard.provenance import Provenance
from hazard.runs.output import Output, OutputOptions
from hazard.runs.record import run_record
from hazard.runs.result import Pictures, Result
from hazard.seismicity import checks
from hazard.seismicity.completeness import Periods
from hazard.seismicity.events import Events, decimal_years
from hazard.seismicity.zones import Observation
from hazard.seismicity.zoning import Seismicity, ZonedEvents, fit_zones, zoned_events

M_MAX_FLOORS = (6.8, 7.3)
FLOORS_SOURCE = "Hokkaido Electric Power, seismic hazard analysis for the Tomari plant; JMA magnitudes"


@public_function
def catalog(
    files: Input | Iterable[Input],
    *,
    zones: Input,
    min_magnitude: float = 5.0,
    rate_from: float | None = None,
    start: float | str | date | None = None,
    end: float | str | date | None = None,
    min_depth: float | None = None,
    max_depth: float | None = None,
    kinds: str | Iterable[str] | None = "earthquake",
    magnitude_types: str | Iterable[str] | None = None,
    magnitude_scale: str | None = None,
    decluster: bool = True,
    completeness: str | Mapping[float, float] | None = None,
    m_max_floors: Numbers = M_MAX_FLOORS,
    min_events: int = 10,
    magnitude_step: float | None = None,
    **options: Unpack[OutputOptions],
) -> Result:
    """Each zone's b, rate, Mmax and depth, from an earthquake catalog.

    Declustering is by Gardner and Knopoff (1974), and b and the rate by Weichert (1980). See docs/catalogs.md.

    Parameters
    ----------
    files : path, DataFrame, dict of columns or Result, or a list of them
        The catalogs. Where two list the same earthquake, the first gives it. A table has `time`, `lon` and `lat`
        (degrees), `depth_km`, and `magnitude`, `mj` or `mw`. Times that have a zone are put on the first one's clock.
    zones : path, GeoJSON dict or DataFrame
        The outlines, each with an `id`. A DataFrame has them in `geometry`, as WKT or shapely's polygons.
    min_magnitude : float
        The smallest magnitude that is fitted. Default: 5.
    rate_from : float, optional
        The magnitude from which rates are given, by the fitted b. Default: the lower edge of the lowest bin.
    start : float, str or date, optional
        The first year or date. Default: the catalog's.
    end : float, str or date, optional
        The last year or date, included. Default: the catalog's.
    min_depth : float, optional
        Shallower events are left out, in km.
    max_depth : float, optional
        Deeper events are left out, in km.
    kinds : str or list of str
        The kinds of event to keep, or "all". Default: "earthquake".
    magnitude_types : str or list of str, optional
        The types to keep. Of an event's several magnitudes, the first type listed is taken. Default: all.
    magnitude_scale : str, optional
        "Mj" or "Mw": what the magnitudes are, where the catalog does not say. It never converts them.
    decluster : bool
        Whether fore- and aftershocks are removed. Default: True.
    completeness : str or dict, optional
        "auto", or the magnitude that is complete from each year, as {1926: 6, 1965: 5}. Default: all from `start`.
    m_max_floors : list of float
        The least Mmax of one or two models, or "none". Default: 6.8 and 7.3.
    min_events : int
        A zone with fewer takes the b and depths of all zones together. Default: 10.
    magnitude_step : float, optional
        What the magnitudes were rounded to. Default: found from them.
    **options
        `out`, the folder to write to, if any; `format`, "parquet" or "csv"; and `plot`, whether to write pictures.

    Returns
    -------
    Result
        The tables `zones` (rates are per year), `recurrence`, `completeness` and `events`, and the pictures
        "epicentres", "magnitude_frequency", "completeness" and, where events have depths, "depths".
        A tree takes the result as the `table` of a source of `kind: zone`.

    Examples
    --------
    Four hundred invented events in forty years, with a b of 1:

    >>> import hazard, numpy as np, pandas as pd
    >>> sizes = np.round(4.95 - np.log10((np.arange(400) * 77 % 400 + 0.5) / 400), 1)
    >>> times = pd.date_range("1980-01-01", "2019-12-31", periods=400)
    >>> events = pd.DataFrame({"time": times, "lon": 140.5, "lat": 36.5, "depth_km": 10, "mj": sizes})
    >>> ring = [[140, 36], [141, 36], [141, 37], [140, 37], [140, 36]]
    >>> zone = {"type": "Feature", "id": "A", "geometry": {"type": "Polygon", "coordinates": [ring]}}
    >>> fit = hazard.catalog(events, zones=zone, decluster=False).zones.iloc[0]
    >>> print(f"b {fit.b:.1f}, {fit.rate:.1f} a year from {fit.m_min}")
    b 1.0, 10.0 a year from 4.95
    """
    output, scale = Output(**options), scale_named(magnitude_scale)
    is_one = isinstance(files, str | Mapping) or hasattr(files, "shape") or not isinstance(files, Iterable)
    catalogs: Any = [files] if is_one else files
    paths, zones = [Path(table_name(one, "files", ("events",))) for one in catalogs], name_of(zones, "zones")
    min_magnitude, least = within(min_magnitude, "--min-magnitude", -5, 10), int(within(min_events, "--min-events", 1))
    floors = numbers(m_max_floors, "--m-max-floors", 10, may_be_empty=True) or [-math.inf]
    if len(floors) > 2:
        raise InputError(f"{len(floors)} floors are given", "Give one, two or none.", Place("--m-max-floors"))
    outlines = read_outlines(InputFile.read(find_data(str(zones), Place("--zones")), Place("--zones")))
    if not outlines.by_id:
        raise InputError("there are no zones", "Add a polygon for each.", Place(outlines.provenance.file, 1))

    kinds = items(kinds) if isinstance(kinds, Iterator) else kinds
    if not isinstance(magnitude_types, str | None):
        magnitude_types = items(magnitude_types)
    chosen = Selection.read(paths, scale, magnitude_types)
    first, last = chosen.period(start, end)
    chosen.by_name(kinds, magnitude_types)
    chosen.without_repeats()
    as_read = chosen.events
    chosen.by_depth(min_depth, max_depth)
    unbinned = chosen.events.magnitude
    step, lowest = chosen.rounded(min_magnitude, magnitude_step)
    of_any_size = chosen.events
    chosen.by_size_and_time(lowest, first, last, decluster)

    zoned = zoned_events(of_any_size, unbinned, outlines.by_id, lowest, step, (first, last), decluster)
    if not zoned.in_a_zone.any():
        swapped = checks.swapped_coordinates(as_read, outlines.by_id.values())
        remedy = next(swapped, "Check that outlines and catalog cover the same ground.")
        raise InputError(f"none of the {len(zoned.events):,} selected events lies in a zone", remedy, Place("--zones"))
    scale = chosen.scale_of(zoned.events.magnitude_type[zoned.in_a_zone].tolist(), scale)
    estimated = zoned.complete_periods(lowest, first, last)
    periods = _periods(completeness, estimated, lowest, first, last, chosen.warnings)
    found = fit_zones(zoned, Observation(lowest, step, periods, last), floors[0], least)
    if rate_from is not None:
        lowest_edge = min(lowest - step / 2, min_magnitude)
        rate_from = within(rate_from, "--rate-from", lowest_edge - 1e-9, found.m_max.min())

    chosen.counts["in a zone"] = int(zoned.in_a_zone.sum())
    if decluster:
        chosen.counts["mainshocks"] = int(zoned.independent.sum())
    chosen.counts["counted"] = int(found.counted.sum())
    for warning, assumed in checks.thin_zones(found, least):
        chosen.warnings.append(warning)
        chosen.inputs += [assumed] if assumed else []
    chosen.warnings += _warnings(as_read, outlines.by_id, zoned, found, floors[0], max_depth)
    if completeness is not None and periods is not estimated:
        chosen.warnings += checks.hopeful_completeness(zoned, found.watch)
    if tuple(floors) == M_MAX_FLOORS:
        name, standing = ("6.8 and 7.3 as Mw", "assumed") if scale == "Mw" else ("6.8 and 7.3", "published")
        chosen.inputs.append(Provenance(f"Mmax floors {name}", standing, FLOORS_SOURCE))

    settings = {
        "files": paths,
        "zones": zones,
        "min_magnitude": min_magnitude,
        "start": start,
        "end": end,
        "min_depth": min_depth,
        "max_depth": max_depth,
        "kinds": items(kinds),
        "magnitude_scale": scale or None,
        "magnitude_types": magnitude_types,
        "decluster": decluster,
        "completeness": completeness,
        "m_max_floors": [floor for floor in floors if floor > 0],
        "min_events": least,
        "rate_from": rate_from,
        "magnitude_step": magnitude_step,
    }
    record = run_record("catalog", settings, [*chosen.inputs, outlines.provenance], chosen.warnings)
    record.update({"selection": chosen.counts, "period": [first, last], "magnitude_step": step})
    tables = {
        "zones": catalog_tables.zones_table(zoned, found, scale, floors, rate_from),
        "recurrence": catalog_tables.recurrence_table(found.fits),
        "completeness": catalog_tables.completeness_table({"used": periods, "estimated": estimated}, last),
        "events": catalog_tables.events_table(zoned.events, zoned.is_mainshock, found.counted),
    }
    pictures = _pictures(outlines.by_id, zoned, found, estimated, scale or "Magnitude", record["notice"])
    return output.finish(tables, record, pictures)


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


def _warnings(
    as_read: Events,
    outlines: Mapping[str, Outline],
    zoned: ZonedEvents,
    found: Seismicity,
    m_max_floor: float,
    max_depth: float | None,
) -> Iterator[str]:
    """What the checks find, with the option that would mend it."""
    events, counted, fits, (lowest, start) = zoned.events, found.counted, found.fits, found.watch.periods[0]
    yield from checks.swapped_coordinates(as_read, outlines.values())
    yield from checks.uncovered_zones(as_read, outlines, fits)
    for finding in checks.silent_years(decimal_years(as_read.seconds), start, found.watch.end):
        yield f"{finding} See --start and --end."
    for finding in checks.missing_small_events(events.magnitude[counted], lowest):
        yield f"{finding} Raise --min-magnitude to where the catalog starts."
    for finding in checks.deep_events(events.depth_km[counted]) if max_depth is None else ():
        yield f"{finding} For crustal zones, set --max-depth."
    yield from checks.suspect_events(events, counted, zoned.zone_counts)
    yield from checks.lone_largest(zoned, m_max_floor)
    yield from checks.unusual_b(fits)
    yield from checks.exceeding(
        "Events outside the period exceed m_max", fits, zoned.largest_outside_period, found.m_max
    )
    yield from checks.exceeding(f"Complete only above magnitude {lowest:g}", fits, zoned.complete_magnitudes, lowest)


def _pictures(
    outlines: Mapping[str, Outline], zoned: ZonedEvents, found: Seismicity, estimated: Periods, label: str, notice: str
) -> Pictures:
    events, counted, independent = zoned.events, found.counted, zoned.independent
    depths = {zone: events.depth_km[rows[counted[rows]]] for zone, rows in zoned.members.items()}
    pictures = {
        "epicentres.png": lambda: report.seismicity.draw_epicentres(events, counted, outlines, label, notice),
        "magnitude_frequency.png": lambda: report.seismicity.draw_recurrence(found.fits, label, notice),
        "completeness.png": lambda: report.seismicity.draw_completeness(
            zoned.years[independent], events.magnitude[independent], found.watch, estimated, notice
        ),
    }
    if not math.isnan(found.region.depth_km):
        pictures["depths.png"] = lambda: report.seismicity.draw_depths(depths, found.fits, notice)
    return pictures
