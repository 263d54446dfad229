format_version: 1
title: Fault 1, vertical and strike-slip, with floating ruptures
extends: common.yaml

sources:
  fault1:
    kind: fault
    trace: [[-122.0, 38.0], [-122.0, 38.2248]]
    length_km: 25  # the nominal length, for the moment rate
    dip: 90
    top_km: 0
    bottom_km: 12
    slip_rate_mm_yr: 2
    area_relation: peer
    aspect_ratio: 2
