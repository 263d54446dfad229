format_version: 1
title: Scatter in rupture area
extends: fault1.yaml
ground_motion: {truncation: 0}
sources:
  fault1:
    magnitude: 6.0
    area_sigma: 0.25
    mesh_km: 0.05
