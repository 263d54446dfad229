"""Scenario earthquakes, their waveforms and maps."""
