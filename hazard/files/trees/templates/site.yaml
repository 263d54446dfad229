# yaml-language-server: $$schema=schemas/site.schema.json
format_version: 1
name: $name
lon: $lon
lat: $lat

# Any value may say how far it can be trusted: published, derived, recalled or assumed.
# Every result names the recalled and assumed inputs that it rests on.
vs_km_s: {value: 1.0, standing: assumed, name: site Vs}  # of the rock surface
vp_km_s: {value: 2.4, standing: assumed, name: site Vp}  # for vertical motion
# vs30_m_s: 600  # most models other than noda2002 take this instead

tree: tree.yaml
