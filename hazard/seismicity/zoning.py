"""A catalog's events shared among zones, and the fit of every zone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hazard.arrays import Bools, Floats, Ints
from hazard.geometry.outline import Outline
from hazard.seismicity.completeness import Periods, complete_magnitude, complete_periods
from hazard.seismicity.declustering import mainshocks
from hazard.seismicity.events import Events, decimal_years
from hazard.seismicity.zones import Observation, ZoneFit, fit_zone


@dataclass(frozen=True)
class ZonedEvents:
    """Those that are large enough and within the period, and what the others show of each zone."""

    events: Events  # their magnitudes at the centres of bins
    years: Floats
    is_mainshock: Bools
    members: dict[str, Ints]  # each zone's rows
    zone_counts: Ints  # in how many zones each event lies
    largest: Floats  # each zone's magnitude, unbinned; NaN where it has no event
    largest_outside_period: list[float]
    complete_magnitudes: list[float]  # of each zone
    complete_overall: float

    @property
    def in_a_zone(self) -> Bools:
        return self.zone_counts > 0

    @property
    def independent(self) -> Bools:
        return self.in_a_zone & self.is_mainshock

    def complete_periods(self, lowest: float, start: float, end: float) -> Periods:
        rows, lowest = self.independent, float(np.fmax(lowest, self.complete_overall))
        return complete_periods(self.events.magnitude[rows], self.years[rows], lowest, start, end)


@dataclass(frozen=True)
class Seismicity:
    watch: Observation
    counted: Bools  # of the zoned events: independent, and in a complete period
    region: ZoneFit  # of all zones together
    fits: dict[str, ZoneFit]
    m_max: Floats


def zoned_events(
    events: Events,
    unbinned: Floats,
    outlines: Mapping[str, Outline],
    lowest: float,
    step: float,
    period: tuple[float, float],
    decluster: bool,
) -> ZonedEvents:
    """`events` include those below the `lowest` bin, since they show from where the catalog is complete."""
    years, sizes = decimal_years(events.seconds), events.magnitude
    large, in_period = sizes >= lowest, (years >= period[0]) & (years < period[1])
    kept, of_any_size = large & in_period, {zone: events.within(outline) for zone, outline in outlines.items()}
    # Before the cut in time and place, so that a mainshock just outside still claims its aftershocks.
    is_mainshock = mainshocks(events[large]) if decluster else np.ones(large.sum(), bool)
    zone_counts = np.bincount(np.concatenate(list(of_any_size.values())), minlength=len(events))
    renumbered, unbinned = kept.cumsum() - 1, np.round(unbinned[kept], 3)
    members = {zone: renumbered[rows[kept[rows]]] for zone, rows in of_any_size.items()}
    return ZonedEvents(
        events=events[kept],
        years=years[kept],
        is_mainshock=is_mainshock[in_period[large]],
        members=members,
        zone_counts=zone_counts[kept],
        largest=np.array([unbinned[rows].max() if len(rows) else np.nan for rows in members.values()]),
        largest_outside_period=[sizes[rows[~in_period[rows]]].max(initial=lowest) for rows in of_any_size.values()],
        complete_magnitudes=[complete_magnitude(sizes[rows[in_period[rows]]], step) for rows in of_any_size.values()],
        complete_overall=complete_magnitude(sizes[(zone_counts > 0) & in_period], step),
    )


def fit_zones(zoned: ZonedEvents, watch: Observation, m_max_floor: float, least_events: int) -> Seismicity:
    sizes, floor = zoned.events.magnitude, max(m_max_floor, watch.lowest)
    counted = zoned.independent & watch.counted(sizes, zoned.years)

    def fit(rows: Ints, region: ZoneFit | None) -> ZoneFit:
        m_max, rows = sizes[rows].max(initial=floor), rows[counted[rows]]
        return fit_zone(sizes[rows], zoned.years[rows], zoned.events.depth_km[rows], watch, m_max, least_events, region)

    region = fit(np.flatnonzero(zoned.in_a_zone), None)
    fits = {zone: fit(rows, region) for zone, rows in zoned.members.items()}
    return Seismicity(watch, counted, region, fits, np.fmax(zoned.largest, floor))
