"""From a job's two logic trees to one model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hazard.arrays import Floats
from hazard.errors import InputError, Place, unknown
from hazard.files.openquake.job_file import JobFile, provenance_of
from hazard.files.openquake.motions import read_motion_sets
from hazard.files.openquake.nrml import WEIGHT_TOLERANCE
from hazard.files.openquake.shapes import Planes, Points
from hazard.files.openquake.source_checks import check_source
from hazard.files.openquake.source_tree import SourceTree
from hazard.files.openquake.sources import Source
from hazard.files.trees.source_depths import depth_doubts
from hazard.files.trees.source_doubts import SourceDoubts
from hazard.geometry.grids import area_nodes
from hazard.geometry.sites import Sites
from hazard.logic_tree.graph import BranchSet, LogicTree
from hazard.psha.model import DistanceLimit, Model, Variant
from hazard.sources.mesh_ruptures import MeshRuptures
from hazard.sources.plane_ruptures import PlaneRuptures
from hazard.sources.point_ruptures import Epicentres, PointRuptures
from hazard.sources.ruptures import Ruptures

# OpenQuake's defaults
POINTSOURCE_DISTANCE_KM = 100.0
FEW_SITES = 10


def read_job_model(job: JobFile, fix: Mapping[str, str] | None = None, sites: Sites | None = None) -> Model:
    """`fix` pins branch sets, by their ids.

    With only a few `sites`, OpenQuake averages a point source's ruptures only where it is far from all of them.
    """
    given = SourceTree(job).read()
    regions = {name: {source.region for source in own.values()} for name, own in given.versions.items()}
    motions, files = read_motion_sets(job, sorted(set().union(*regions.values())), {s.id for s in given.sets})
    sets: dict[str, BranchSet] = {}
    for motion_set in motions.values():
        served = (name for name, own in regions.items() if any(motions[r] is motion_set for r in own))
        sets[motion_set.id] = replace(motion_set, sources=tuple(served))
    conditions = {name: given.condition(name) for name in given.versions}
    tree = LogicTree([*given.sets, *sets.values()], conditions, WEIGHT_TOLERANCE)
    if "smlt_branch" in job:
        tree = _pinned(tree, {given.sets[0].id: job.text("smlt_branch")}, job.place("smlt_branch"))
    if fix:
        tree = _pinned(tree, fix, Place("--fix"))
    few = sites is not None and len(sites) <= job.number("max_sites_disagg", FEW_SITES, may_be_zero=True)
    builder = _Builder(job, tuple(zip(sites.lon.tolist(), sites.lat.tolist(), strict=True)) if sites and few else ())
    variants: list[Variant | None] = []
    for end in tree.end_branches:
        if not end.present:
            variants.append(None)
            continue
        source = given.source(end.source, end.choices)
        ruptures, magnitudes, rates = builder.build(source)
        motion_set = motions[source.region]
        motion = motion_set.branch(dict(end.choices)[motion_set.id]).values
        limit = builder.limit(source.region)
        variant = Variant(ruptures, magnitudes, rates, motion, limit, place=source.place, region=source.region)
        variants.append(variant if len(rates) else None)
    if not any(variants):
        raise InputError("no source has any earthquakes", "Check their rates, and minimum_magnitude.", job.file.place())
    name = " ".join(job.text("description", job.file.path.name).split())
    present = ((end.source, variant) for end, variant in zip(tree.end_branches, variants, strict=True) if variant)
    notes = (*given.notes, *builder.doubts.messages(), *depth_doubts(present))
    return Model(name, tree, variants, (provenance_of(job.file), *given.files, *files), notes=notes)


def _pinned(tree: LogicTree, pins: Mapping[str, str], place: Place) -> LogicTree:
    for set_id, branch in pins.items():
        if set_id not in tree.sets:
            raise unknown("branch set", set_id, tree.sets, place)
        if branch not in (names := [own.name for own in tree.sets[set_id].branches]):
            raise unknown("branch", branch, names, place)
    return tree.fixed(pins)


@dataclass
class _Builder:
    """Makes each distinct geometry once."""

    job: JobFile
    few_sites: tuple[tuple[float, float], ...]
    doubts: SourceDoubts = field(default_factory=SourceDoubts)
    _built: dict[Source, tuple[Ruptures, Floats, Floats]] = field(default_factory=dict)
    _shared: dict[Ruptures, Ruptures] = field(default_factory=dict)
    _nodes: dict[Points, tuple[Floats, Floats]] = field(default_factory=dict)
    _limits: dict[str, DistanceLimit] = field(default_factory=dict)

    def build(self, source: Source) -> tuple[Ruptures, Floats, Floats]:
        if source not in self._built:
            try:
                magnitudes, rates = self._rates(source)
                ruptures = self._ruptures(source, magnitudes, rates)
            except InputError as error:
                raise InputError(
                    f"source '{source.id}': {error.cause}", error.remedy, error.place or source.place
                ) from None
            self._built[source] = self._shared.setdefault(ruptures, ruptures), magnitudes, rates.sum(axis=1)
            check_source(self.doubts, source, magnitudes, rates.sum(axis=1))
        return self._built[source]

    def limit(self, region: str) -> DistanceLimit:
        if region not in self._limits:
            self._limits[region] = _distance_limit(self.job, region)
        return self._limits[region]

    def _setting(self, key: str, source: Source, default: float) -> float:
        return self.job.checked(key, self.job.for_region(key, source.region, default), may_be_zero=True)

    def _rates(self, source: Source) -> tuple[Floats, Floats]:
        """Magnitudes, and their rates in each of the source's distributions."""
        bins = [distribution.bins() for distribution in source.distributions]
        magnitudes, row = np.unique(np.concatenate([own for own, _ in bins]), return_inverse=True)
        rates = np.zeros((len(magnitudes), len(bins)))
        column = np.repeat(np.arange(len(bins)), [len(own) for own, _ in bins])
        np.add.at(rates, (row, column), np.concatenate([own for _, own in bins]))
        kept = rates.any(axis=1) & (magnitudes >= self._setting("minimum_magnitude", source, 0.0))
        return magnitudes[kept], rates[kept]

    def _ruptures(self, source: Source, magnitudes: Floats, rates: Floats) -> Ruptures:
        shape, sizing = source.shape, source.sizing
        if sizing and not sizing.aspect_ratio > 0:
            raise InputError(f"the aspect ratio is {sizing.aspect_ratio:g}", "Give a number above 0.")
        if isinstance(shape, Planes):
            return PlaneRuptures(shape.segments, source.rake)
        if not isinstance(shape, Points):
            return MeshRuptures(shape, source.rake, sizing)
        if not all(0 <= shape.top_km <= km <= shape.bottom_km != shape.top_km for km, _ in source.depths):
            cause = f"a hypocentre lies outside the seismogenic layer, {shape.top_km:g} to {shape.bottom_km:g} km"
            raise InputError(cause, "Move it, or widen the layer.")
        if shape not in self._nodes:
            lon, lat = np.array(shape.positions).T
            self._nodes[shape] = (
                (lon, lat) if shape.spacing_km is None else area_nodes(shape.positions, shape.spacing_km)
            )
        shares = None
        if rates.shape[1] > 1:
            shares = dict(zip(magnitudes.tolist(), rates / rates.sum(axis=1, keepdims=True), strict=True))
        assert sizing is not None
        return PointRuptures(
            Epicentres(*self._nodes[shape], shares),
            source.planes,
            source.depths,
            shape.top_km,
            shape.bottom_km,
            sizing,
            self._setting("pointsource_distance", source, POINTSOURCE_DISTANCE_KM),
            self.job.flag("shift_hypo"),
            self.few_sites,
        )


def _distance_limit(job: JobFile, region: str) -> DistanceLimit:
    key = "maximum_distance"
    given = job.for_region(key, region)
    if not isinstance(given, list):
        return DistanceLimit((job.checked(key, given),))
    if len(given) < 2 or not all(isinstance(pair, list) and len(pair) == 2 for pair in given):
        raise InputError(f"cannot read {key}", "Give a distance, or two or more (magnitude, distance).", job.place(key))
    magnitudes, km = zip(*sorted([job.checked(key, x, may_be_zero=True) for x in pair] for pair in given), strict=True)
    return DistanceLimit(km, magnitudes)
