format_version: 1
ground_motion: {model: noda2002, sigma: 0.5, truncation: 3}
sources:
  east: {kind: fault, magnitude_scale: Mj, magnitude: 7, rate: 0.001, rake: 90,
         lon: 140, lat: 40, strike: 0, dip: 45, top_km: 3, length_km: 24, width_km: 16}
deterministic:
  big: {source: east, method: spectrum}
