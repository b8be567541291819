"""Surveys that were laid out with a tape and a compass."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..mapping.glyphs import heading


def line_offsets_m(names: Sequence[str], spacing_m: float) -> Floats:
    """How far each line lies to the right of the first.

    Numbered lines keep their gaps, so 1, 2 and 4 leave room for a 3. If the spacing is NaN, their
    numbers are metres. Other lines follow in the order given.
    """
    distinct = list(dict.fromkeys(names))
    matches = [
        re.fullmatch(r"[^\d-]*?(?:(?<=\w)-)?(-?\d+(?:\.\d+)?)\s*([EWNS]?)", n) for n in distinct
    ]
    numbers = np.array([float(m[1]) * (-1 if m[2] in ("W", "S") else 1) for m in matches if m])
    numbered = len(numbers) == len(distinct)
    if len(distinct) == 1:
        return np.zeros(len(names))
    steps = np.diff(np.unique(numbers)) if numbered else np.zeros(0)
    if np.isnan(spacing_m) and not (steps.size and steps.min() >= 5):
        raise InputError("The lines have no positions of their own. Set LINE_SPACING.")
    if steps.size:
        offsets = (numbers - numbers.min()) * np.nan_to_num(
            spacing_m / np.sort(steps)[(steps.size - 1) // 2], nan=1
        )
    else:
        offsets = spacing_m * np.arange(len(distinct))
    known = dict(zip(distinct, offsets))
    return np.array([known[name] for name in names])


def on_map(local_m: Floats, origin: Floats, grid_bearing_deg: float) -> Floats:
    """Eastings and northings from metres (n, 2) to the right of the origin and ahead of it."""
    return origin + local_m @ np.array([heading(grid_bearing_deg + 90), heading(grid_bearing_deg)])
