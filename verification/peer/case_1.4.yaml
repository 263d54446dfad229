format_version: 1
title: A dipping reverse fault
extends: common.yaml
ground_motion: {truncation: 0}
sources:
  fault2:
    kind: fault
    lon: -122.0  # the top edge runs south from here, so the plane dips west
    lat: 38.2248
    strike: 180
    dip: 60
    rake: 90
    top_km: 1
    length_km: 25
    width_km: 12.7017
    slip_rate_mm_yr: 2
    magnitude: 6.0
    area_relation: peer
    aspect_ratio: 2
    mesh_km: 0.05
