"""One quantity under the ground, whatever stands behind it."""
