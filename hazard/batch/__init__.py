"""Spreading a calculation over threads, processes or a cluster with dask."""
