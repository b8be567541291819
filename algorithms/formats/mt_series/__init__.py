"""Readers of MT time series."""
