format_version: 1
title: Upper tail cut at 2 sigma
extends: fault1.yaml
ground_motion: {truncation: 2, tails: upper}
sources:
  fault1:
    magnitude: 6.0
    mesh_km: 0.05
