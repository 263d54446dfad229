"""Records, and the soil that they pass through."""
