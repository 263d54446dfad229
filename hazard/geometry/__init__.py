"""Points, polygons, planes and distances on a spherical Earth."""
