"""A raster in the wavenumber domain."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import fft

from ..arrays import Complexes, Floats
from ..errors import InputError
from ..mapping.minimum_curvature import fill_blanks
from ..mapping.trends import fit_trend
from ..progress import Progress, unwatched

__all__ = ["Spectrum", "cell_positions", "wavenumbers"]


def cell_positions(shape: tuple[int, ...], steps_m: Floats) -> Floats:
    """Metres east and north (rows, columns, 2) of each cell from the first.

    `steps_m` (2, 2) has the true east and north of one step to the next row, and to the next
    column. That covers either row order, oblong cells, degrees and meridian convergence at once.
    """
    return np.moveaxis(np.indices(shape), 0, -1) @ steps_m


def wavenumbers(shape: tuple[int, ...], steps_m: Floats) -> tuple[Floats, Floats]:
    """East and north, in radians a metre, laid out as by `rfft2`."""
    down, across = 2 * np.pi * fft.fftfreq(shape[0])[:, None], 2 * np.pi * fft.rfftfreq(shape[1])
    east, north = (row[0] * down + row[1] * across for row in np.linalg.inv(steps_m))
    return east, north


class Spectrum:
    """The 2D Fourier transform of a raster, made ready for filters.

    Blank cells are bridged, a plane is set aside, and the edges are carried smoothly to zero. That
    is because the transform takes the raster to repeat. `east`, `north` and `radial` are
    wavenumbers in rad/m.
    """

    def __init__(self, values: Floats, steps_m: Floats, progress: Progress = unwatched) -> None:
        if min(values.shape) < 4 or np.isfinite(values).sum() < 16:
            raise InputError("The raster has too few cells with values: it needs 4 by 4 or more.")
        self.known, self.steps_m = np.isfinite(values), steps_m
        filled, positions = fill_blanks(values, progress), cell_positions(values.shape, steps_m)
        # The plane fits the rim alone, or one large anomaly would tilt it.
        rim = np.ones(values.shape, dtype=bool)
        rim[1:-1, 1:-1] = False
        plane = fit_trend(positions[rim], filled[rim], 1)
        self.plane = plane(positions.reshape(-1, 2)).reshape(values.shape)
        self.plane_slope = plane(np.eye(2)) - plane(np.zeros((1, 2)))
        self._padded = _extended(_extended(filled - self.plane).T).T
        self.east, self.north = wavenumbers(self._padded.shape, steps_m)
        self.radial = np.hypot(self.east, self.north)

    @cached_property
    def _transform(self) -> Complexes:
        return fft.rfft2(self._padded)

    def filtered(self, response: Complexes) -> Floats:
        """F⁻¹(response × F(T)), without the plane. Cells that were blank have values too."""
        rows, columns = self.known.shape
        return fft.irfft2(self._transform * response, self._padded.shape)[:rows, :columns]

    def gradient(self, height_m: float = 0.0) -> tuple[Floats, Floats, Floats]:
        """East, north and down, per metre, at a height above the raster.

        The responses are i k_east, i k_north and k, each times exp(−k h). Blakely (1995).
        """
        lift = np.exp(-self.radial * height_m)
        return (
            self.filtered(1j * self.east * lift) + self.plane_slope[0],
            self.filtered(1j * self.north * lift) + self.plane_slope[1],
            self.filtered(self.radial * lift),
        )


def _extended(values: Floats) -> Floats:
    """With rows added that lead from the last one, through zero, round to the first."""
    rows = len(values)
    added = fft.next_fast_len(rows + min(max(rows, 32), 600), True) - rows
    step = np.arange(1, added + 1)[:, None]
    fade = np.cos(np.pi / 2 * np.minimum(2 * step / added, 1)) ** 2

    def onwards(edge: Floats, inner: Floats) -> Floats:
        # The slope carries on for a few cells, since a kink would ring in the derivatives.
        carried = edge + (edge - inner) * 3 * (1 - np.exp(-step / 3))
        # It blurs outwards, or the edge's noise would become stripes that filters amplify.
        blur = np.exp(-((0.25 * step * np.linspace(0, np.pi, edge.size)) ** 2))
        return fade * fft.idct(fft.dct(carried) * blur)

    return np.vstack(
        [values, onwards(values[-1], values[-2]) + onwards(values[0], values[1])[::-1]]
    )
