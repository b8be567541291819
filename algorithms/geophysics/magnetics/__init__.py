"""Magnetic readings, and their reduction to an anomaly."""
