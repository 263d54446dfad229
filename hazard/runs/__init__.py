"""Carrying out a run: its blocks, workers, checkpoints, record and results."""
