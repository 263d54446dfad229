"""Waveforms, and what is measured on them."""
