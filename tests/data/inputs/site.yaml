format_version: 1
name: 柏崎
lon: 140.5
lat: 37.5
vs30_m_s: 600
vs_km_s: {value: 1.0, standing: assumed}
tree: tree.yaml
