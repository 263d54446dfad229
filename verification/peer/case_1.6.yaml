format_version: 1
title: Truncated normal magnitudes
extends: fault1.yaml
ground_motion: {truncation: 0}
sources:
  fault1:
    distribution: normal
    magnitude: 6.2
    magnitude_sigma: 0.25
    m_min: 5.0
    m_max: 6.5
    mesh_km: 0.1
