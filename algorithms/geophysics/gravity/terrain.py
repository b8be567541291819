"""The terrain correction: the pull of a DEM's cells between the station's level and their own.

Hills above the station and valleys below it both lessen gravity, so every cell adds. The nearest
are exact prisms. Further ones are upright rods, in blocks that grow with the distance.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..progress import Progress, unwatched
from .anomalies import G_MGAL

__all__ = ["terrain_correction"]


# Cells to each side that are prisms; blocks to each side at each level; cells across a block.
_PRISMS, _BLOCKS, _MERGED = 10, 64, 4


@dataclass(frozen=True, eq=False)
class _Level:
    """Sums over the known cells of each block: their count, heights and squared heights."""

    size: int
    sums: Floats

    def merged(self) -> _Level:
        padded = np.pad(self.sums, [(0, 0), *((0, -n % _MERGED) for n in self.sums.shape[1:])])
        blocks = padded.reshape(3, padded.shape[1] // _MERGED, _MERGED, -1, _MERGED)
        return _Level(self.size * _MERGED, blocks.sum(axis=(2, 4)))


def terrain_correction(
    heights_m: Floats,
    cell_m: Floats,
    stations: Floats,
    radius_m: float,
    progress: Progress = unwatched,
) -> tuple[Floats, Floats]:
    """The terrain correction in mGal for 1 kg/m³, and the share of each circle that the DEM has.

        prism  G ρ ∭ z/R³ dV                       within 10 cells of the station
        rod    G ρ A (1/r − 1/sqrt(r² + h²))       beyond, out to `radius_m`

    A is a block's area, r its distance and h its root-mean-square height from the station's level.
    The prism's closed form is in Nagy et al. (2000). The earth is taken as flat and of one density,
    with no water, and each cell as level.

    `cell_m` are the sides along rows and columns. `stations` (n, 3) are a row and a column, which
    count from the first cell's corner, and a height. Outside the DEM both results are NaN.
    """
    known = np.isfinite(heights_m)
    filled = np.where(known, heights_m, 0)
    levels = [_Level(1, np.array([known, filled, filled**2]))]
    while levels[-1].size * (_BLOCKS - _MERGED) < min(radius_m / cell_m.min(), max(known.shape)):
        levels.append(levels[-1].merged())
    results = np.full((len(stations), 2), np.nan)
    for index, station in enumerate(stations):
        progress(index / len(stations))
        inside = np.all((station[:2] >= 0) & (station[:2] < known.shape))
        if inside and np.isfinite(station[2]) and known[tuple(station[:2].astype(int))]:
            results[index] = _at(levels, cell_m, station, radius_m)
    return G_MGAL * results[:, 0], np.minimum(results[:, 1] / (np.pi * radius_m**2), 1)


def _at(levels: list[_Level], cell_m: Floats, station: Floats, radius_m: float) -> Floats:
    """The integral, and the area that it covers."""
    centre = station[:2].astype(int)
    done = np.array([np.maximum(centre - _PRISMS, 0), centre + _PRISMS + 1])
    total = _sum(levels[0], done, None, cell_m, station, radius_m)
    for level in levels:
        # Its edges lie on those of the next level's blocks.
        middle = centre // (level.size * _MERGED) * _MERGED
        window = np.array([np.maximum(middle - _BLOCKS, 0), middle + _BLOCKS + _MERGED])
        total += _sum(level, window, done, cell_m, station, radius_m)
        done = window // _MERGED
    return total


def _sum(
    level: _Level,
    window: Floats,
    hole: Floats | None,
    cell_m: Floats,
    station: Floats,
    radius_m: float,
) -> Floats:
    """Over a window of first and last blocks, less a hole; as prisms if there is no hole."""
    count, heights, squares = level.sums[(slice(None), *map(slice, *window))]
    sides = level.size * cell_m
    down, across = (
        (first + 0.5 + np.arange(length)) * side - at
        for first, length, side, at in zip(window[0], count.shape, sides, station[:2] * cell_m)
    )
    down, across = np.broadcast_arrays(down[:, None], across)
    range2 = down**2 + across**2
    used = (count > 0) & (range2 <= radius_m**2)
    if hole is not None:
        used[tuple(map(slice, *(hole - window[0])))] = False
    count, range2, level_m = count[used], range2[used], station[2]
    relief2 = np.maximum((squares[used] - 2 * level_m * heights[used]) / count + level_m**2, 0)
    area = count * cell_m.prod()
    if hole is None:
        pull = _prisms(down[used], across[used], sides, np.sqrt(relief2))
    else:
        pull = area * (range2**-0.5 - (range2 + relief2) ** -0.5)
    return np.array([pull.sum(), area.sum()])


def _prisms(x: Floats, y: Floats, sides: Floats, height: Floats) -> Floats:
    """∫ z/r³ over prisms with these centres, from the station's level to their height."""

    def corner(a: Floats, b: Floats, z: Floats) -> Floats:
        r = np.sqrt(a**2 + b**2 + z**2)
        return (
            a * np.arcsinh(b / (np.hypot(a, z) + 1e-12))
            + b * np.arcsinh(a / (np.hypot(b, z) + 1e-12))
            - z * np.arctan2(a * b, z * r)
        )

    total = np.zeros(x.size)
    for i, j in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
        a, b = x + i * sides[0] / 2, y + j * sides[1] / 2
        total += i * j * (corner(a, b, 0 * height) - corner(a, b, height))
    return total
