"""From a source's keys to its ruptures."""

import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from hazard.cautions import warn_at_end
from hazard.errors import InputError, unknown
from hazard.files.parsing.entries import Entries, placed
from hazard.files.parsing.gis_geometries import geometry_of
from hazard.files.parsing.shipped import find_data
from hazard.files.parsing.text import InputFile
from hazard.files.trees.outlines import Outlines, read_outlines
from hazard.files.trees.source_checks import check_source
from hazard.files.trees.source_doubts import SourceDoubts
from hazard.files.trees.source_rates import ScaleLine, check_weights
from hazard.files.trees.source_specs import FaultSpec, PlaneSpec, PointSpec, SourceSpec, SpreadSpec, ZoneSpec, needed
from hazard.geometry.compass import DipDirection, dips_left
from hazard.geometry.fault_meshes import line_length_km
from hazard.geometry.outline import Outline
from hazard.geometry.plane import Plane
from hazard.geometry.sphere import azimuth
from hazard.provenance import Provenance
from hazard.sources.fitted_surface import FittedSurface
from hazard.sources.hypocentres import Hypocentres
from hazard.sources.mesh_ruptures import ComplexSurface, MeshRuptures
from hazard.sources.plane_ruptures import PlaneRuptures
from hazard.sources.point_ruptures import Epicentres, PointRuptures
from hazard.sources.published_distance import PublishedDistance
from hazard.sources.rupture_sizes import AREA_RELATIONS, Sizing
from hazard.sources.ruptures import Ruptures
from hazard.sources.zone import DEPTH_POINTS, Depths, Zone, normal_depths

PLANE_KEYS = tuple(PlaneSpec.model_fields)
MESH_KM = 1.0
FLOATING_NODES, WHOLE_FAULT_NODES = 2_000, 20_000  # the fewest that the default spacing gives
MOST_NODES = 2_000_000  # of one fault's mesh
GB_PER_NODE = 6e-7  # at the peak, with floating ruptures and a model that takes every distance


def planes_of(spec: FaultSpec) -> list[Plane]:
    """The fault's rectangles, if it is given as such."""
    if spec.planes is None and spec.lon is not None:
        return [_dipping_right(Plane(*needed(spec, "a plane", *PLANE_KEYS)), spec.dip_direction)]
    planes = []
    for segment in spec.planes or ():
        direction = spec.dip_direction if segment.dip_direction is None else segment.dip_direction
        planes.append(_dipping_right(Plane(*(getattr(segment, key) for key in PLANE_KEYS)), direction))
    return planes


def _dipping_right(plane: Plane, direction: DipDirection | None) -> Plane:
    """The same top edge, from its other end if the plane is said to dip to its left."""
    if not dips_left(plane.strike, direction):
        return plane
    lon, lat, _ = map(float, plane.point(plane.length_km, 0))
    return replace(plane, lon=lon, lat=lat, strike=float(azimuth(lon, lat, plane.lon, plane.lat)))


def check_layer(depths: Depths, top_km: float, bottom_km: float) -> None:
    if bottom_km <= top_km or not all(top_km <= depth_km <= bottom_km for depth_km, _ in depths):
        cause = f"the seismogenic layer, {top_km:g} to {bottom_km:g} km, does not hold every hypocentral depth"
        raise InputError(cause, "Correct the depths.")


