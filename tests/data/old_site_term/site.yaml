# The results in this folder were written by the first release, before Noda's site term and damping rule were corrected.
# Only the paths in run.json were shortened. They cannot be written again.
format_version: 1
name: sample
lon: 140.3
lat: 40.1
vs_km_s: 0.7
tree: tree.yaml
