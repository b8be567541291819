"""Gravity surveys, from the meter to the Bouguer anomaly."""
