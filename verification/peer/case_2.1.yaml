format_version: 1
title: An area source and two faults
extends: common.yaml
sources:
  area2:
    kind: zone
    outlines: areas.geojson
    rate: 0.0395
    b: 0.9
    m_min: 5.0
    m_max: 6.5
    depths: {5: 1/6, 6: 1/6, 7: 1/6, 8: 1/6, 9: 1/6, 10: 1/6}
  fault_b:
    kind: fault
    trace: [[-65.38222, 0.44966], [-64.61778, 0.44966]]
    length_km: 85
    dip: 90
    top_km: 0
    bottom_km: 12
    slip_rate_mm_yr: 2
    distribution: youngs_coppersmith
    b: 0.9
    m_min: 5.0
    m_max: 7.0
    mesh_km: 0.25
    area_relation: peer
    aspect_ratio: 2
  fault_c:
    kind: fault
    trace: [[-65.22484, -0.22483], [-64.77516, -0.22483]]
    length_km: 50
    dip: 90
    top_km: 0
    bottom_km: 12
    slip_rate_mm_yr: 1
    distribution: youngs_coppersmith
    b: 0.9
    m_min: 5.0
    m_max: 6.75
    mesh_km: 0.25
    area_relation: peer
    aspect_ratio: 2
