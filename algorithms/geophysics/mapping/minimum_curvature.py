"""The one gridder: a surface of least curvature, under tension, through scattered values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..progress import Progress, part_of, unwatched
from .glyphs import heading
from .grid import Grid
from .multigrid import solve_on_grid
from .trends import fit_trend

__all__ = ["MOST_CELLS", "Stiffness", "fill_blanks", "minimum_curvature"]


# The solver needs some 700 bytes a cell.
MOST_CELLS = 4_000_000
# A datum's pull against the surface's stiffness. It is finite, so that two close points which
# disagree are averaged and do not throw the surface far beyond both.
_DATA_WEIGHT = 150.0
_MARGIN = 2  # cells, so that every datum has nodes all round it


@dataclass(frozen=True)
class Stiffness:
    """The surface minimises (1 − T) L² ∫curvature² + T ∫slope², with T the tension.

    L is `length_m`, or one cell if that is 0. Along the grid azimuth `trend_deg`, if there is
    one, features are drawn out `elongation` times.
    """

    tension: float = 0.25
    length_m: float = 0.0
    trend_deg: float | None = None
    elongation: float = 4.0


def minimum_curvature(
    points: Floats,
    values: Floats,
    grid: Grid,
    stiffness: Stiffness,
    progress: Progress = unwatched,
) -> Floats:
    """Minimum-curvature gridding with tension: values at the centres of a grid of square cells.

    Away from the points (n, 2), which lie within the grid, and without a trend,

        (1 − T) L² ∇⁴z − T ∇²z = 0

    T and L are those of `Stiffness`. T = 0 is a thin plate, which may overshoot between points, and
    T = 1 a membrane, which peaks at them. Smith and Wessel (1990).

    Points in one cell are averaged, and a plane is taken out first and put back after. The points
    pull on the surface with a finite weight, so it passes close to them and not exactly through.
    """
    cell = grid.cell_width_m
    position = np.column_stack([grid.north_m - points[:, 1], points[:, 0] - grid.west_m]) / cell
    shape = (grid.rows + 2 * _MARGIN, grid.columns + 2 * _MARGIN)
    position, values = _cell_means(position - 0.5 + _MARGIN, values, shape)
    surface = _surface(position, values, shape, stiffness, stiffness.length_m / cell or 1, progress)
    return surface[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN]


def fill_blanks(values: Floats, progress: Progress = unwatched) -> Floats:
    """A raster with its NaN cells bridged by minimum curvature, and the others as they were."""
    known = np.isfinite(values)
    if known.all():
        return values
    shape = (values.shape[0] + 2, values.shape[1] + 2)
    surface = _surface(np.argwhere(known) + 1.0, values[known], shape, Stiffness(), 4, progress)
    return np.where(known, values, surface[1:-1, 1:-1])


def _cell_means(position: Floats, values: Floats, shape: tuple[int, int]) -> tuple[Floats, Floats]:
    cell = np.ravel_multi_index(tuple(np.rint(position).astype(int).T), shape)
    count = np.bincount(cell)
    row, column, mean = (
        np.bincount(cell, weights)[count > 0] / count[count > 0]
        for weights in (*position.T, values)
    )
    return np.column_stack([row, column]), mean


def _surface(
    position: Floats,
    values: Floats,
    shape: tuple[int, int],
    stiffness: Stiffness,
    length: float,
    progress: Progress,
) -> Floats:
    """`position` is in rows and columns, and `length` in cells."""
    # Tension flattens a slope, so the plane is taken out first and put back after.
    plane = fit_trend(position, values, 1)
    rest = values - plane(position)
    regional = plane(np.indices(shape).reshape(2, -1).T).reshape(shape)
    if np.ptp(rest) <= 1e-12 * np.abs(values).max():
        return regional
    sampling = _sampling(position, shape)
    pull = _DATA_WEIGHT * sampling.T.tocsr()
    matrix = _energy(shape, stiffness, length) + pull @ sampling
    progress(0.15)
    # A thousandth of the relief is unseen on a map. Small grids can afford far better, and a trend
    # needs it, since it slows the solver and so hides the error.
    is_large = stiffness.trend_deg is None and matrix.shape[0] > 250_000
    return regional + solve_on_grid(
        matrix,
        pull @ rest,
        shape,
        (1e-3 if is_large else 1e-4) * rest.std(),
        part_of(progress, 0.3, 1),
    )


def _sampling(position: Floats, shape: tuple[int, int]) -> sparse.csr_matrix:
    """Biquadratic interpolation from the nine nodes round each position."""
    nearest = np.rint(position).astype(int)
    off = position - nearest
    down, across = np.stack([off * (off - 1) / 2, 1 - off**2, off * (off + 1) / 2], -1).swapaxes(
        0, 1
    )
    around = (np.arange(-1, 2)[:, None] * shape[1] + np.arange(-1, 2)).ravel()
    matrix = sparse.csr_matrix(
        (
            (down[:, :, None] * across[:, None, :]).ravel(),
            ((nearest @ [shape[1], 1])[:, None] + around).ravel(),
            9 * np.arange(len(position) + 1),
        ),
        shape=(len(position), shape[0] * shape[1]),
    )
    matrix.eliminate_zeros()
    return matrix


def _stencil(size: int, *weights: float) -> sparse.csr_matrix:
    offsets = range(len(weights))
    return sparse.diags(weights, offsets, (size - len(weights) + 1, size), "csr", dtype=float)


def _sum_of_products(pairs: list[tuple[sparse.spmatrix, sparse.spmatrix]]) -> sparse.csr_matrix:
    """Kronecker products of symmetric bands, built by diagonals: far faster than `sparse.kron`."""
    columns, diagonals = pairs[0][1].shape[0], {}  # type: ignore[var-annotated]
    for down, across in ((first.todia(), second.todia()) for first, second in pairs):
        for rows_apart, outer in zip(down.offsets.tolist(), down.data):
            for columns_apart, inner in zip(across.offsets.tolist(), across.data):
                offset = rows_apart * columns + columns_apart
                diagonals[offset] = diagonals.get(offset, 0) + np.outer(outer, inner).ravel()
    size = pairs[0][0].shape[0] * columns
    # The sum is symmetric, so the column of a diagonal serves as its row.
    offsets = np.array(sorted(diagonals, reverse=True), dtype=np.int32)
    data = np.array([diagonals[offset] for offset in offsets.tolist()]).T.ravel()
    indices = (np.arange(size, dtype=np.int32)[:, None] - offsets).clip(0, size - 1).ravel()
    matrix = sparse.csr_matrix((data, indices, offsets.size * np.arange(size + 1)), (size, size))
    matrix.eliminate_zeros()
    return matrix


def _energy(shape: tuple[int, int], stiffness: Stiffness, length: float) -> sparse.csr_matrix:
    """The matrix of the sum of squared curvatures and slopes. Edges are free."""
    bending, stretching = (1 - stiffness.tension) * length**2, max(stiffness.tension, 1e-4)
    bending, stretching = np.array([bending, stretching]) / (bending + stretching)
    slope, curve = (
        [_stencil(size, *weights).T @ _stencil(size, *weights) for size in shape]
        for weights in ((-1, 1), (1, -2, 1))
    )
    down, across = (bending * c + stretching * s for c, s in zip(curve, slope))
    same = [sparse.identity(size) for size in shape]
    energy = _sum_of_products(
        [(down, same[1]), (same[0], across), (2 * bending * slope[0], slope[1])]
    )
    if stiffness.trend_deg is None:
        return energy

    def product(down: tuple[float, ...], across: tuple[float, ...]) -> sparse.csr_matrix:
        return sparse.kron(_stencil(shape[0], *down), _stencil(shape[1], *across), "csr")

    east, north = heading(stiffness.trend_deg)
    along = east * product((0.5, 0.5), (-1, 1)) - north * product((-1, 1), (0.5, 0.5))
    # Twice the one first difference, so that a ridge at any angle to the rows costs next to
    # nothing.
    inner = (shape[0] - 1, shape[1] - 1)
    again = east * sparse.kron(_stencil(inner[0], 0.5, 0.5), _stencil(inner[1], -1, 1))
    again -= north * sparse.kron(_stencil(inner[0], -1, 1), _stencil(inner[1], 0.5, 0.5))
    twice, ratio = again.tocsr() @ along, stiffness.elongation
    energy += bending * (ratio**4 - 1) * (twice.T @ twice)
    energy += stretching * (ratio**2 - 1) * (along.T @ along)
    return energy.tocsr() / ratio**3
