"""Readers of gravimeter dumps and tables."""
