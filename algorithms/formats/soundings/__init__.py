"""Sounding files. A new format is one file here and one line in `registry.py`."""
