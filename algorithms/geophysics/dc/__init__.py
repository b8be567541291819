"""Resistivity profiles: head-on crossovers, and 2D models by finite elements."""
