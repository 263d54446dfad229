"""Soil columns, boring logs and deep profiles."""
