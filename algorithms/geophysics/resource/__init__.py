"""The conceptual model of a field, the outlines of its reservoir, and its capacity."""
