"""Layered models, to and from other programs."""
