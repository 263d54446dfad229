"""The source model: faults, areas, points and grids. Every reader translates into it, and it knows no files.

A source gives its own ruptures, magnitudes, rates and renewal model:

>>> from hazard.sources.magnitudes import Single
>>> source = Point(lon=140, lat=36, depths=((10.0, 1.0),), magnitudes=Single(6.5), rate=0.002)
>>> source.magnitude_rates
(array([6.5]), array([0.002]))
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Literal

import numpy as np

from hazard.errors import InputError, Place
from hazard.geometry.grids import area_nodes
from hazard.geometry.outline import Outline
from hazard.sources.hypocentres import Hypocentres
from hazard.sources.magnitude_relations import MagnitudeScale, Scaling, Size
from hazard.sources.magnitudes import Bins, Combined, Distribution, Listed, Normal, Single
from hazard.sources.mesh_ruptures import Line, MeshRuptures
from hazard.sources.occurrence import Renewal, Slip
from hazard.sources.parameters import ParameterError, check_layer, needed
from hazard.sources.plane_ruptures import PlaneRuptures
from hazard.sources.point_ruptures import Epicentres, NodalPlanes, PointRuptures
from hazard.sources.renewal import Bpt
from hazard.sources.rupture_sizes import Sizing
from hazard.sources.ruptures import Ruptures
from hazard.sources.surfaces import Meshed, Segments, Surface, corners_of, size_of
from hazard.sources.zone import Depths, Zone

SEPARATE_POINTS = 20  # more points than this that differ only in position and rates are computed as one grid


@dataclass(frozen=True, kw_only=True)
class Source(ABC):
    magnitudes: Distribution
    rate: float | Slip | None = None  # a year, of all its magnitudes, unless they have rates of their own
    rate_factor: float = 1.0
    renewal: Renewal | None = None  # otherwise Poisson
    scale: MagnitudeScale = field(default_factory=MagnitudeScale)
    sizing: Sizing | None = None  # without one, an earthquake is a point, or breaks the whole of a fault
    rake: float | None = None
    id: str = ""
    region: str = ""  # tectonic
    place: Place | None = field(default=None, compare=False)  # for messages

    @abstractmethod
    def ruptures(self, wanted: Collection[str]) -> Ruptures:
        """`wanted` are the inputs that the ground-motion model requires."""

    @property
    def size(self) -> Size:
        return Size()

    @property
    def scaling(self) -> Scaling | None:
        magnitude = getattr(self.magnitudes, "magnitude", None)
        return magnitude if isinstance(magnitude, Scaling) else None

    @cached_property
    def distribution(self) -> Distribution:
        """`magnitudes`, with the number for one that follows from the source's size."""
        if (scaling := self.scaling) and isinstance(self.magnitudes, Single | Normal):
            return replace(self.magnitudes, magnitude=scaling.magnitude(self.size))
        return self.magnitudes

    @cached_property
    def magnitude_rates(self) -> Bins:
        """Magnitudes, and the long-run annual rate of each."""
        magnitudes, rates = self.distribution.bins()
        if self.distribution.has_rates and self.rate is not None:
            raise ParameterError("it has a rate, and so have its magnitudes", "Keep one of them.", "rate")
        if isinstance(self.rate, Slip):
            rates = rates * self.rate.rate(self.distribution, self.scale, self.size)
        elif self.rate is not None:
            rates = rates * self.rate
        elif not self.distribution.has_rates:
            remedy = "Give rate, a or mean_interval_yr; or, for a fault, slip_rate_mm_yr or activity."
            raise InputError("it has no rate", remedy)
        return magnitudes, rates * self.rate_factor

    @property
    def bpt(self) -> Bpt | None:
        if self.renewal is None or (rate := self.magnitude_rates[1].sum()) == 0:
            return None
        return Bpt(1 / rate, *needed(self.renewal, "BPT renewal", "aperiodicity", "elapsed_yr"))

    def _sizing_on_its_scale(self) -> Sizing:
        (sizing,) = needed(self, "a finite rupture", "sizing")
        if not sizing.aspect_ratio > 0:
            raise ParameterError(f"the aspect ratio is {sizing.aspect_ratio:g}", "Give one above 0.", "aspect_ratio")
        return replace(sizing, to_mw=self.scale.line_to("Mw"))


@dataclass(frozen=True, kw_only=True)
class Fault(Source):
    surface: Surface
    length_km: float | None = None  # for its magnitude and slip, in place of the surface's
    width_km: float | None = None

    @cached_property
    def size(self) -> Size:
        drawn = Size() if self.length_km and self.width_km else size_of(self.surface)
        return Size(self.length_km or drawn.length_km, self.width_km or drawn.width_km)

    def ruptures(self, wanted: Collection[str]) -> Ruptures:
        if isinstance(self.surface, Meshed):
            if self.sizing and self.sizing.relation.reverse:
                needed(self, f"the area relation of {self.sizing.relation.reference}", "rake")
            return MeshRuptures(self.surface, self.rake, self._sizing_on_its_scale() if self.sizing else None)
        if self.sizing:
            cause = "ruptures float only on a trace, on edges or on a single plane"
            raise ParameterError(cause, "Give one of those, or set area_relation to null.", "area_relation")
        if isinstance(self.surface, Segments):
            return PlaneRuptures(tuple(map(corners_of, self.surface.planes)), self.rake)
        return self.surface


