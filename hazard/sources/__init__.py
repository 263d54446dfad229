"""Magnitude relations, recurrence, and the ruptures of faults and zones."""
