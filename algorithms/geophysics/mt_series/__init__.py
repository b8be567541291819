"""From recorded electric and magnetic fields to MT transfer functions."""
