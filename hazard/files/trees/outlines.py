"""Zone outlines by id, from a GIS layer."""

from dataclasses import dataclass

from hazard.cautions import warn
from hazard.error_collection import skipping, unless_skipped
from hazard.errors import InputError, Place, unknown
from hazard.files.parsing.entries import placed
from hazard.files.parsing.gis_layers import NAMES, read_layer
from hazard.files.parsing.text import InputFile, plain
from hazard.geometry.outline import Outline
from hazard.provenance import Provenance


@dataclass(frozen=True)
class Outlines:
    by_id: dict[str, Outline]
    provenance: Provenance
    attributes: Provenance | None = None  # of a shapefile's .dbf, which holds the ids

    def of(self, zone: str) -> Outline:
        if zone not in self.by_id:
            remedy = "Add a feature with that id. " + unknown("id", zone, self.by_id).remedy
            error = InputError(f"no outline has the id '{zone}'", remedy, Place(self.provenance.file, 1))
            raise unless_skipped("outline", error)
        return self.by_id[zone]


def read_outlines(file: InputFile) -> Outlines:
    layer = read_layer(file, "zone outlines")
    by_id: dict[str, Outline] = {}
    for feature in layer.features:
        named = feature.properties
        zone = next(filter(None, [named.get("id"), feature.id, *map(named.get, NAMES)]), None)
        if zone is None or (zone := plain(str(zone))) in by_id:
            cause = f"the id '{zone}' is repeated" if zone else "the feature has no id"
            with skipping("outline"):
                raise InputError(cause, "Give each feature its own property 'id'.", feature.place)
            continue
        with skipping("outline"), placed(feature.place, f"zone '{zone}'"):
            if feature.geometry is None:
                raise InputError("its geometry is missing", "Give a Polygon or MultiPolygon.")
            by_id[zone] = feature.geometry.outline
    if raised := [feature for feature in layer.features if feature.geometry and feature.geometry.has_heights]:
        warn("the outlines' third coordinate is not used: it sets no depth.", raised[0].place)
    return Outlines(by_id, layer.provenance, layer.attributes)