class ShapeReader:
    def __init__(self, refine: int) -> None:
        self.refine = refine
        self._files: dict[Path, Outlines] = {}
        self._known: dict[Ruptures, Ruptures] = {}  # equal shapes become one, which is meshed once
        self._nodes = cache(lambda outline, spacing_km: Epicentres(*outline.nodes(spacing_km)))
        self._meshed = cache(_meshed)
        self._corners = cache(lambda plane: tuple(map(tuple, plane.corners().tolist())))
        self._doubts = SourceDoubts()
        warn_at_end(self._doubts.messages)

    def ruptures(
        self, source: str, spec: SourceSpec, entries: Entries, line: ScaleLine, needs_xeq: bool
    ) -> tuple[Ruptures, list[Provenance]]:
        outline, files = self._outline(source, spec, entries) if isinstance(spec, ZoneSpec) else (None, [])
        sizing = _sizing(spec, entries, line)
        used = [Provenance(str(spec.area_relation), "published", sizing.relation.reference)] if sizing else []
        if isinstance(spec, FaultSpec):
            shape = self._fault(spec, entries, sizing)
        else:
            assert isinstance(spec, SpreadSpec)
            to_jma = line("Mj") if needs_xeq and sizing is None else (1.0, 0.0)
            shape = self._spread(spec, entries, sizing, outline, to_jma)
        shape = self._known.setdefault(shape, shape)
        check_source(self._doubts, source, spec, entries, shape, outline, line)
        return shape, used + files

    def _spread(
        self,
        spec: SpreadSpec,
        entries: Entries,
        sizing: Sizing | None,
        outline: Outline | None,
        to_jma: tuple[float, float],
    ) -> Ruptures:
        """A point, or a zone within its outline."""
        depths, mechanism = self._depths(spec, entries), _mechanism(spec, entries)
        if isinstance(spec, PointSpec):
            if sizing is None:
                return Hypocentres(spec.lon, spec.lat, depths, mechanism, to_jma)
            return _finite(Epicentres(np.array([spec.lon]), np.array([spec.lat])), depths, spec, entries, sizing)
        assert isinstance(spec, ZoneSpec) and outline
        if sizing is None:
            return Zone(outline, depths, mechanism, to_jma)
        with placed(entries["spacing_km"].place if "spacing_km" in entries else None):
            points = self._nodes(outline, spec.spacing_km / self.refine)
        return _finite(points, depths, spec, entries, sizing)

    def _fault(self, spec: FaultSpec, entries: Entries, sizing: Sizing | None) -> Ruptures:
        spacing_km, planes = spec.mesh_km or MESH_KM, planes_of(spec)
        surface: FittedSurface | ComplexSurface
        if spec.trace is not None:
            dip, top_km, bottom_km = needed(spec, "a fault with a trace", "dip", "top_km", "bottom_km")
            key, surface = "trace", FittedSurface(tuple(spec.trace), dip, top_km, bottom_km, spacing_km)
            if bottom_km <= top_km:
                cause = f"bottom_km {bottom_km:g} is not below top_km {top_km:g}"
                raise InputError(cause, "Depths are positive downward.", entries["bottom_km"].place)
        elif spec.edges is not None:
            key, surface = "edges", ComplexSurface(tuple(map(tuple, spec.edges)), spacing_km)
        elif sizing is not None and len(planes) == 1:
            key, surface = "area_relation", FittedSurface.of_plane(planes[0], spacing_km)
        elif not planes and spec.xeq_km is None:
            remedy = "Give trace, edges, planes, one plane's lon, lat, strike and so on, or xeq_km with xeq_site."
            raise InputError("the fault has no geometry", remedy)
        elif sizing is not None:
            cause = "ruptures float only on a trace, on edges or on a single plane"
            raise InputError(cause, "Give one of those, or set area_relation to null.", entries["area_relation"].place)
        elif planes:
            return PlaneRuptures(tuple(map(self._corners, planes)), spec.rake)
        else:
            xeq_km, site = needed(spec, "a published distance", "xeq_km", "xeq_site")
            return PublishedDistance(xeq_km, *site)
        if spec.mesh_km is None:
            nodes = FLOATING_NODES if sizing else WHOLE_FAULT_NODES
            spacing_km = min(MESH_KM, math.sqrt(_rough_area_km2(surface) / nodes)) or MESH_KM
        with placed(entries[key].place):
            return MeshRuptures(self._meshed(replace(surface, spacing_km=spacing_km / self.refine)), spec.rake, sizing)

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
            if geometry := geometry_of(entries["outline"].value):
                return geometry.outline, []
            outline = Outline(((tuple(spec.outline),),))
            with placed(entries["outline"].place):
                outline.check()
            return outline, []
        if spec.outlines is None:
            raise InputError(
                "it has no outline", "Give 'outlines' (GeoJSON or a shapefile) or 'outline' (a list of corners)."
            )
        path = find_data(spec.outlines, entries["outlines"].place)
        if path not in self._files:
            self._files[path] = read_outlines(InputFile.read(path, entries["outlines"].place))
        outlines = self._files[path]
        return outlines.of(source), [outlines.provenance, *filter(None, [outlines.attributes])]


