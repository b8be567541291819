"""Euler deconvolution: where the field's gradients say that its sources lie."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter

from ..arrays import Floats, Indices
from ..errors import InputError
from .spectrum import Spectrum, cell_positions

__all__ = ["EulerSolutions", "euler_solutions"]


_MOST_WINDOWS = 20_000


@dataclass(frozen=True, eq=False)
class EulerSolutions:
    """`cells` (n, 2) are rows and columns, with fractions. Depth is below the raster's level.

    `strike_deg` is the true azimuth of a long source, and NaN for a compact one.
    """

    cells: Floats
    depth_m: Floats
    depth_error_m: Floats
    strike_deg: Floats
    windows: int


def euler_solutions(
    spectrum: Spectrum,
    index: float,
    window: int = 11,
    lift_m: float = 0.0,
    most_error: float = 0.15,
) -> EulerSolutions:
    """Euler deconvolution, by least squares in windows of an odd number of cells.

        (r − r₀)·∇T = −N (T − B)

    r₀ is the source (m), B the background and N the structural `index`. For a magnetic field N is 0
    for a contact, 1 for a thin dyke, 2 for a pipe and 3 for a sphere; for gravity it is one less.
    It holds for one such source in a window, and too high an index puts it too deep.
    Reid et al. (1990).

    The windows do not visit every cell: they are centred on the crests of the analytic signal,
    which lie over the sources. The field is first continued up by `lift_m`, against noise. A
    solution is kept if it lies in its window and its depth's error is under `most_error` of it.
    """
    if window > min(spectrum.known.shape):
        raise InputError(f"A window of {window} cells is larger than the raster. Make it smaller.")
    field = spectrum.filtered(np.exp(-spectrum.radial * lift_m)) + spectrum.plane
    gradient = spectrum.gradient(lift_m)
    centres = _crests(np.linalg.norm(gradient, axis=0), spectrum.known, window)
    first = tuple((centres - window // 2).T)
    east, north, down, field = (
        sliding_window_view(layer, (window, window))[first].reshape(-1, window**2)
        for layer in (*gradient, field)
    )
    offsets = cell_positions((window, window), spectrum.steps_m).reshape(-1, 2)
    x, y = (offsets - offsets.mean(axis=0)).T
    design, target = np.stack([east, north, down], axis=-1), x * east + y * north + index * field
    # Taking out the means solves for the background.
    design, target = (
        design - design.mean(axis=1, keepdims=True),
        target - target.mean(axis=1)[:, None],
    )
    normal = np.einsum("wci,wcj->wij", design, design)
    # Nothing places a long source along its strike, so its solution is held level with the window.
    strengths, axes = np.linalg.eigh(normal[:, :2, :2])
    is_long, strike = strengths[:, 0] < 0.05 * strengths[:, 1], axes[:, :, 0]
    hold = 1e3 * is_long * strengths[:, 1]
    normal[:, :2, :2] += hold[:, None, None] * strike[:, :, None] * strike[:, None, :]
    inverse = np.linalg.pinv(normal)
    solution = np.einsum("wij,wcj,wc->wi", inverse, design, target, optimize=True)
    left = target - np.einsum("wci,wi->wc", design, solution)
    error = np.sqrt(np.abs(inverse[:, 2, 2]) * np.sum(left**2, axis=1) / (window**2 - 4))
    moved, depth = solution[:, :2] @ np.linalg.inv(spectrum.steps_m), solution[:, 2] - lift_m
    kept = (error < most_error * depth) & (np.abs(moved).max(axis=1, initial=0) < window / 2)
    strike_deg = np.where(is_long, np.degrees(np.arctan2(*strike.T)) % 180, np.nan)
    return EulerSolutions(
        (centres + moved)[kept], depth[kept], error[kept], strike_deg[kept], len(centres)
    )


def _crests(signal: Floats, known: Floats, window: int) -> Indices:
    """Strong cells that top their neighbours in two directions of four, with data all round."""
    peaks = sum(
        (signal > np.roll(signal, step, (0, 1)))
        & (signal >= np.roll(signal, np.negative(step), (0, 1)))
        for step in ((0, 1), (1, 0), (1, 1), (1, -1))
    )
    whole = uniform_filter(known.astype(float), window, mode="constant") > 1 - 0.5 / window
    ordinary, strong = np.percentile(signal[known], [25, 99.9])
    chosen = (peaks >= 2) & whole & (signal > max(3 * ordinary, 0.05 * strong))
    return np.argwhere(chosen)[np.sort(np.argsort(-signal[chosen])[:_MOST_WINDOWS])]
