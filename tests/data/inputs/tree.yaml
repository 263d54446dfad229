format_version: 1
ground_motion: {model: noda2002, sigma: 0.5, truncation: 3, observed_ratios: ratios.csv}
defaults:
  magnitude_scale: Mj
  max_distance_km: {value: 200, standing: assumed}
  activity_slip_mm_yr: {A: 2.4, B: 0.25}
sources:
  faults: {kind: fault, table: faults.csv, magnitude_relation: matsuda1975}
  zones: {kind: zone, table: zones.csv, outlines: zones.geojson}
  traced:
    kind: fault
    trace: [[140.2, 37.2], [140.3, 37.4]]
    dip: 50
    rake: 90
    top_km: 2
    bottom_km: 15
    mesh_km: 4
    magnitude: 7.0
    mean_interval_yr: 3000
    occurrence: bpt
    aperiodicity: 0.24
    elapsed_yr: 2000
    when: {correction: [with, without]}
branch_sets:
  - {name: case, for_each: faults, branches: rows}
  - name: m_max
    shared_by: zones
    branches:
      model1: {weight: 1/2, m_max: $m_max_model1}
      model2: {weight: 1/2, m_max: $m_max_model2}
  - name: correction
    shared_by: all
    branches:
      with: {weight: 0.5, ground_motion: {observed_correction: true}}
      without: 0.5
