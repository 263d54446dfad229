format_version: 1
title: Upper tail cut at 3 sigma
extends: fault1.yaml
ground_motion: {truncation: 3, tails: upper}
sources:
  fault1:
    magnitude: 6.0
    mesh_km: 0.05
