"""Spreading jobs over a Dask cluster."""
