"""Hazard curves, spectra, disaggregation and the tree."""
