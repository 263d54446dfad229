"""Text, tables, YAML, XML and GIS layers, whatever they are about."""
