"""Local earthquake tomography: Vp and Vp/Vs in 3D, with the events relocated."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d

from ..arrays import Flags, Floats
from ..mapping.lattice import Lattice
from ..mapping.round_numbers import round_up
from ..progress import Progress, watched
from .bending import Rays, bent_rays
from .joint import Joint
from .rays import VelocityModel

__all__ = ["CHECKER", "FEWEST_RAYS", "Tomography", "lattice_for", "tomography", "usual_spacing_m"]

CHECKER, FEWEST_RAYS = 0.05, 10
# What is expected of ln Vp and of ln Vp/Vs: beside the layered model, and between two nodes.
_SPREADS, _ROUGHNESS = (0.08, 0.05), (0.05, 0.03)
_ITERATIONS, _TERM_S, _FINE_M = 3, 0.01, 50.0


def _bounds(joint: Joint) -> Floats:
    """Round the events, and the stations but for the furthest few."""
    stations = np.percentile(joint.picks.places[:, :2], [3, 97], axis=0)
    points = np.vstack([stations, joint.sources[:, :2]])
    return np.array([points.min(axis=0), points.max(axis=0)])


def usual_spacing_m(joint: Joint) -> float:
    """Finer with more picks: 5,000 get some 14 nodes across."""
    across = np.clip(0.8 * joint.event.size ** (1 / 3), 5, 30)
    return round_up(
        max(np.ptp(_bounds(joint), axis=0).max(), 500) / across, (1, 1.5, 2, 2.5, 3, 4, 5)
    )


def lattice_for(joint: Joint, spacing_m: float) -> Lattice:
    """Of easting, northing and depth, whose nodes are twice as close downwards."""
    lows, highs = np.column_stack(
        [_bounds(joint), [joint.picks.places[:, 2].min(), joint.sources[:, 2].max()]]
    )
    steps = spacing_m, spacing_m, spacing_m / 2
    ends = zip(np.floor(lows / steps), np.ceil(highs / steps), steps)
    return Lattice(
        tuple(step * np.arange(low, high + 1 + (high < low + 2)) for low, high, step in ends)
    )


@dataclass(frozen=True, eq=False)
class Tomography:
    """`logs` (2, nodes) are ln Vp and ln Vp/Vs, less those of the smoothed layers.

    `rays` (2, nodes) count the P and the S rays that pass each node. `checkers` are the true and
    the recovered `logs` of the checkerboard test.
    """

    joint: Joint
    lattice: Lattice
    depths_m: Floats
    layered_s_m: Floats
    logs: Floats
    rays: Floats
    residual_s: Floats
    checkers: Floats

    def at(self, points: Floats) -> Floats:
        """Vp (m/s) and Vp/Vs (2, n); NaN where rays are few."""
        weights = self.lattice.weights(points)
        of_p, of_s = (np.interp(points[:, 2], self.depths_m, own) for own in self.layered_s_m)
        values = np.array([1 / of_p, of_s / of_p]) * np.exp(weights @ self.logs.T).T
        return np.where((weights @ self.is_seen.T.astype(float)).T > 0.5, values, np.nan)

    @property
    def is_seen(self) -> Flags:
        return np.minimum(self.rays, self.rays[0]) >= FEWEST_RAYS

    def recovery(self, nodes: Flags | bool = True) -> list[float]:
        """For Vp and Vp/Vs, the share of the checkerboard's size that came back, where rays are."""
        return [
            float(true[own] @ found[own] / (true[own] @ true[own])) if own.any() else np.nan
            for true, found, own in zip(*self.checkers, self.is_seen & nodes)
        ]


