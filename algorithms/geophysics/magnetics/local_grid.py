"""Surveys that were laid out with a tape and a compass."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..mapping.glyphs import heading

__all__ = ["line_offsets_m", "on_map", "sense_along"]


_NO_SPACING = "The lines have no positions of their own. Set LINE_SPACING."
_NAME = re.compile(r"([^\d-]*?)(?:(?<=\w)-)?(-?\d+(?:\.\d+)?)\s*(?:([NESW])|[^\W\d]?)")


def line_offsets_m(names: Sequence[str], spacing_m: float, bearing_deg: float) -> dict[str, float]:
    """How far each line lies to the right of the origin; NaN if its name does not say.

    Numbered lines keep their gaps, so 1, 2 and 4 leave room for a 3, and 2b lies on 2. They count
    from the lowest; or from 0 towards their compass letter, as 50S and 100N do. If the spacing is
    NaN, the numbers are metres. Where most lines have no number, all follow in the order given.
    """
    distinct = list(dict.fromkeys(names))
    matches = {name: match for name in distinct if (match := _NAME.fullmatch(name))}
    if len(distinct) == 1:
        return {distinct[0]: 0.0}
    if 2 * len(matches) <= len(distinct):
        if math.isnan(spacing_m):
            raise InputError(_NO_SPACING)
        return {name: spacing_m * order for order, name in enumerate(distinct)}
    # A line of another series, such as the tie line T1 among L1 and L2, runs another way.
    series = Counter(match[1].strip().casefold() for match in matches.values()).most_common(1)[0][0]
    matches = {name: m for name, m in matches.items() if m[1].strip().casefold() == series}
    has_compass = any(match[3] for match in matches.values())
    numbers = np.array(
        [float(m[2]) * _side(name, m[3], bearing_deg) for name, m in matches.items()]
    )
    steps = np.sort(np.diff(np.unique(numbers)))
    if math.isnan(spacing_m) and np.any(steps[:1] < 5):
        raise InputError(_NO_SPACING)
    scale: float = (
        spacing_m / steps[(steps.size - 1) // 2] if steps.size and math.isfinite(spacing_m) else 1
    )
    offsets = numbers * abs(scale) if has_compass else (numbers - numbers.min()) * scale
    return {**dict.fromkeys(distinct, math.nan), **dict(zip(matches, offsets.tolist()))}


def _side(name: str, letter: str | None, bearing_deg: float) -> float:
    across = math.sin(math.radians(90 * "NESW".index(letter) - bearing_deg)) if letter else 1.0
    if abs(across) < 0.3:
        raise InputError(
            f"Line {name} cannot lie to the {letter} of lines that run {bearing_deg:03.0f}°. "
            "Check LINE_AZIMUTH."
        )
    return float(np.sign(across))


def sense_along(towards: str, bearing_deg: float) -> float:
    """1 if chainages that grow `towards` "N" or "E" do so along the bearing; -1 if against it."""
    ahead = math.cos(math.radians(90 * "NE".index(towards) - bearing_deg)) if towards else 1.0
    if abs(ahead) < 0.3:
        sides = "east and west" if towards == "E" else "north and south"
        raise InputError(
            f"Stations cannot lie to the {sides} on a line that runs {bearing_deg % 360:03.0f}°. "
            "Check LINE_AZIMUTH."
        )
    return math.copysign(1.0, ahead)


def on_map(local_m: Floats, origin: Floats, grid_bearing_deg: float) -> Floats:
    """Eastings and northings from metres (n, 2) to the right of the origin and ahead of it."""
    return origin + local_m @ np.array([heading(grid_bearing_deg + 90), heading(grid_bearing_deg)])
