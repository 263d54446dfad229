format_version: 1
title: An area source at one depth
extends: common.yaml
sources:
  area1:
    kind: zone
    outlines: areas.geojson
    rate: 0.0395
    b: 0.9
    m_min: 5.0
    m_max: 6.5
    depth_km: 5
