"""From field files to layered models."""
