"""Gravity readings, and their anomalies."""
