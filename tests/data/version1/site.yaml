format_version: 1
name: sample
lon: 138.6
lat: 37.43
vs_km_s: {value: 0.7, standing: assumed, name: site Vs}
tree: tree.yaml
