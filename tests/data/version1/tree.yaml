# A sample of format version 1, with made-up numbers. Nothing in this folder may be edited or written again.
format_version: 1
ground_motion:
  model: noda2002
  sigma: 0.53
  truncation: 3
  control_points: control_points.csv
  site_terms: site_terms.csv
  observed_ratios: ratios.csv
defaults: {magnitude_scale: Mj, xeq_site: [138.6, 37.43]}

sources:
  faults: {kind: fault, table: faults.csv}
  background: {kind: zone, outlines: zones.geojson, rate: 0.1, b: 0.9, m_min: 5, m_max: 7, depth_km: 10}

branch_sets:
  - {name: case, for_each: faults, branches: rows}
  - {name: magnitude, for_each: faults, sets: magnitude_relation, branches: {matsuda1975: 2/3, takemura1998: 1/3}}
  - {name: slip, for_each: coast, when: {case: long}, sets: slip_rate_mm_yr, branches: {0.5: 1/2, 1.0: 1/2}}
  - name: correction
    shared_by: all
    branches:
      with: {weight: 1/2, ground_motion: {observed_correction: true}}
      without: 1/2
