"""From soundings to layered models."""
