"""Readers of magnetometer files."""
