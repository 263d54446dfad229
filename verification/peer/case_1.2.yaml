format_version: 1
title: Floating ruptures, median only
extends: fault1.yaml
ground_motion: {truncation: 0}
sources:
  fault1:
    magnitude: 6.0
    mesh_km: 0.02