@dataclass(frozen=True, kw_only=True)
class Distributed(Source):
    """Earthquakes on no known fault: points; or with a sizing, rectangles on `nodal_planes` within a layer."""

    depths: Depths
    dip: float | None = None  # of a point rupture, as `rake` is
    nodal_planes: NodalPlanes = ()
    top_km: float | None = None
    bottom_km: float | None = None
    averaged_beyond_km: float = np.inf  # this and the next two are those of PointRuptures
    centre_is_hypocentre: bool = False
    judged_from: tuple[tuple[float, float], ...] = ()

    def _finite_ruptures(self, epicentres: Epicentres) -> PointRuptures:
        if not self.nodal_planes:
            raise InputError("finite ruptures need nodal planes", "Give at least one.")
        top_km, bottom_km = needed(self, "the layer that holds its ruptures", "top_km", "bottom_km")
        check_layer(top_km, bottom_km, [depth_km for depth_km, _ in self.depths])
        sizing, options = self._sizing_on_its_scale(), (self.averaged_beyond_km, self.centre_is_hypocentre)
        return PointRuptures(
            epicentres, self.nodal_planes, self.depths, top_km, bottom_km, sizing, *options, self.judged_from
        )

    def _mechanism(self) -> tuple[tuple[str, float], ...]:
        if self.nodal_planes:
            remedy = "Add an area_relation ('point' will do), or give one rake and dip."
            raise ParameterError("nodal_planes are for finite ruptures", remedy, "nodal_planes")
        return tuple((name, angle) for name, angle in (("dip", self.dip), ("rake", self.rake)) if angle is not None)

    def _to_jma(self, wanted: Collection[str]) -> tuple[float, float]:
        """A point rupture's Xeq is that of a circular fault, whose radius follows from its JMA magnitude."""
        return self.scale.line_to("Mj") if "xeq_km" in wanted else (1.0, 0.0)


@dataclass(frozen=True, kw_only=True)
class Area(Distributed):
    outline: Outline
    spacing_km: float = 5.0  # of the epicentres of finite ruptures
    gridding: Literal["equal_area", "openquake"] = "equal_area"

    def ruptures(self, wanted: Collection[str]) -> Ruptures:
        if self.sizing is None:
            return Zone(self.outline, self.depths, self._mechanism(), self._to_jma(wanted))
        return self._finite_ruptures(_nodes(self.outline, self.spacing_km, self.gridding))


@dataclass(frozen=True, kw_only=True)
class Point(Distributed):
    lon: float
    lat: float

    def ruptures(self, wanted: Collection[str]) -> Ruptures:
        if self.sizing is None:
            return Hypocentres(self.lon, self.lat, self.depths, self._mechanism(), self._to_jma(wanted))
        return self._finite_ruptures(Epicentres(np.array([self.lon]), np.array([self.lat])))


@dataclass(frozen=True, kw_only=True)
class Grid(Distributed):
    """Points with finite ruptures. They share its rate equally, or its `Combined` magnitudes have a part for each."""

    positions: Line

    def ruptures(self, wanted: Collection[str]) -> Ruptures:
        shares = None
        if isinstance(self.magnitudes, Combined) and (count := len(self.magnitudes.parts)) > 1:
            if count != len(self.positions):
                raise InputError(f"it has {len(self.positions)} points and {count} distributions", "Match them.")
            magnitudes, rates = self.magnitudes.table
            shares = dict(zip(magnitudes.tolist(), rates / rates.sum(axis=1, keepdims=True), strict=True))
        lon, lat = np.array(self.positions).T
        return self._finite_ruptures(Epicentres(lon, lat, shares))


def with_points_merged(sources: Iterable[Source], apart: Collection[str] = ()) -> list[Source]:
    """Each large family of points becomes one grid. Those whose ids are in `apart` stay as they are."""
    may_differ = ("id", "place", "magnitudes", "rate", "rate_factor")
    names = [parameter.name for parameter in fields(Distributed) if parameter.name not in may_differ]
    in_common = attrgetter(*names)
    families: dict[object, list] = {}
    for number, source in enumerate(sources):
        merges = isinstance(source, Point) and source.sizing and not source.renewal and source.id not in apart
        families.setdefault(in_common(source) if merges else number, []).append(source)
    result: list[Source] = []
    for family in families.values():
        if len(family) <= SEPARATE_POINTS:
            result += family
            continue
        first = family[0]
        grid = Grid(
            id=f"{first.id} and {len(family) - 1} more",
            place=first.place,
            positions=tuple((point.lon, point.lat) for point in family),
            magnitudes=Combined(tuple(map(_with_rates, family))),
            **dict(zip(names, in_common(first), strict=True)),
        )
        result.append(grid)
    return result


def _with_rates(source: Source) -> Distribution:
    if source.rate is None and source.rate_factor == 1:
        return source.magnitudes
    return Listed(*(tuple(values.tolist()) for values in source.magnitude_rates))


@lru_cache(maxsize=16)  # a source is built again for each of its branches
def _nodes(outline: Outline, spacing_km: float, gridding: str) -> Epicentres:
    if gridding == "openquake":
        return Epicentres(*area_nodes(outline.polygons[0][0], spacing_km))
    try:
        return Epicentres(*outline.nodes(spacing_km))
    except InputError as error:
        raise ParameterError(error.cause, error.remedy, "spacing_km") from None
