"""Earthquakes: their statistics, and their location from picks."""
