"""Earthquake catalogs: declustering, completeness and recurrence."""
