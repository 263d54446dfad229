"""Hold the keys of a tree's source to what is physically likely."""

import math
from typing import Any

from hazard.errors import InputError, Place
from hazard.files.parsing.entries import Entries
from hazard.files.parsing.gis_geometries import TOUCHING_KM, geometry_of
from hazard.files.trees.source_doubts import FASTEST_MM_YR, USUAL, SourceDoubts
from hazard.files.trees.source_rates import (
    ScaleLine,
    extent_km,
    magnitude_rates,
    magnitude_scale,
    relation_of,
    single_magnitude,
    with_extent,
)
from hazard.files.trees.source_specs import (
    AboveGround,
    FaultSpec,
    PointSpec,
    SourceSpec,
    SpreadSpec,
    distribution_of,
    drawn_as,
    strike_of,
)
from hazard.geometry.compass import DipDirection, degrees_off_strike
from hazard.geometry.outline import Outline
from hazard.sources.magnitude_relations import MJ_TO_MW
from hazard.sources.renewal import Bpt
from hazard.sources.ruptures import Ruptures

ALONG_STRIKE, NEAR_STRIKE = 5, 22.5  # degrees from it, within which a dip direction is refused, and doubted
VERTICAL_DIP = 85
OVERDUE_CHANCE = 0.005  # of no earthquake in the elapsed time
BEYOND_RANGE = 1.5  # the factor on length or area by which a magnitude relation is commonly taken past its data
RATE_KEYS = ("rate", "mean_interval_yr", "a", "magnitude_rates")
MAGNITUDE_KEYS = ("magnitude", "m_max", "magnitude_rates", "magnitude_weights", "length_km", "magnitude_relation")
CHECKED = frozenset({*USUAL, "elapsed_yr", "rate"})


def check_source(
    doubts: SourceDoubts,
    source: str,
    spec: SourceSpec,
    entries: Entries,
    ruptures: Ruptures,
    outline: Outline | None,
    line: ScaleLine,
) -> None:
    """For one branch of one source. `outline` is a zone's."""
    check = _Check(doubts, source, entries)
    for key in sorted(CHECKED & spec.model_fields_set):
        doubts.check_value(source, key, getattr(spec, key), entries[key].place)
    if spec.rake is not None:
        doubts.check_rake(source, spec.rake, entries["rake"].place)
    if isinstance(spec.top_km, AboveGround):
        check.above_ground("top_km")
    if isinstance(spec, FaultSpec):
        check.fault_geometry(spec)
        check.fault_earthquakes(spec, ruptures, line)
    elif isinstance(spec, SpreadSpec):
        check.zone_or_point(spec, ruptures, outline, line)


