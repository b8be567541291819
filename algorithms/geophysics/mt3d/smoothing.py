"""A model as its start plus a smoothed change, which follows the ground."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.fft import dct
from scipy.special import expit

from ..arrays import Floats
from .ground import Ground

__all__ = ["RESISTIVITY_LIMITS_OHMM", "SmoothChange"]

RESISTIVITY_LIMITS_OHMM = (0.1, 3e4)
# Levels are this far apart in ln depth, and changes are alike over this many of them.
_LEVEL_STEP, _LEVELS_ALIKE = 0.2, 1.5
# Across, they are alike over this share of the sites' spacing, or of their depth.
_OF_SPACING, _OF_DEPTH = 0.5, 0.5
# Levels are evenly spaced in depth itself down to about this many top layers.
_OFFSET = 4.0
_SHARPNESS = 3.0
# A broad change that the kernels amplify more than this is eased.
_EASED_GAIN = 3.0


def _kernel(count: int, length: float) -> Floats:
    """Rows of unit length, so that white noise keeps its variance."""
    kernel = np.exp(-np.abs(np.subtract.outer(np.arange(count), np.arange(count))) / length)
    return (kernel / np.linalg.norm(kernel, axis=1, keepdims=True)).astype("float32")


class SmoothChange:
    """ln σ = ln σ0 + C^½ u, for a model covariance C. Then |u|² is the model's roughness.

    u lies on levels of depth below the ground, evenly in its logarithm. C^½ is an exponential
    kernel along each axis, which widens with depth as the resolution of MT does. The result bends
    softly into `RESISTIVITY_LIMITS_OHMM`.
    """

    def __init__(self, ground: Ground, start_s_m: Floats, spacing_m: float) -> None:
        mesh, self._ground = ground.mesh, ground
        self._start = np.log(np.where(ground.is_rock, start_s_m, 1)).astype("float32")
        offset, cell = _OFFSET * mesh.widths_m[2].min(), mesh.widths_m[0].min()
        position = (np.log1p(ground.depth_m / offset) / _LEVEL_STEP).ravel()
        count, above = int(position.max()) + 2, position.astype(int)
        self.shape = count, *mesh.shape[:2]
        self.size = int(np.prod(self.shape))
        columns = mesh.shape[0] * mesh.shape[1]
        knots = (
            np.add.outer(above, [0, 1]) * columns + (np.arange(mesh.size) // mesh.shape[2])[:, None]
        )
        shares = np.column_stack([above + 1 - position, position - above]).astype("float32")
        self._draping = sparse.csr_matrix(
            (shares.ravel(), knots.ravel(), 2 * np.arange(mesh.size + 1)),
            (mesh.size, count * columns),
        )
        depth = offset * np.expm1(_LEVEL_STEP * np.arange(count))
        lengths = np.minimum(
            np.hypot(_OF_SPACING * spacing_m, _OF_DEPTH * depth) / cell, max(mesh.shape[:2]) / 3
        )
        self._north, self._east = (
            np.array([_kernel(cells, length) for length in lengths]) for cells in mesh.shape[:2]
        )
        self._down = _kernel(count, _LEVELS_ALIKE)
        self._cosines = [dct(np.eye(n, dtype="float32"), norm="ortho", axis=0) for n in self.shape]
        down, north, east = (
            np.linalg.norm(kernel @ cosines.T, axis=-2)
            for kernel, cosines in zip((self._down, self._north, self._east), self._cosines)
        )
        self._ease_across = 1 / np.hypot(1, north[:, :, None] * east[:, None] / _EASED_GAIN)
        self._ease_down = (
            self._cosines[0].T / (1 + (down / down[count // 4]) ** 2) @ self._cosines[0]
        )

    def change(self, u: Floats) -> Floats:
        """C^½ u, on the levels."""
        across = self._north @ u.reshape(self.shape) @ self._east.transpose(0, 2, 1)
        return self._down @ across.reshape(self.shape[0], -1)

    def eased(self, gradient: Floats) -> Floats:
        """A guess at the inverse Hessian, for a quasi-Newton search to start from.

        The kernels amplify broad changes a hundredfold, and those would set the size of every step.
        Each cosine is divided by about the square of its gain. That leaves the minimum where it is.
        """
        _, north, east = self._cosines
        waves = north @ gradient.reshape(self.shape) @ east.T * self._ease_across
        waves = np.tensordot(self._ease_down, waves, 1) * self._ease_across
        return (north.T @ waves @ east).ravel().astype("float32")

    def model(self, u: Floats) -> tuple[Floats, Floats]:
        """The conductivity (S/m) of every cell, and its derivative by that cell's own change."""
        raw = self._start + (self._draping @ self.change(u).ravel()).reshape(self._start.shape)
        highest, lowest = -np.log(RESISTIVITY_LIMITS_OHMM).astype("float32")
        over, under = _SHARPNESS * (raw - highest), _SHARPNESS * (lowest - raw)
        bounded = raw + (np.logaddexp(0, under) - np.logaddexp(0, over)) / _SHARPNESS
        rock = np.exp(bounded) * self._ground.is_rock
        return rock + self._ground.water_s_m, rock * (1 - expit(over) - expit(under))

    def slope(self, by_change: Floats) -> Floats:
        """From a derivative by each cell's change to that by u."""
        levels = self._down.T @ (self._draping.T @ by_change.ravel()).reshape(self.shape[0], -1)
        return (self._north.transpose(0, 2, 1) @ levels.reshape(self.shape) @ self._east).ravel()

    def forgotten(self, u: Floats, places: Floats, reach_m: float) -> Floats:
        """Without what it had near some places."""
        apart = np.linalg.norm(self._ground.mesh.plan[..., None, :] - places, axis=-1).min(axis=-1)
        return (
            (u.reshape(self.shape) * -np.expm1(-((apart / reach_m) ** 2))).astype("float32").ravel()
        )
