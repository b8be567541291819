"""Dykes and contacts, located from magnetic profiles."""
