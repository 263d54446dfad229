"""From a source's keys to its ruptures."""

import math
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from hazard.errors import InputError, unknown
from hazard.files.entries import Entries, placed
from hazard.files.outlines import Outlines, read_outlines
from hazard.files.shipped import find_data
from hazard.files.source_specs import FaultSpec, PlaneSpec, PointSpec, SourceSpec, SpreadSpec, ZoneSpec, needed
from hazard.files.text import InputFile
from hazard.geometry.grids import area_nodes
from hazard.geometry.outline import Outline
from hazard.geometry.plane import Plane
from hazard.provenance import Provenance
from hazard.sources.mesh_ruptures import ComplexSurface, MeshRuptures, SimpleSurface
from hazard.sources.plane_ruptures import PlaneRuptures
from hazard.sources.point_ruptures import Epicentres, PointRuptures
from hazard.sources.published_distance import PublishedDistance
from hazard.sources.rupture_sizes import AREA_RELATIONS, Sizing
from hazard.sources.ruptures import Ruptures
from hazard.sources.zone import DEPTH_POINTS, Depths, Zone, normal_depths

ScaleLine = Callable[[str], tuple[float, float]]  # slope and offset from the source's magnitude scale to another


def planes_of(spec: FaultSpec) -> list[Plane]:
    """The fault's rectangles, if it is given as such."""
    if spec.planes is None and spec.lon is not None:
        return [Plane(*needed(spec, "a plane", *PlaneSpec.model_fields))]
    return [Plane(**plane.model_dump()) for plane in spec.planes or ()]


def check_weights(weights: list[float], what: str, tolerance: float = 1e-9) -> None:
    if abs(math.fsum(weights) - 1) > tolerance or min(weights) < 0:
        raise InputError(f"the weights of the {what} sum to {math.fsum(weights):.10g}, not 1", "Correct them.")


def check_layer(depths: Depths, top_km: float, bottom_km: float) -> None:
    if bottom_km <= top_km or not all(top_km <= depth_km <= bottom_km for depth_km, _ in depths):
        cause = f"the seismogenic layer, {top_km:g} to {bottom_km:g} km, does not hold every hypocentral depth"
        raise InputError(cause, "Correct the depths.")


