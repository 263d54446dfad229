"""Soil columns: their response to shaking, and liquefaction."""
