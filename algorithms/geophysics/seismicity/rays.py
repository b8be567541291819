"""First arrivals in flat layers: the direct ray, or one that runs along a faster layer below."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

__all__ = ["VelocityModel", "first_arrivals", "times_in_layers"]


@dataclass(frozen=True, eq=False)
class VelocityModel:
    """Depths are below sea level. The first layer goes on upwards, and the last downwards."""

    top_m: Floats
    vp_m_s: Floats
    vs_m_s: Floats


def _thickness(top_m: Floats, upper_m: Floats, lower_m: Floats) -> Floats:
    """How much of each layer lies between two depths; layers are the last axis."""
    tops, bottoms = np.append(-np.inf, top_m[1:]), np.append(top_m[1:], np.inf)
    return np.maximum(
        np.minimum(lower_m[..., None], bottoms) - np.maximum(upper_m[..., None], tops), 0
    )


def first_arrivals(
    top_m: Floats, speed_m_s: Floats, source_m: float, receiver_m: Floats, distance_m: Floats
) -> tuple[Floats, Floats, Floats]:
    """Ray tracing in flat layers: times (s), and their slopes (s/m) by distance and source depth.

    t = p x + Σ hᵢ sqrt(1/vᵢ² − p²), where x is the distance and hᵢ is the thickness crossed of
    layer i. For the direct ray, the ray parameter p is the one that reaches x by Snell's law. For a
    head wave it is 1/v of a refractor below both ends, beyond the critical distance. The earlier is
    taken. The earth is flat, so it holds at local distances.

    `speed_m_s` has a row of layers for each receiver, so that P and S go together.
    """
    upper, lower = np.minimum(receiver_m, source_m), np.maximum(receiver_m, source_m) + 1e-3
    crossed = _thickness(top_m, upper, lower)
    fastest = np.max(speed_m_s * (crossed > 0), axis=1)
    ratio = np.minimum(speed_m_s / fastest[:, None], 1)
    # The tangent of the ray in its fastest layer. Distance is concave in it, so Newton cannot fail.
    tangent = np.zeros(distance_m.size)
    for _ in range(60):
        root = np.sqrt(1 + (1 - ratio**2) * tangent[:, None] ** 2)
        short = distance_m - tangent * np.sum(crossed * ratio / root, axis=1)
        if short.max() < 1e-3:
            break
        tangent += short / np.sum(crossed * ratio / root**3, axis=1)
    slowness = tangent / np.hypot(1, tangent) / fastest
    time = slowness * distance_m + np.sum(crossed * _vertical(speed_m_s, slowness), axis=1)
    rises = np.where(source_m >= receiver_m, 1.0, -1.0)
    if top_m.size > 1:
        along, head = 1 / speed_m_s[:, 1:], _head_waves(top_m, speed_m_s, upper, lower, distance_m)
        best = np.arange(time.size), np.argmin(head, axis=1)
        is_first = head[best] < time
        time, slowness = np.minimum(head[best], time), np.where(is_first, along[best], slowness)
        rises = np.where(is_first, -1.0, rises)
    layer = max(int(np.searchsorted(top_m, source_m)) - 1, 0)
    return time, slowness, rises * _vertical(speed_m_s, slowness)[:, layer]


def times_in_layers(
    top_m: Floats,
    speed_m_s: Floats,
    source_m: float,
    receiver_m: Floats,
    time_s: Floats,
    slowness: Floats,
) -> Floats:
    """How long each first arrival spends in each layer, which is −∂t/∂ln v (receivers, layers).

    A thickness h takes h / (v² η), with η the vertical slowness. What remains is spent in the layer
    along which the ray runs.
    """
    upper, lower = np.minimum(receiver_m, source_m), np.maximum(receiver_m, source_m) + 1e-3
    is_along = np.isclose(speed_m_s * slowness[:, None], 1, 0, 1e-9) & (
        top_m >= lower[:, None] - 2e-3
    )
    floor = np.where(is_along.any(axis=1), top_m[is_along.argmax(axis=1)], lower)
    crossed = _thickness(top_m, upper, floor) + _thickness(top_m, lower, floor)
    fastest = np.where(
        is_along.any(axis=1), is_along.argmax(axis=1), (speed_m_s * (crossed > 0)).argmax(axis=1)
    )
    times = crossed / (speed_m_s**2 * np.maximum(_vertical(speed_m_s, slowness), 1e-12))
    times[np.arange(len(times)), fastest] = 0
    times[np.arange(len(times)), fastest] = time_s - times.sum(axis=1)
    return times


def _vertical(speed_m_s: Floats, slowness: Floats) -> Floats:
    return np.sqrt(np.maximum(speed_m_s**-2.0 - slowness[..., None] ** 2, 0))


def _head_waves(
    top_m: Floats, speed_m_s: Floats, upper_m: Floats, lower_m: Floats, distance_m: Floats
) -> Floats:
    """The time along the top of each layer but the first; infinite where there is no such wave."""
    floors, slowness = top_m[None, 1:], 1 / speed_m_s[:, 1:]
    crossed = _thickness(top_m, upper_m[:, None], floors) + _thickness(
        top_m, lower_m[:, None], floors
    )
    vertical = _vertical(speed_m_s[:, None], slowness)
    critical_m = slowness * np.sum(crossed / np.maximum(vertical, 1e-12), axis=2)
    exists = (floors >= lower_m[:, None] - 2e-3) & (critical_m <= distance_m[:, None])
    return np.where(
        exists, slowness * distance_m[:, None] + np.sum(crossed * vertical, axis=2), np.inf
    )
