"""Catalogues of earthquakes, and their location from picks."""
