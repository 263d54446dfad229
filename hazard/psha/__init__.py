"""Exceedance integrals, hazard curves and uniform hazard spectra."""
