"""Write a small tree with its table or layer, and read it back."""

import json
from pathlib import Path

import pytest
import shapefile

from hazard.cautions import collected_warnings
from hazard.files.trees.tree_files import read_model
from hazard.invocation import public_function

NORTHWARD = [[140, 35.85], [140, 36.15]]
SQUARE = [[139, 35], [139, 36], [140, 36], [140, 35], [139, 35]]
FAULT = {
    "kind": "fault",
    "top_km": 0,
    "bottom_km": 15,
    "dip": 35,
    "rake": 90,
    "magnitude": 7,
    "rate": 0.001,
    "mesh_km": 3,
}
ZONE = {"kind": "zone", "depth_km": 10, "rake": 0, "b": 1, "m_min": 5, "m_max": 7, "rate": 0.1}
PLANE = {
    "kind": "fault",
    "lon": 140,
    "lat": 36,
    "strike": 0,
    "dip": 35,
    "rake": 90,
    "top_km": 2,
    "length_km": 30,
    "width_km": 20,
}
PLANE |= {"magnitude": 7, "rate": 0.001}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@public_function
def read(source, **sections):
    """The model of one source or group, and its warnings."""
    motion = {"model": "boore2014", "magnitude_conversion": "takemura1990"}
    tree = {"ground_motion": motion, "defaults": {"magnitude_scale": "Mw"}, "sources": {"f": source}} | sections
    Path("tree.yaml").write_text(json.dumps(tree, indent=1))
    model = read_model(Path("tree.yaml"))
    return model, [*model.notes, *collected_warnings()]


def bottom_lon(model, source=0):
    ruptures = model.variants[source].ruptures
    if hasattr(ruptures, "segments"):
        return ruptures.segments[0][2][0]
    return ruptures.surface.mesh[-1, :, 0].mean()


def write_geojson(*features, name="layer.geojson", **members):
    """Each feature is its properties, its kind of geometry and its coordinates."""
    lines = [
        json.dumps({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": points}})
        for properties, kind, points in features
    ]
    head = json.dumps({"type": "FeatureCollection", **members})[:-1]
    Path(name).write_text(head + ', "features": [\n' + ",\n".join(lines) + "\n]}")
    return name


def write_shapefile(properties, shape, parts, encoding="utf-8", **beside):
    for earlier in Path().glob("layer.[sd]??"):
        earlier.unlink()
    with shapefile.Writer("layer", encoding=encoding) as writer:
        for key, value in properties.items():
            writer.field(key, *(("C", 20) if isinstance(value, str) else ("N", 12, 4)))
        getattr(writer, shape)(parts)
        writer.record(*properties.values())
    for suffix, text in beside.items():
        Path(f"layer.{suffix}").write_text(text)
    return "layer.shp"
