"""Scenario earthquakes: the characterised source, and its waveforms."""
