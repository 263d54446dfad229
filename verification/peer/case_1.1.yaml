format_version: 1
title: One rupture of the whole plane, median only
extends: common.yaml
ground_motion: {truncation: 0}
sources:
  fault1:
    kind: fault
    lon: -122.0
    lat: 38.0
    strike: 0
    dip: 90
    top_km: 0
    length_km: 25
    width_km: 12
    slip_rate_mm_yr: 2
    magnitude: 6.5