class ShapeReader:
    def __init__(self, refine: int) -> None:
        self.refine = refine
        self._files: dict[Path, Outlines] = {}
        self._known: dict[Ruptures, Ruptures] = {}  # equal shapes become one, which is meshed once
        self._nodes = cache(area_nodes)

    def ruptures(
        self, source: str, spec: SourceSpec, entries: Entries, line: ScaleLine, needs_xeq: bool
    ) -> tuple[Ruptures, list[Provenance]]:
        used: list[Provenance] = []
        if isinstance(spec, FaultSpec):
            shape = self._fault(spec, _sizing(spec, entries, line))
        elif isinstance(spec, PointSpec):
            point = Epicentres(np.array([spec.lon]), np.array([spec.lat]))
            shape = self._on_points(point, spec, entries, _sizing(spec, entries, line))
        else:
            assert isinstance(spec, ZoneSpec)
            outline, used = self._outline(source, spec, entries)
            shape = self._zone(outline, spec, entries, line, needs_xeq)
        return self._known.setdefault(shape, shape), used

    def _fault(self, spec: FaultSpec, sizing: Sizing | None) -> Ruptures:
        spacing_km, planes = spec.mesh_km / self.refine, planes_of(spec)
        if spec.trace is not None:
            layer = needed(spec, "a fault with a trace", "dip", "top_km", "bottom_km")
            return MeshRuptures(
                SimpleSurface(tuple(spec.trace), layer[0], layer[1], layer[2], spacing_km), spec.rake, sizing
            )
        if spec.edges is not None:
            return MeshRuptures(ComplexSurface(tuple(map(tuple, spec.edges)), spacing_km), spec.rake, sizing)
        if not planes and spec.xeq_km is None:
            remedy = "Give trace, edges, planes, one plane's lon, lat, strike and so on, or xeq_km with xeq_site."
            raise InputError("the fault has no geometry", remedy)
        if sizing is not None:
            raise InputError(
                "ruptures float only on a trace or on edges", "Give one of those, or remove area_relation."
            )
        if planes:
            return PlaneRuptures(tuple(tuple(map(tuple, plane.corners().tolist())) for plane in planes), spec.rake)
        xeq_km, site = needed(spec, "a published distance", "xeq_km", "xeq_site")
        return PublishedDistance(xeq_km, *site)

    def _zone(self, outline: Outline, spec: ZoneSpec, entries: Entries, line: ScaleLine, needs_xeq: bool) -> Ruptures:
        if sizing := _sizing(spec, entries, line):
            if [len(rings) for rings in outline.polygons] != [1]:
                raise InputError("finite ruptures need an outline of one part with no holes", "Split the zone.")
            nodes = self._nodes(outline.polygons[0][0], spec.spacing_km / self.refine)
            return self._on_points(Epicentres(*nodes), spec, entries, sizing)
        if spec.nodal_planes is not None:
            remedy = "Add an area_relation ('point' will do), or give one rake and dip."
            raise InputError("nodal_planes are for finite ruptures", remedy, entries["nodal_planes"].place)
        mechanism = tuple(spec.model_dump(include={"rake", "dip"}, exclude_none=True).items())
        return Zone(outline, self._depths(spec, entries), mechanism, line("Mj") if needs_xeq else (1.0, 0.0))

    def _on_points(self, points: Epicentres, spec: SpreadSpec, entries: Entries, sizing: Sizing | None) -> Ruptures:
        needed(spec, "a point source", "area_relation")
        assert sizing is not None
        if spec.nodal_planes is None:
            strike, dip, rake = needed(spec, "with no nodal_planes, it", "strike", "dip", "rake")
            planes = [(strike, dip, rake, 1.0)]
        else:
            planes = [(plane.strike, plane.dip, plane.rake, plane.weight) for plane in spec.nodal_planes]
            with placed(entries["nodal_planes"].place):
                check_weights([plane.weight for plane in spec.nodal_planes], "nodal planes")
        depths, (top_km, bottom_km) = self._depths(spec, entries), needed(spec, "the layer", "top_km", "bottom_km")
        check_layer(depths, top_km, bottom_km)
        return PointRuptures(points, tuple(planes), depths, top_km, bottom_km, sizing)

    def _depths(self, spec: SpreadSpec, entries: Entries) -> Depths:
        if spec.depths is None:
            return normal_depths(
                needed(spec, "with no depths, it", "depth_km")[0], spec.depth_sigma_km, DEPTH_POINTS * self.refine
            )
        with placed(entries["depths"].place):
            check_weights(list(spec.depths.values()), "depths")
        return tuple(spec.depths.items())

    def _outline(self, source: str, spec: ZoneSpec, entries: Entries) -> tuple[Outline, list[Provenance]]:
        if spec.outline is not None:
            outline = Outline(((tuple(spec.outline),),))
            with placed(entries["outline"].place):
                outline.check()
            return outline, []
        if spec.outlines is None:
            raise InputError("it has no outline", "Give 'outlines' (a GeoJSON file) or 'outline' (a list of corners).")
        path = find_data(spec.outlines, entries["outlines"].place)
        if path not in self._files:
            self._files[path] = read_outlines(InputFile.read(path, entries["outlines"].place))
        return self._files[path].of(source), [self._files[path].provenance]


def _sizing(spec: SourceSpec, entries: Entries, line: ScaleLine) -> Sizing | None:
    if spec.area_relation is None:
        return None
    if spec.area_relation not in AREA_RELATIONS:
        raise unknown("area relation", spec.area_relation, AREA_RELATIONS, entries["area_relation"].place)
    relation = AREA_RELATIONS[spec.area_relation]
    if relation.reverse and not getattr(spec, "nodal_planes", None):
        needed(spec, spec.area_relation, "rake")
    return Sizing(relation, spec.aspect_ratio, getattr(spec, "area_sigma", 0.0), line("Mw"))
