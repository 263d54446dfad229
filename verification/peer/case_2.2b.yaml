format_version: 1
title: A long fault with Boore et al. (2014)
extends: common.yaml
ground_motion: {model: boore2014}
sources:
  fault3:
    kind: fault
    trace: [[-65, 0.38221], [-65, -0.38221]]
    length_km: 85
    dip: 90
    top_km: 0
    bottom_km: 12
    slip_rate_mm_yr: 2
    distribution: gutenberg_richter
    b: 0.9
    m_min: 5.0
    m_max: 7.0
    mesh_km: 0.25
    area_relation: peer
    aspect_ratio: 2
