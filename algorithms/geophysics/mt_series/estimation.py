"""The robust estimate of a transfer function, with or without a remote reference."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats
from .cascade import Band

__all__ = ["Estimate", "robust_estimate"]

_ITERATIONS, _MOST_GROUPS, _LEVERAGE = 6, 200, 10.0


@dataclass(frozen=True, eq=False)
class Estimate:
    """One output against Hx and Hy. An error is one standard deviation of each part.

    `coherence` is the share of the output's power that it predicts.
    """

    value: Complexes
    error: Floats
    coherence: float


def robust_estimate(band: Band, output: str) -> Estimate:
    """An M-estimate by iteratively reweighted least squares, with a weight for each window.

        z = (Σ w ⟨O R*⟩) (Σ w ⟨H R*⟩)⁻¹,   w = min(1, c · median r / r)

    r is a window's residual power. R is the remote's magnetic field, whose noise is not that of H,
    so the estimate has no bias (Gamble, Goubau and Clarke 1979). Without one R is H, and noise in H
    lowers z. The errors are by the jackknife over windows (Chave and Thomson 1989).
    """
    index, powers = band.channels.index, band.powers
    own, local = index(output), [index("hx"), index("hy")]
    reference = [index("rx"), index("ry")] if "rx" in band.channels else local
    h_r, o_r = powers[:, local][:, :, reference], powers[:, own, reference]
    h_h, h_o, o_o = powers[:, local][:, :, local], powers[:, local, own], powers[:, own, own].real
    magnetic, remote = (powers[:, pair, pair].real.sum(axis=1) for pair in (local, reference))
    # A window of few harmonics scatters more, and must be further out to be an outlier.
    limit, trust = 1.2 + 3 / np.sqrt(band.harmonics), _capped(remote / magnetic, _LEVERAGE)
    weights = trust * np.minimum(_capped(magnetic, 1), _capped(o_o, 1))
    for _ in range(_ITERATIONS):
        value = _solved(np.tensordot(weights, h_r, 1), weights @ o_r)
        explained = (h_h @ value.conj() @ value).real
        residual = np.maximum(o_o - 2 * (h_o @ value).real + explained, 1e-12 * o_o)
        weights = trust * _capped(residual, limit)
    firsts = np.unique(np.linspace(0, weights.size, _MOST_GROUPS, endpoint=False).astype(int))
    left = np.add.reduceat(weights[:, None, None] * h_r, firsts)
    right = np.add.reduceat(weights[:, None] * o_r, firsts)
    value = _solved(left.sum(axis=0), right.sum(axis=0))
    without = _solved(left.sum(axis=0) - left, right.sum(axis=0) - right)
    variance = (firsts.size - 1) * np.mean(np.abs(without - without.mean(axis=0)) ** 2, axis=0) / 2
    coherence = 1 - weights @ residual / (weights @ o_o)
    return Estimate(value, np.sqrt(variance), float(np.clip(coherence, 0, 1)))


def _capped(power: Floats, times: float) -> Floats:
    """Weights that bring what is over some times the median down to that."""
    limit = times * np.median(power)
    return limit / np.maximum(power, limit)


def _solved(h_r: Complexes, o_r: Complexes) -> Complexes:
    """z in z ⟨H R*⟩ = ⟨O R*⟩, by Cramer's rule; NaN where there is none."""
    (a, b), (c, d) = np.moveaxis(h_r, (-2, -1), (0, 1))
    first, second = np.moveaxis(o_r, -1, 0)
    return (
        np.stack([first * d - second * c, second * a - first * b], -1) / (a * d - b * c)[..., None]
    )
