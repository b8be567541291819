"""Whole jobs in one run."""
