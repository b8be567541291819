"""Shaded relief of any raster."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from .glyphs import heading

__all__ = ["relief_light"]


def relief_light(values: Floats, from_deg: float = 315.0) -> Floats:
    """From about 0.5 in shadow to 1, for square cells in rows from the north; NaN where blank.

    The relief is scaled to the raster's own slopes, whatever its unit.
    """
    if min(values.shape) < 2:
        return 1 + 0 * values
    south, east = np.nan_to_num(np.gradient(values))
    towards = heading(from_deg)
    facing = south * towards[1] - east * towards[0]
    usual = np.percentile(np.hypot(south, east)[np.isfinite(values)], 85) or 1.0
    turn = np.tanh(facing / (1.5 * usual))
    return 0.96 + np.where(turn > 0, 0.04, 0.4) * turn + 0 * values
