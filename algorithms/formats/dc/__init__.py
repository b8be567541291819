"""Readers of head-on tables and of multi-electrode profiles."""
