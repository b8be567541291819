"""Seismic refraction: layers and sections of velocity from first arrivals."""
