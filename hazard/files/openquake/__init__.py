"""OpenQuake's job files and NRML, read into the same model as our own trees."""
