"""Signs that a catalog does not support the rates that are drawn from it. Each function yields its warnings."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from hazard.arrays import Bools, Floats, Ints
from hazard.geometry.outline import Outline
from hazard.seismicity.completeness import Periods, complete_from, longest_silence
from hazard.seismicity.events import Events
from hazard.seismicity.repeats import likely_repeats
from hazard.seismicity.zones import ZoneFit

DEEP_KM = 60.0
USUAL_B = (0.4, 1.8)


def swapped_coordinates(events: Events, outlines: Iterable[Outline]) -> Iterator[str]:
    sample = events[np.arange(0, len(events), math.ceil(len(events) / 2000))]
    swapped = Events(**{**vars(sample), "lon": sample.lat, "lat": sample.lon})
    rows = [(sample.within(outline), swapped.within(outline)) for outline in outlines]
    as_given, if_swapped = (len(np.unique(np.concatenate(side))) for side in zip(*rows, strict=True))
    if if_swapped > max(len(sample) / 2, 1.5 * as_given):
        shares = (
            f"{as_given / len(sample):.0%} of the events lie in the zones, but {if_swapped / len(sample):.0%} would"
        )
        yield f"{shares} with longitude and latitude swapped. Check the catalog's headings and the outlines."


def uncovered_zones(events: Events, outlines: Mapping[str, Outline], fits: Mapping[str, ZoneFit]) -> Iterator[str]:
    """A catalog that was cut to a box has events right up to its edge, where natural seismicity would thin out."""
    import shapely

    if len(events) < 200:
        return
    lon = events.lon if np.ptp(events.lon) < 180 else events.lon % 360
    if np.ptp(lon) > 180 or min(np.ptp(lon), np.ptp(events.lat)) < 0.1:
        return
    (west, east), (south, north) = _sharp_edges(lon, 90), _sharp_edges(events.lat, 90)
    covered = shapely.union_all([shapely.box(west + turn, south, east + turn, north) for turn in (-360, 0, 360)])
    found = []
    for zone, outline in outlines.items():
        area = shapely.union_all(shapely.make_valid(list(outline.shapes)))
        if fits[zone].counts.any() and (share := 1 - area.intersection(covered).area / area.area) > 0.2:
            found.append(f"{zone} ({share:.0%})")
    if found:
        box = f"longitudes {lon.min():.4g} to {lon.max():.4g}"
        box += f" and latitudes {events.lat.min():.4g} to {events.lat.max():.4g}"
        yield (
            f"The catalog seems cut to {box}, and part of these zones lies outside, so their rates may be too low: "
            f"{', '.join(found)}."
        )


def _sharp_edges(values: Floats, otherwise: float) -> tuple[float, float]:
    """The extremes, moved out by `otherwise` where the outermost ten events are spread far from them."""
    ends = np.partition(values, [0, 9, -10, -1])
    near = 0.03 * (ends[-1] - ends[0])
    low = ends[0] if ends[9] - ends[0] < near else ends[0] - otherwise
    return float(low), float(ends[-1] if ends[-1] - ends[-10] < near else ends[-1] + otherwise)


def silent_years(years: Floats, start: float, end: float) -> Iterator[str]:
    if end - start < 1:
        yield f"Rates are taken over only {(end - start) * 365:.0f} days, which says little of the long run."
    elif silence := longest_silence(years, start, end):
        yield (
            f"The catalog has no event from {silence[0]:.2f} to {silence[1]:.2f}, which is unlikely by chance. That "
            "time counts as watched, so rates are too low if a file is missing or a date is mistyped. "
            "See --start and --end."
        )


def missing_small_events(magnitudes: Floats, lowest: float) -> Iterator[str]:
    """Even with a b of 0.7, chance would leave such a gap once in a thousand catalogs."""
    gap = magnitudes.min() - lowest if len(magnitudes) else 0.0
    if gap > 0.04 and len(magnitudes) * 0.7 * gap > 3:
        yield (
            f"Magnitudes are fitted from {lowest:g}, but none is below {magnitudes.min():g}, so b and the rates are "
            "too low. Raise --min-magnitude to where the catalog starts."
        )


def hopeful_completeness(magnitudes: Floats, years: Floats, periods: Periods, end: float) -> Iterator[str]:
    found = []
    for (low, start), high in zip(periods, [*(size for size, _ in periods[1:]), math.inf], strict=True):
        since = complete_from(years[(magnitudes >= low - 1e-7) & (magnitudes < high - 1e-7)], start, end)
        if since > start:
            found.append(f"magnitude {low:g} from {since:g}, not {start:.6g}")
    if found:
        yield f"The catalog looks complete later than --completeness says, so rates may be too low: {'; '.join(found)}."


def doubtful_events(events: Events, counted: Bools, memberships: Ints, max_depth: float | None) -> Iterator[str]:
    if shared := int((memberships[counted] > 1).sum()):
        yield (
            f"Zones overlap, and {shared:,} events count in more than one. A tree must take such zones as alternatives."
        )
    depth_km = events.depth_km[counted]
    if max_depth is None and (deep := int((depth_km > DEEP_KM).sum())):
        yield f"{deep:,} counted events are deeper than {DEEP_KM:g} km. For crustal zones, set --max-depth."
    if (at_surface := int((depth_km == 0).sum())) > len(depth_km) / 3:
        yield f"{at_surface:,} counted events have a depth of exactly 0. If that means unknown, leave it blank."
    if (repeats := likely_repeats(events[counted])) > 0.02 * len(depth_km):
        yield f"{repeats:,} counted events follow a like event within seconds. Remove any that are listed twice."


def unusual_b(fits: Mapping[str, ZoneFit]) -> Iterator[str]:
    low, high = USUAL_B
    unusual = [
        f"{zone} {fit.b:.2f}"
        for zone, fit in fits.items()
        if fit.own_b and (fit.b + 2 * fit.b_sigma < low or fit.b - 2 * fit.b_sigma > high)
    ]
    if unusual:
        yield f"b is well outside {low:g} to {high:g}: {', '.join(unusual)}. Check the magnitudes and completeness."


def exceeding(what: str, zones: Iterable[str], values: list[float], bounds: Floats | float) -> Iterator[str]:
    beyond = np.array(values) > bounds + 1e-6
    if found := [f"{zone} {value:g}" for zone, value, exceeds in zip(zones, values, beyond, strict=True) if exceeds]:
        yield f"{what}: {', '.join(found)}."
