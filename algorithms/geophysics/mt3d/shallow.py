"""What TEM and Schlumberger soundings say of the shallow ground, and of MT's static shift."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.linalg import solve_triangular

from ..arrays import Floats
from ..inversion.appraisal import depth_of_investigation, middle_depths
from ..inversion.settings import Settings
from ..inversion.site import Site
from ..inversion.smooth_layers import SmoothSolution
from ..soundings.mt import MtSounding
from ..soundings.station import Station
from .ground import Ground
from .period_mesh import skin_depth_m

__all__ = ["ShallowGround", "shift_beside"]

# How far ln ρ under a sounding may differ from its cell's: by layer, as a whole, and near the top.
_LAYER_SCATTER, _COLUMN_SCATTER, _TOP_SCATTER = 0.15, 0.04, 0.5
_OVERLAP = 0.4


def shift_beside(mt: Station, partner: Station, reach_m: float) -> float:
    """The static shift that a layered earth under both gives; NaN if they see no depth in common.

    Only the periods count whose skin depth is well within the partner's `reach_m`, or else the
    shortest three. The ground is nearest to layered there. Pellerin and Hohmann (1990).
    """
    if not isinstance(sounding := mt.sounding, MtSounding):
        return np.nan
    curve = sounding.curve()
    skin = np.where(curve.usable, skin_depth_m(curve.rho_a_ohmm, curve.period_s), np.inf)
    third = np.sort(np.append(skin, [np.inf] * 3))[2]
    if skin.min() > 3 * reach_m or not np.isfinite(third):
        return np.nan
    near = replace(mt, sounding=replace(sounding, masked=skin > max(_OVERLAP * reach_m, third)))
    site = Site([partner, near], Settings())
    return float(np.exp(site.smooth_solution().trial.log_factors[-1]))


class ShallowGround:
    """Each sounding's data, linearised about its own smooth model m0, bind the column under it:

        loss = |L⁻¹ J (m − m0)|²,  L Lᵀ = I + J S Jᵀ

    J is the Jacobian in errors, and m is the 3D model's ln ρ at the sounding's layers. S is the
    covariance of what a cell cannot hold, so thin layers and the top few metres bind it little.
    """

    def __init__(self, ground: Ground, places: Floats, solutions: Sequence[SmoothSolution]) -> None:
        mesh, blocks, wanted = (
            ground.mesh,
            [sparse.csr_matrix((0, ground.mesh.size))],
            [np.zeros(0)],
        )
        for rows, columns, shares, solution in zip(*mesh.columns_around(places), solutions):
            earth, trial = solution.trial.earth, solution.trial
            depth = middle_depths(earth)
            jacobian = (
                solution.weights[:, None] * trial.jacobian[:, : depth.size] / max(trial.rms, 1)
            )
            is_loose = (depth < mesh.widths_m[2].min()) | (depth > depth_of_investigation(solution))
            scatter = (
                np.diag(np.where(is_loose, _TOP_SCATTER, _LAYER_SCATTER) ** 2) + _COLUMN_SCATTER**2
            )
            root = np.linalg.cholesky(np.eye(len(jacobian)) + jacobian @ scatter @ jacobian.T)
            whitened = np.linalg.qr(solve_triangular(root, jacobian, lower=True), "r")
            sampling = np.zeros((depth.size, 4, mesh.shape[2]))
            for corner, (row, column) in enumerate(zip(rows, columns)):
                rock = np.flatnonzero(ground.is_rock[row, column])
                at = np.interp(depth, ground.depth_m[row, column, rock], rock)
                nearness = 1 - np.abs(at[:, None] - np.arange(mesh.shape[2]))
                sampling[:, corner] = shares[corner] * np.maximum(nearness, 0)
            cells = (
                (rows * mesh.shape[1] + columns)[:, None] * mesh.shape[2] + np.arange(mesh.shape[2])
            ).ravel()
            picking = sparse.csr_matrix(
                (np.ones(cells.size), (np.arange(cells.size), cells)), (cells.size, mesh.size)
            )
            blocks.append(sparse.csr_matrix(whitened @ sampling.reshape(depth.size, -1)) @ picking)
            wanted.append(whitened @ np.log(earth.resistivity_ohmm))
        self._rows, self._wanted = sparse.vstack(blocks, "csr"), np.concatenate(wanted)

    def compare(self, conductivity: Floats) -> tuple[float, Floats]:
        """The loss, which is robust as that of MT is, and its derivative by σ."""
        known = np.maximum(conductivity, 1e-9)
        residual = self._rows @ -np.log(known).ravel() - self._wanted
        growth = np.sqrt(1 + residual**2 / 4)
        slope = (self._rows.T @ (2 * residual / growth)).reshape(known.shape)
        return float(8 * np.sum(growth - 1)), (-slope / known).astype("float32")
