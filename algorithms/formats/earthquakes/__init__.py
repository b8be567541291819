"""Readers of earthquake catalogues, picks, stations and velocity models."""
