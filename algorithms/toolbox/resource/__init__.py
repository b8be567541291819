"""The conceptual model of a field, and its capacity."""