class _Check:
    def __init__(self, doubts: SourceDoubts, source: str, entries: Entries) -> None:
        self.doubts, self.source, self.entries = doubts, source, entries

    def place(self, *keys: str) -> Place:
        """Of the first of these keys that the source has."""
        return next((self.entries[key] for key in keys if key in self.entries), self.entries["kind"]).place

    def doubt(self, cause: str, text: str, *keys: str) -> None:
        self.doubts.add(cause, self.source, text, self.place(*keys))

    def above_ground(self, key: str) -> None:
        text = "its top is above sea level, and is put at depth 0, where the sites are. Depths are positive downward."
        self.doubt("above ground", text, key)

    def direction(self, strike: float, dip: float | None, direction: DipDirection | None, key: str) -> None:
        if direction is None or dip is None or dip == 90 or direction in ("right", "left"):
            return
        if isinstance(direction, str):
            if direction == "unknown" or dip < VERTICAL_DIP:
                text = f"its dip is {dip:g}, but its dip direction is {direction}, so it is taken to dip to the right."
                self.doubt(direction, f"{text} State the direction.", key)
            return
        stated = f"its dip direction, {direction:g}°, is"
        if (off := degrees_off_strike(strike, direction)) < ALONG_STRIKE and dip < VERTICAL_DIP:
            remedy = f"Give the side to which it dips: about {(strike + 90) % 360:.0f} or {(strike - 90) % 360:.0f}."
            raise InputError(f"{stated} along its strike of {strike % 360:.0f}°", remedy, self.place(key))
        if off < NEAR_STRIKE:
            text = f"{stated} only {off:.0f}° off its strike of {strike % 360:.0f}°. It decides the side: check it."
            self.doubt("near strike", text, key)

    def third_coordinate(self, key: str) -> None:
        if (geometry := drawn_as(self.entries[key].value)) and geometry.has_heights:
            text = f"the third coordinate of its {key} is not used: the {key} lies on the ground, and keys give depths."
            self.doubt(f"heights of {key}", text, key)

    def fault_geometry(self, spec: FaultSpec) -> None:
        doubts, source = self.doubts, self.source
        if spec.trace and spec.dip and spec.top_km is not None and spec.bottom_km is not None:
            self.trace(spec, spec.trace, spec.dip)
            doubts.check_depths(source, spec.top_km, spec.bottom_km, spec.dip, self.place("bottom_km"))
        elif spec.edges:
            doubts.note_position(source, *spec.edges[0][0][:2], self.place("edges"))
            if any(isinstance(depth_km, AboveGround) for *_, depth_km in spec.edges[0]):
                self.above_ground("edges")
        elif spec.planes:
            for plane in spec.planes:
                self.plane(plane, spec.dip_direction if plane.dip_direction is None else plane.dip_direction, "planes")
                for key in ("dip", "length_km", "width_km"):
                    doubts.check_value(source, key, getattr(plane, key), self.place("planes"))
        elif spec.lon is not None:
            self.plane(spec, spec.dip_direction, "lon")

    def trace(self, spec: FaultSpec, trace: list, dip: float) -> None:
        self.doubts.note_position(self.source, trace[0][0], trace[0][1], self.place("trace"))
        self.doubts.check_trace(self.source, trace, self.place("trace"))
        self.third_coordinate("trace")
        geometry = geometry_of(self.entries["trace"].value)
        if geometry and (gap_km := geometry.joined[1]) > TOUCHING_KM:
            text = f"the parts of its line are joined across a gap of {gap_km:.1f} km, which counts as fault."
            self.doubt("gap", text, "trace")
        if spec.dip_direction is not None:
            self.direction(strike_of(trace), dip, spec.dip_direction, "dip_direction")
        elif geometry and dip < 90:
            text = "no dip direction is stated, so it dips to the right of the way its line was drawn."
            self.doubt("as drawn", f"{text} Give dip_direction, which may be 'right'.", "trace")

    def plane(self, plane: Any, direction: DipDirection | None, key: str) -> None:
        """`plane` has all the keys of one."""
        place = self.place(key)
        self.doubts.note_position(self.source, plane.lon, plane.lat, place)
        self.direction(plane.strike, plane.dip, direction, "dip_direction" if "dip_direction" in self.entries else key)
        bottom_km = plane.top_km + plane.width_km * math.sin(math.radians(plane.dip))
        self.doubts.check_depths(self.source, plane.top_km, bottom_km, plane.dip, place)
        if key == "planes" and isinstance(plane.top_km, AboveGround):
            self.above_ground(key)

    def fault_earthquakes(self, spec: FaultSpec, ruptures: Ruptures, line: ScaleLine) -> None:
        doubts, source = self.doubts, self.source
        drawn = extent_km(spec, ruptures)
        if drawn:
            doubts.check_drawn_length(source, drawn["length_km"], self.place("trace", "edges", "planes", "length_km"))
        for key, drawn_km in drawn.items():
            if (stated_km := getattr(spec, key)) is not None and not 0.5 < stated_km / drawn_km < 2:
                self.doubt(f"stated {key}", f"{key} is {stated_km:g}, but its geometry gives {drawn_km:.3g}.", key)
        spec = with_extent(spec, ruptures)
        area_km2 = spec.length_km * spec.width_km if spec.length_km and spec.width_km else None
        if slip_mm_yr := spec.slip_rate_mm_yr:
            if slip_mm_yr <= FASTEST_MM_YR:
                doubts.check_slip(source, slip_mm_yr, spec.dip, "it slips", self.place("slip_rate_mm_yr"))
        elif spec.activity in spec.activity_slip_mm_yr:
            slip_mm_yr = spec.activity_slip_mm_yr[spec.activity]
            doubts.check_value(source, "slip_rate_mm_yr", slip_mm_yr, self.place("activity_slip_mm_yr"))
        rates = None
        if spec.occurrence == "bpt" or distribution_of(spec) != "single" or not slip_mm_yr:
            magnitudes, rates = magnitude_rates(spec, self.entries, 1, ruptures, line)
            smallest, largest = magnitudes.min(), magnitudes.max()
        else:  # the usual fault of a large table, whose rate needs no second look
            smallest = largest = single_magnitude(spec, self.entries)
        slope, offset = self.to_mw(spec)
        place = self.place(*MAGNITUDE_KEYS)
        doubts.check_magnitudes(source, slope * largest + offset, getattr(ruptures, "sizing", None), place)
        if spec.magnitude_relation is None:
            smallest_mw = None if spec.area_relation else slope * smallest + offset
            if area_km2:
                doubts.check_size(source, smallest_mw, slope * largest + offset, area_km2, place)
        elif largest != spec.magnitude_floor:
            self.relation(spec, area_km2)
        if rates is not None:
            if not slip_mm_yr:
                place = self.place(*RATE_KEYS)
                doubts.check_rates(source, slope * magnitudes + offset, rates, area_km2, spec.dip, place)
            self.renewal(spec, float(rates.sum()))

    def to_mw(self, spec: SourceSpec) -> tuple[float, float]:
        """Near enough for a check, whatever conversion the tree asks for."""
        return MJ_TO_MW["takemura1990" if magnitude_scale(spec, self.entries) == "Mj" else "equal"]

    def relation(self, spec: FaultSpec, area_km2: float | None) -> None:
        if (relation := relation_of(spec, self.entries)) is None:
            return
        size, unit = (area_km2, "km²") if "width_km" in relation.needs else (spec.length_km, "km")
        least, most = relation.fitted
        if size and not least / BEYOND_RANGE <= size <= most * BEYOND_RANGE:
            text = f"{spec.magnitude_relation} is used on a fault of {size:,.4g} {unit}, far beyond its data"
            remedy = "Split the fault" if size > most else "Set a magnitude_floor"
            text += f" of {least:,g} to {most:,g} {unit}. {remedy}, or give its magnitude."
            self.doubt(f"{spec.magnitude_relation} {remedy}", text, "length_km", "trace", "edges", "planes")

    def renewal(self, spec: FaultSpec, rate: float) -> None:
        if spec.occurrence != "bpt" or not (rate and spec.aperiodicity and (elapsed_yr := spec.elapsed_yr)):
            return
        question = "It is the time since the last earthquake, in years: is it a calendar year?"
        intervals = elapsed_yr * rate
        if 1400 <= elapsed_yr <= 2100 and elapsed_yr % 1 == 0 and elapsed_yr % 10 and elapsed_yr % 25:
            self.doubt("calendar", f"elapsed_yr is {elapsed_yr:g}. {question}", "elapsed_yr")
        elif intervals > 2.5 and 1 - Bpt(1, spec.aperiodicity, 0).probability(min(intervals, 100)) < OVERDUE_CHANCE:
            text = f"elapsed_yr is {elapsed_yr:g}, or {intervals:.1f} mean intervals, which its renewal model"
            self.doubt("overdue", f"{text} all but rules out. {question}", "elapsed_yr")
        elif intervals < 0.002 and elapsed_yr % 1:
            self.doubt("recent", f"elapsed_yr is {elapsed_yr:g}. Is it in thousands of years?", "elapsed_yr")

    def zone_or_point(self, spec: SpreadSpec, ruptures: Ruptures, outline: Outline | None, line: ScaleLine) -> None:
        doubts, source = self.doubts, self.source
        if spec.area_relation and spec.strike is not None and not spec.nodal_planes:
            self.direction(spec.strike, spec.dip, spec.dip_direction, "dip_direction")
        for plane in spec.nodal_planes or ():
            doubts.check_value(source, "dip", plane.dip, self.place("nodal_planes"))
            doubts.check_rake(source, plane.rake, self.place("nodal_planes"))
        for depth_km in spec.depths or ():
            doubts.check_value(source, "depth_km", depth_km, self.place("depths"))
        magnitudes, rates = magnitude_rates(spec, self.entries, 1, ruptures, line)
        slope, offset = self.to_mw(spec)
        mw = slope * magnitudes + offset
        doubts.check_magnitudes(source, mw.max(), getattr(ruptures, "sizing", None), self.place(*MAGNITUDE_KEYS))
        if isinstance(spec, PointSpec):
            doubts.note_position(source, spec.lon, spec.lat, self.place("lon"))
            doubts.check_rates(source, mw, rates, None, None, self.place(*RATE_KEYS))
        elif outline:
            doubts.note_position(source, *outline.polygons[0][0][0], self.place("outline", "outlines"))
            doubts.check_zone_rates(source, mw, rates, outline.area_km2, self.place(*RATE_KEYS))
            if "outline" in self.entries:
                self.third_coordinate("outline")
