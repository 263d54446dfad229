"""From a source's keys to its ruptures."""

from collections.abc import Callable
from pathlib import Path

from hazard.errors import InputError
from hazard.files.entries import Entries, placed
from hazard.files.outlines import Outlines, read_outlines
from hazard.files.shipped import find_data
from hazard.files.source_specs import FaultSpec, SourceSpec, ZoneSpec, needed
from hazard.files.text import InputFile
from hazard.geometry.outline import Outline
from hazard.provenance import Provenance
from hazard.sources.published_distance import PublishedDistance
from hazard.sources.ruptures import Ruptures
from hazard.sources.zone import DEPTH_POINTS, Zone, normal_depths

ScaleLine = Callable[[str], tuple[float, float]]  # slope and offset from the source's magnitude scale to another


class ShapeReader:
    def __init__(self, refine: int) -> None:
        self.refine = refine
        self._files: dict[Path, Outlines] = {}

    def ruptures(
        self, source: str, spec: SourceSpec, entries: Entries, line: ScaleLine, needs_xeq: bool
    ) -> tuple[Ruptures, list[Provenance]]:
        if isinstance(spec, FaultSpec):
            xeq_km, site = needed(spec, "a fault", "xeq_km", "xeq_site")
            return PublishedDistance(xeq_km, *site), []
        assert isinstance(spec, ZoneSpec)
        outline, used = self._outline(source, spec, entries)
        depths = normal_depths(needed(spec, "a zone", "depth_km")[0], spec.depth_sigma_km, DEPTH_POINTS * self.refine)
        mechanism = tuple(spec.model_dump(include={"rake", "dip"}, exclude_none=True).items())
        return Zone(outline, depths, mechanism, line("Mj") if needs_xeq else (1.0, 0.0)), used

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