def _rough_area_km2(surface: FittedSurface | ComplexSurface) -> float:
    if isinstance(surface, FittedSurface):
        return surface.length_km * surface.width_km
    ends = ([edge[end] for edge in surface.edges] for end in (0, -1))
    return max(map(line_length_km, surface.edges)) * sum(map(line_length_km, ends)) / 2


def _meshed(surface: FittedSurface | ComplexSurface) -> FittedSurface | ComplexSurface:
    """Mesh it now, while the lines that describe it are known, unless that would take too much memory."""
    area_km2 = _rough_area_km2(surface)
    if (nodes := area_km2 / surface.spacing_km / surface.spacing_km) > MOST_NODES:
        raise InputError(
            f"a {surface.spacing_km:g} km mesh has about {nodes:.2g} nodes and needs {nodes * GB_PER_NODE:.3g} GB",
            f"Raise mesh_km to {1.05 * math.sqrt(area_km2 / MOST_NODES):.2g} or more, and lower any --refine.",
        )
    surface.mesh  # noqa: B018
    return surface


def _mechanism(spec: SpreadSpec, entries: Entries) -> tuple[tuple[str, float], ...]:
    if spec.nodal_planes is not None and spec.area_relation is None:
        remedy = "Add an area_relation ('point' will do), or give one rake and dip."
        raise InputError("nodal_planes are for finite ruptures", remedy, entries["nodal_planes"].place)
    return tuple(spec.model_dump(include={"rake", "dip"}, exclude_none=True).items())


def _finite(points: Epicentres, depths: Depths, spec: SpreadSpec, entries: Entries, sizing: Sizing) -> Ruptures:
    if spec.nodal_planes is None:
        strike, dip, rake = needed(spec, "with no nodal_planes, it", "strike", "dip", "rake")
        planes = [((strike + 180) % 360 if dips_left(strike, spec.dip_direction) else strike, dip, rake, 1.0)]
    else:
        planes = [(plane.strike, plane.dip, plane.rake, plane.weight) for plane in spec.nodal_planes]
        with placed(entries["nodal_planes"].place):
            check_weights([plane.weight for plane in spec.nodal_planes], "nodal planes")
    top_km, bottom_km = needed(spec, "the layer that holds its ruptures", "top_km", "bottom_km")
    with placed(entries["depths" if spec.depths else "depth_km"].place):
        check_layer(depths, top_km, bottom_km)
    return PointRuptures(points, tuple(planes), depths, top_km, bottom_km, sizing)


def _sizing(spec: SourceSpec, entries: Entries, line: ScaleLine) -> Sizing | None:
    if spec.area_relation is None:
        return None
    if spec.area_relation not in AREA_RELATIONS:
        raise unknown("area relation", spec.area_relation, AREA_RELATIONS, entries["area_relation"].place)
    relation = AREA_RELATIONS[spec.area_relation]
    if relation.reverse and not getattr(spec, "nodal_planes", None):
        needed(spec, spec.area_relation, "rake")
    return Sizing(relation, spec.aspect_ratio, getattr(spec, "area_sigma", 0.0), line("Mw"))
