"""Seismic refraction."""
