format_version: 1
title: Floating ruptures, sigma uncut
extends: fault1.yaml
sources:
  fault1:
    magnitude: 6.0
    mesh_km: 0.1
