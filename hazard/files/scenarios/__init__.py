"""Catalogs of scenario faults."""
