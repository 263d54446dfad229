"""Zone outlines from GeoJSON."""

from dataclasses import dataclass
from typing import Any

from hazard.errors import InputError, Place, unknown
from hazard.files.documents import Map, Seq, read_document
from hazard.files.entries import placed, stated_standing
from hazard.files.text import InputFile, number_at, plain
from hazard.gathering import skipping, unless_skipped
from hazard.geometry.outline import Outline, Ring
from hazard.provenance import Provenance

GEOGRAPHIC = ("CRS84", "4326", "4612", "6668")  # WGS 84, JGD2000 and JGD2011 agree closely enough
NAMES = ("zone", "name", "名称", "領域")  # properties that stand in for a missing id


@dataclass(frozen=True)
class Outlines:
    by_id: dict[str, Outline]
    provenance: Provenance

    def of(self, zone: str) -> Outline:
        if zone not in self.by_id:
            remedy = "Add a feature with that id. " + unknown("id", zone, self.by_id).remedy
            error = InputError(f"no outline has the id '{zone}'", remedy, Place(self.provenance.file, 1))
            raise unless_skipped("outline", error)
        return self.by_id[zone]


def read_outlines(file: InputFile) -> Outlines:
    document = read_document(file)
    if (crs := document.get("crs")) and not any(name in str(crs) for name in GEOGRAPHIC):
        cause = "the coordinates are not longitude and latitude on WGS 84 or JGD"
        raise InputError(cause, "Export the file again in EPSG:4326.", document.places["crs"])
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list) or not all(isinstance(feature, Map) for feature in features):
        raise InputError("this is not a GeoJSON FeatureCollection", "Export the zones as one.", document.place)
    by_id: dict[str, Outline] = {}
    for feature in features:
        properties = feature.get("properties") if isinstance(feature.get("properties"), Map) else {}
        named = {key.lower(): value for key, value in properties.items()}
        zone = next(filter(None, [named.get("id"), feature.get("id"), *map(named.get, NAMES)]), None)
        if zone is None or (zone := plain(str(zone))) in by_id:
            cause = f"the id '{zone}' is repeated" if zone else "the feature has no id"
            with skipping("outline"):
                raise InputError(cause, "Give each feature its own property 'id'.", feature.place)
            continue
        with skipping("outline"), placed(feature.place, f"zone '{zone}'"):
            by_id[zone] = _outline(feature.get("geometry"), feature.place)
    standing, source = stated_standing(document), str(document.get("source", ""))
    return Outlines(by_id, Provenance("zone outlines", standing, source, str(file.path), file.sha256))


def _outline(geometry: Any, place: Place) -> Outline:
    kind = geometry.get("type") if isinstance(geometry, Map) else None
    if kind not in ("Polygon", "MultiPolygon"):
        raise InputError(f"its geometry is {kind or 'missing'}", "Give a Polygon or MultiPolygon.")
    polygons = [geometry.get("coordinates")] if kind == "Polygon" else _items(geometry.get("coordinates"))
    outline = Outline(tuple(tuple(_ring(ring, place) for ring in _items(rings)) for rings in polygons))
    outline.check()
    return outline


def _items(value: Any, least: int = 1) -> list:
    if not isinstance(value, list) or len(value) < least:
        raise InputError("its coordinates are not lists of [longitude, latitude]", "Check the brackets.")
    return value


def _ring(points: Any, place: Place) -> Ring:
    ring = []
    for point in _items(points):
        place = point.place if isinstance(point, Seq) else place
        lon, lat = (number_at(value, "coordinate", place) for value in _items(point, 2)[:2])
        if abs(lat) > 90 or not -180 <= lon <= 360:
            remedy = "Write [longitude, latitude] in degrees; are the two swapped?"
            raise InputError(f"longitude {lon:g}, latitude {lat:g} is not on the Earth", remedy, place)
        ring.append((lon, lat))
    return tuple(ring)
