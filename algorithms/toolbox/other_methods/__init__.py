"""Gravity, temperature, self-potential and earthquakes."""
