format_version: 1
title: Youngs-Coppersmith magnitudes
extends: fault1.yaml
ground_motion: {truncation: 0}
sources:
  fault1:
    distribution: youngs_coppersmith
    b: 0.9
    m_min: 5.0
    m_max: 6.45
    mesh_km: 0.1
