"""Outlines of the symbols that are drawn to scale on a map."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats

__all__ = ["ellipse", "heading"]


def heading(azimuth_deg: float) -> Floats:
    """The unit vector, east and north, of a grid azimuth."""
    return np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])


def ellipse(centre: Floats, length_m: float, width_m: float, azimuth_deg: float) -> Floats:
    """A closed ring with its long axis along the azimuth."""
    angle = np.linspace(0, 2 * np.pi, 49) % (2 * np.pi)
    along, across = (
        np.outer(np.cos(angle), heading(azimuth_deg)),
        np.outer(np.sin(angle), heading(azimuth_deg + 90)),
    )
    return centre + (length_m * along + width_m * across) / 2