def tomography(
    joint: Joint, layers: VelocityModel, lattice: Lattice, progress: Progress
) -> Tomography:
    """Damped and smoothed least squares for the model and the hypocentres together (Thurber 1983).

        s_P = s_P(z) exp(−p),   s_S = s_S(z) exp(r − p)

    p and r are trilinear between the nodes, and the rays are bent anew at each of three steps. The
    test passes a checkerboard along the last rays, adds noise as large as their misfit, and solves
    for it in the same way. It shows the best that these rays can do.
    """
    depths = np.arange(lattice.axes[2][0] - 2000, lattice.axes[2][-1] + 20_000, _FINE_M)
    own = np.maximum(np.searchsorted(layers.top_m, depths, "right") - 1, 0)
    blur = np.diff(lattice.axes[2]).mean() / 3 / _FINE_M
    layered = gaussian_filter1d(
        1 / np.array([layers.vp_m_s, layers.vs_m_s])[:, own], blur, mode="nearest"
    )
    steps = sparse.vstack(lattice.differences())
    prior = sparse.block_diag(
        [
            sparse.vstack([sparse.identity(lattice.size) / a, steps / b])
            for a, b in zip(_SPREADS, _ROUGHNESS)
        ]
    ).tocsr()
    logs, bends = np.zeros((2, lattice.size)), None
    # The stations' terms hold what is now to be found, but for those of stations beyond the nodes.
    picks = joint.picks
    kept = joint.terms_s[picks.station, picks.is_s.astype(int)] * ~lattice.holds(picks.places)
    joint = replace(
        joint, picks=replace(picks, time_s=picks.time_s - kept), terms_s=0 * joint.terms_s
    )
    for iteration in watched(range(_ITERATIONS + 1), progress):
        rays = _traced(joint, lattice, depths, layered, logs, bends)
        bends, residual = rays.bends, joint.residual_s(rays.times_s.sum(axis=1))
        spent = _summed(lattice, rays, rays.times_s)
        by_model = sparse.hstack([-spent, sparse.diags(joint.picks.is_s * 1.0) @ spent])
        if iteration < _ITERATIONS:
            step, joint = joint.solved(
                residual, by_model, rays.by_source, (prior, -prior @ logs.ravel()), _TERM_S
            )
            logs += step.reshape(2, -1)
    passes = _summed(lattice, rays, lattice.holds(rays.points).astype(float)).tocsr()
    passes.data = np.minimum(passes.data, 1)
    counts = np.array([~joint.picks.is_s, joint.picks.is_s]).astype(float) @ passes
    signs = (-1.0) ** (np.indices(lattice.shape) // 2).sum(axis=0).ravel()
    true = CHECKER * np.array([signs, -signs])
    noise = np.random.default_rng(0).normal(size=residual.size) / joint.weights(residual)
    none = prior, np.zeros(prior.shape[0])
    scaled = replace(
        joint,
        terms_s=0 * joint.terms_s,
        picks=replace(joint.picks, error_s=1 / joint.weights(residual)),
    )
    found = scaled.solved(
        by_model @ true.ravel() + noise, by_model, rays.by_source, none, _TERM_S, True
    )[0]
    checkers = np.array([true, found.reshape(2, -1)])
    return Tomography(joint, lattice, depths, layered, logs, counts, residual, checkers)


def _summed(lattice: Lattice, rays: Rays, values: Floats) -> sparse.csr_matrix:
    """Each ray's values (rays, segments), shared among the nodes."""
    each = lattice.weights(rays.points.reshape(-1, 3), values.ravel())
    found = sparse.csr_matrix(
        (each.data, each.indices, each.indptr[:: values.shape[1]]), (len(values), lattice.size)
    )
    found.sum_duplicates()
    return found


def _traced(
    joint: Joint,
    lattice: Lattice,
    depths_m: Floats,
    layered: Floats,
    logs: Floats,
    bends: Floats | None,
) -> Rays:
    is_s = joint.picks.is_s[:, None, None]
    fields = np.reshape([-logs[0], logs[1] - logs[0]], (2, *lattice.shape))
    table = np.stack([fields, *np.gradient(fields, *lattice.axes, axis=(1, 2, 3))], axis=-1)
    table = table.reshape(2, -1, 4).transpose(1, 0, 2).reshape(-1, 8)
    column = np.log(layered)
    column = np.stack([column, np.gradient(column, depths_m, axis=1)], axis=-1)

    def slowness(points: Floats) -> tuple[Floats, Floats]:
        place = np.clip((points[..., 2] - depths_m[0]) / _FINE_M, 0, depths_m.size - 1.001)
        row, kind = place.astype(int), is_s[..., 0].astype(int)
        values = np.zeros((*row.shape, 4))
        if logs.any():
            both = (lattice.weights(points.reshape(-1, 3)) @ table).reshape(*row.shape, 8)
            values = np.where(is_s, both[..., 4:], both[..., :4])
        share = (place - row)[..., None]
        values[..., ::3] += (1 - share) * column[kind, row] + share * column[kind, row + 1]
        own = np.exp(values[..., 0])
        return own, own[..., None] * values[..., 1:]

    return bent_rays(joint.sources[joint.event, :3], joint.picks.places, slowness, bends)
