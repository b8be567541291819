"""Rays through smooth 3D ground, by bending."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

__all__ = ["Rays", "Slowness", "bent_rays"]

_SEGMENTS, _MODES = 24, 6
_WAVES = np.pi * np.arange(1, _MODES + 1)
_SHARES = np.linspace(0, 1, _SEGMENTS + 1)
_SHAPES = np.sin(np.outer(_SHARES, _WAVES))
# At points (rays, segments, 3): the slowness (s/m), and its gradient.
Slowness = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Rays:
    """`bends` (rays, modes, 3) are their shapes. `points` are the middles of their segments, and
    `times_s` the time in each. `by_source` is the slope of the whole time by the source's place.
    """

    bends: Floats
    points: Floats
    times_s: Floats
    by_source: Floats


def bent_rays(
    sources: Floats, receivers: Floats, slowness: Slowness, bends: Floats | None = None
) -> Rays:
    """Each is its chord and some sine waves across it, whose sizes make its time least (Fermat).

    They descend the time's gradient, scaled as for a taut string, from the best of a few bows
    downwards; or from earlier `bends`. After Thurber (1983) and Um and Thurber (1987).
    """
    chord = receivers - sources
    length = np.maximum(np.linalg.norm(chord, axis=1), 1e-3)
    along, straight = chord / length[:, None], sources[:, None] + _SHARES[:, None] * chord[:, None]

    def traced(bends: Floats) -> tuple[Rays, Floats]:
        """And the gradient of the time by the bends."""
        nodes = straight + _SHAPES @ bends
        steps, middles = np.diff(nodes, axis=1), (nodes[:, 1:] + nodes[:, :-1]) / 2
        sizes = np.maximum(np.sqrt(np.einsum("ijk,ijk->ij", steps, steps)), 1e-9)
        values, gradient = slowness(middles)
        pull, push = (values / sizes)[..., None] * steps, gradient * (sizes / 2)[..., None]
        by_node = np.pad(push + pull, ((0, 0), (1, 0), (0, 0)))
        by_node[:, :-1] += push - pull
        return Rays(bends, middles, values * sizes, (1 - _SHARES) @ by_node), _SHAPES.T @ by_node

    iterations = 6 if bends is not None else 14
    if bends is None:
        down = ([0, 0, 1] - along * along[:, 2:]) * length[:, None]
        bows = [
            size * np.array([1, 0, 0.2, 0, 0, 0])[:, None] * down[:, None]
            for size in (0, 0.1, 0.22)
        ]
        best = np.argmin([traced(bow)[0].times_s.sum(axis=1) for bow in bows], axis=0)
        bends = np.array(bows)[best, np.arange(best.size)]
    (rays, gradient), pace = traced(bends), np.full(length.size, 0.7)
    bends, time = rays.bends, rays.times_s.sum(axis=1)
    for _ in range(iterations):
        across = gradient - (gradient @ along[..., None]) * along[:, None]
        trial = bends - across * (2 * pace * length**2 / time)[:, None, None] / _WAVES[:, None] ** 2
        rays, slope = traced(trial)
        is_better = (new := rays.times_s.sum(axis=1)) < time
        pace, time = (
            np.where(is_better, np.minimum(1.3 * pace, 1.2), pace / 3),
            np.minimum(new, time),
        )
        bends = np.where(is_better[:, None, None], trial, bends)
        gradient = np.where(is_better[:, None, None], slope, gradient)
    return traced(bends)[0]
