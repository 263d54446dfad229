"""Values that a source may validly have, but that are more likely a wrong unit or a mark for "unknown".

The limits are wide, and are assumed unless a source is named. They draw warnings and change no result.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from hazard.arrays import Floats
from hazard.errors import Place
from hazard.geometry.fault_meshes import line_length_km
from hazard.geometry.sphere import cartesian_km
from hazard.sources.distributions import moment_nm
from hazard.sources.rupture_sizes import Sizing

FASTEST_MM_YR = 250  # plates converge no faster anywhere
FASTEST_STEEP_MM_YR, STEEP_DIP = 70, 45  # a fault as steep as that is no plate interface
RIGIDITY_PA = 3e10
TOO_LARGE, TOO_SMALL = 1.0, 1.5  # magnitude units from log10 A + 4
BEYOND_MW = 0.6  # how far an area relation is commonly taken past its data
BUSIEST_M5_PER_KM2_YR = 1e-3  # about three times the Japan Trench
FAR_KM, NEAR_KM = 1_500, 500
MOST_WINDING = 2  # a trace's length over the distance between its ends; a half circle's is 1.57
MOST_NAMED = 3
UNKNOWN_MARKS = (999, 9999, 99999, 999999, 999.9, 9999.9)

_METRES = "Is it in metres?"
USUAL: dict[str, tuple[float, str, float, str]] = {  # the least and what a smaller may mean; likewise the most
    "slip_rate_mm_yr": (0.01, "Is it in m a year?", FASTEST_MM_YR, "No plate moves so fast: check the unit."),
    "b": (0.3, "Is it the slope of log10 N against magnitude?", 1.6, "Is it beta, which is b times 2.303?"),
    "dip": (1.6, "Is it in radians?", 90, ""),
    "aperiodicity": (0.05, "Is it a variance?", 1.0, "That is less regular than Poisson: check it."),
    "rigidity_gpa": (10, "The crust's is about 30 GPa.", 100, "The crust's is about 30 GPa."),
    "mean_interval_yr": (1, "Is it a rate, or in thousands of years?", math.inf, ""),
    "rate_factor": (0, "", 20, "Is it a percentage?"),
    "length_km": (0.5, "Is it in degrees?", 1_600, _METRES),
    "width_km": (0.5, "Is it in degrees?", 400, _METRES),
    "top_km": (0, "", 700, _METRES),
    "bottom_km": (0, "", 700, _METRES),
    "depth_km": (0, "", 700, _METRES),
    "depth_sigma_km": (0, "", 100, _METRES),
    "xeq_km": (1, "Is it in degrees?", 2_000, _METRES),
    "max_distance_km": (10, "Is it in degrees?", 20_000, _METRES),
    "spacing_km": (0, "", 200, _METRES),
    "aspect_ratio": (0.1, "It is length over width.", 20, "It is length over width."),
    "magnitude_sigma": (0, "", 1, "It is in magnitude units."),
    "magnitude_bin": (0, "", 0.5, "It is the width of a bin, not their number."),
    "magnitude_rounding": (0, "", 0.5, "It is a step such as 0.1, not a number of decimals."),
}


@dataclass
class SourceDoubts:
    """Each cause is told once, with its first case and a count of the other sources."""

    _first: dict[str, tuple[Place | None, str]] = field(default_factory=dict)
    _sources: dict[str, dict[str, None]] = field(default_factory=dict)
    _positions: dict[str, tuple[float, float, Place | None]] = field(default_factory=dict)

    def add(self, cause: str, source: str, text: str, place: Place | None) -> None:
        self._first.setdefault(cause, (place, f"source '{source}': {text}"))
        self._sources.setdefault(cause, {})[source] = None

    def messages(self) -> Iterator[str]:
        self._check_positions()
        for cause, (place, text) in self._first.items():
            _, *others = self._sources[cause]
            named = ", ".join(others[:MOST_NAMED]) + (", ..." if others[MOST_NAMED:] else "")
            likewise = f" Likewise {len(others):,} more ({named})." if others else ""
            yield f"{place}: {text}{likewise}" if place else text + likewise

    def check_value(self, source: str, key: str, value: float, place: Place | None) -> None:
        least, below, most, above = USUAL.get(key, (0, "", math.inf, ""))
        if value in UNKNOWN_MARKS:
            self.add(f"{key} unknown", source, f"{key} is {value:g}, and is used so. Does it mean 'unknown'?", place)
        elif 0 < value < least:
            self.add(f"{key} low", source, f"{key} is {value:g}, below {least:g}. {below}", place)
        elif value > most:
            self.add(f"{key} high", source, f"{key} is {value:g}, above {most:,g}. {above}", place)

    def check_drawn_length(self, source: str, length_km: float, place: Place | None) -> None:
        if length_km > USUAL["length_km"][2]:
            self.add("drawn", source, f"it is {length_km:,.0f} km long. Is a coordinate mistyped?", place)

    def check_trace(self, source: str, trace: Sequence[Sequence[float]], place: Place | None) -> None:
        if len(trace) < 3:
            return
        points = [point[:2] for point in trace]
        along_km, across_km = line_length_km(points), line_length_km([points[0], points[-1]])
        if along_km > MOST_WINDING * across_km:
            text = f"its trace runs {along_km:,.0f} km between ends {across_km:,.0f} km apart."
            self.add("winding", source, f"{text} Is a point mistyped, or out of order?", place)

    def check_rake(self, source: str, rake: float, place: Place | None) -> None:
        twelfths = abs(rake) / math.pi * 12
        if 0.5 < twelfths < 12.1 and rake != round(rake) and abs(twelfths - round(twelfths)) < 0.12:
            self.add("rake", source, f"rake is {rake:g} degrees, which is strike slip. Is it in radians?", place)

    def check_depths(self, source: str, top_km: float, bottom_km: float, dip: float, place: Place | None) -> None:
        """Of a fault."""
        reach = f"it reaches from {top_km:g} to {bottom_km:.4g} km deep"
        if top_km >= 300 or (top_km < 10 and bottom_km > (80 if dip >= STEEP_DIP else 150)):
            self.add("deep fault", source, f"{reach}, as no known fault does. Are its depths in metres?", place)

    def check_magnitudes(self, source: str, largest_mw: float, sizing: Sizing | None, place: Place | None) -> None:
        if not 3 <= largest_mw <= 9.7:
            remedy = "None so large is known." if largest_mw > 3 else "It can do no damage: check the magnitude."
            self.add("magnitude", source, f"its largest earthquake is about Mw {largest_mw:.1f}. {remedy}", place)
        if sizing and largest_mw > (relation := sizing.relation).largest_mw + BEYOND_MW:
            text = f"{relation.reference} is used at Mw {largest_mw:.1f}, but its data end at {relation.largest_mw:g}."
            self.add(relation.reference, source, f"{text} Choose another area relation.", place)

    def check_size(
        self, source: str, smallest_mw: float | None, largest_mw: float, area_km2: float, place: Place | None
    ) -> None:
        """`smallest_mw` is that of the earthquakes that break the whole fault, if they do."""
        usual_mw = math.log10(area_km2) + 4
        size = f"a fault of {area_km2:,.{0 if area_km2 > 10 else 2}f} km², which suits Mw {usual_mw:.1f}"
        if largest_mw > usual_mw + TOO_LARGE:
            self.add("large", source, f"Mw {largest_mw:.1f} cannot fit on {size}. Check both.", place)
        elif smallest_mw is not None and smallest_mw < usual_mw - TOO_SMALL:
            text = f"Mw {smallest_mw:.1f} breaks the whole of {size}. Check both, or let smaller ruptures float."
            self.add("small", source, text, place)

    def check_slip(self, source: str, slip_mm_yr: float, dip: float | None, said: str, place: Place | None) -> None:
        """`said` leads up to the slip rate."""
        if slip_mm_yr > (FASTEST_STEEP_MM_YR if (dip or 0) >= STEEP_DIP else FASTEST_MM_YR):
            text = f"{said} {slip_mm_yr:,.0f} mm a year, faster than any such fault. Check the rate and its unit."
            self.add(said, source, text, place)

    def check_rates(
        self, source: str, mw: Floats, rates: Floats, area_km2: float | None, dip: float | None, place: Place | None
    ) -> None:
        """Of a fault; or, with no area, of a source that is taken to be the size of its largest rupture."""
        area_m2 = 1e6 * (area_km2 or max(10 ** (mw.max() - 4), 1_000))
        slip_mm_yr = 1000 * float(rates @ moment_nm(mw)) / (RIGIDITY_PA * area_m2)
        self.check_slip(source, slip_mm_yr, dip, "its earthquakes add up to a slip of", place)

    def check_zone_rates(self, source: str, mw: Floats, rates: Floats, area_km2: float, place: Place | None) -> None:
        """Counted as earthquakes of magnitude 5 and more, with b = 1."""
        if rates.sum() * 10 ** (min(mw.min(), 7) - 5) > max(BUSIEST_M5_PER_KM2_YR * area_km2, 10):
            text = f"{rates.sum():.3g} earthquakes a year from about Mw {mw.min():.1f}, in {area_km2:,.0f} km², are"
            remedy = "Is the rate a count, a return period, or that of smaller earthquakes?"
            self.add("zone rate", source, f"{text} more than anywhere on Earth. {remedy}", place)

    def note_position(self, source: str, lon: float, lat: float, place: Place | None) -> None:
        self._positions.setdefault(source, (lon, lat, place))

    def _check_positions(self) -> None:
        """A source far from most of the others, which a slip of the pen would have taken from among them."""
        if len(self._positions) < 2:
            return
        lon, lat = np.array([position[:2] for position in self._positions.values()]).T
        xyz_km = cartesian_km(lon, lat)
        middle_km = xyz_km[np.linalg.norm(xyz_km - np.median(xyz_km, axis=0), axis=1).round().argmin()]
        far = np.linalg.norm(xyz_km - middle_km, axis=1) > FAR_KM
        if far.sum() > max(1, len(far) / 10):  # the model covers a continent
            return
        corrected_km = cartesian_km([lat, -lon, lon], [lon, lat, -lat])
        slipped = far & (np.linalg.norm(corrected_km - middle_km, axis=-1) < NEAR_KM).any(axis=0)
        for source, (x, y, place) in compress(self._positions.items(), slipped):
            text = f"longitude {x:g}, latitude {y:g} is far from the rest. Are the two swapped, or is a sign lost?"
            self.add("position", source, text, place)
