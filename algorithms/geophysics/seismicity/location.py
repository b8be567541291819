"""Hypocentres from arrival times, and the ratio of the speeds from the same times."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..arrays import Flags, Floats, Indices
from ..errors import InputError
from .rays import VelocityModel, first_arrivals

__all__ = ["Arrivals", "Hypocentre", "SpeedRatio", "locate", "speed_ratio"]


_START_DEPTHS_M = (1000.0, 4000.0, 10_000.0)
_DEEPEST_M = 700e3
_WILD = 8  # times the usual misfit


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Those of one event. `places` (n, 3) are easting, northing and depth below sea level."""

    station: Indices
    places: Floats
    is_s: Flags
    time_s: Floats
    error_s: Floats


@dataclass(frozen=True, eq=False)
class Hypocentre:
    """Errors are one sigma, the level one along its longest axis. They trust the velocity model."""

    place: Floats
    time_s: float
    level_error_m: float
    depth_error_m: float
    rms_s: float
    gap_deg: float
    nearest_m: float
    is_at_surface: bool
    wild_picks: Indices  # rows of the arrivals that are far off, and count for little


def locate(picks: Arrivals, model: VelocityModel) -> Hypocentre:
    """A hypocentre and origin time by Geiger's method: iterated, linearised least squares.

    Each pick's residual is r = (t₀ + travel time − t) / σ. Geiger (1912) minimises Σ r². This
    minimises Σ sqrt(1 + r²/4) in a trust region, so a wild pick counts for little. It starts from
    below the first station to feel the event, at several depths.

    The model is of flat layers, with no station corrections, and the source stays below the highest
    station. Depth is poorly known without a station near the epicentre.
    """
    stations = np.unique(picks.station).size
    if picks.time_s.size < 4 or stations < 3:
        raise InputError(
            f"it has {picks.time_s.size} usable picks at {stations} stations, and needs 4 at 3"
        )
    first = int(np.argmin(picks.time_s))
    origin, since = np.append(picks.places[first, :2], 0), picks.time_s - picks.time_s[first]
    places, speeds = (
        picks.places - origin,
        np.where(picks.is_s[:, None], model.vs_m_s, model.vp_m_s),
    )
    solved: dict[bytes, tuple[Floats, Floats]] = {}

    def misfit(guess: Floats) -> tuple[Floats, Floats]:
        """In errors, and its derivatives by east, north, depth and origin time."""
        if guess.tobytes() not in solved:
            arms = guess[:2] - places[:, :2]
            distance = np.maximum(np.hypot(*arms.T), 1e-6)
            time, outward, down = first_arrivals(
                model.top_m, speeds, guess[2], places[:, 2], distance
            )
            slopes = np.column_stack(
                [arms * (outward / distance)[:, None], down, np.ones(time.size)]
            )
            solved[guess.tobytes()] = (
                (guess[3] + time - since) / picks.error_s,
                slopes / picks.error_s[:, None],
            )
        return solved[guess.tobytes()]

    highest, fits = float(places[:, 2].min()), []
    for depth in _START_DEPTHS_M:
        start = np.array([100.0, 100.0, places[first, 2] + depth, 0.0])
        start[3] = -np.median(misfit(start)[0] * picks.error_s)
        limits = [-np.inf, -np.inf, highest, -np.inf], [np.inf, np.inf, _DEEPEST_M, np.inf]
        fits.append(
            least_squares(
                lambda guess: misfit(guess)[0].copy(),  # scipy scales both in place
                start,
                lambda guess: misfit(guess)[1].copy(),
                limits,
                x_scale=[1e3, 1e3, 1e3, 0.2],
                loss="soft_l1",
                f_scale=2.0,
                ftol=1e-6,
                max_nfev=60,
            )
        )
    best = min(fits, key=lambda fit: fit.cost).x
    off, slopes = misfit(best)
    trust = 1 / np.sqrt(1 + (off / 2) ** 2)
    # The picks' own scatter, which with few of them leans on their stated errors.
    variance = (np.sum(trust * off**2) + 2) / (off.size - 4 + 2)
    weighted = slopes * [1e3, 1e3, 1e3, 1] * np.sqrt(trust)[:, None]
    covariance = 1e6 * variance * np.linalg.inv(weighted.T @ weighted + 1e-6 * np.eye(4))
    arms = places[:, :2] - best[:2]
    azimuths = np.sort(np.degrees(np.arctan2(*arms.T)))
    return Hypocentre(
        origin + best[:3],
        float(picks.time_s[first] + best[3]),
        float(np.sqrt(np.linalg.eigvalsh(covariance[:2, :2])[-1])),
        float(np.sqrt(covariance[2, 2])),
        float(np.sqrt(np.sum(off**2) / np.sum(picks.error_s**-2.0))),
        float(np.diff(azimuths, append=azimuths[0] + 360).max()),
        float(np.hypot(*arms.T).min()),
        bool(best[2] < highest + 10),
        np.flatnonzero(np.abs(off) > _WILD * max(np.median(np.abs(off)), 1)),
    )


@dataclass(frozen=True, eq=False)
class SpeedRatio:
    """Vp/Vs, from the P and S times of each station, counted from their event's mean."""

    ratio: float
    error: float
    p_s: Floats
    s_s: Floats

    @property
    def poisson(self) -> float:
        """Poisson's ratio of isotropic rock, ν = (R² − 2) / (2 (R² − 1)), where R = Vp/Vs.

        Hersir and Björnsson (1991).
        """
        return (self.ratio**2 - 2) / (2 * (self.ratio**2 - 1)) if self.ratio > 1 else math.nan


def speed_ratio(events: Sequence[Arrivals]) -> SpeedRatio | None:
    """Vp/Vs from a Wadati diagram, which needs no location and no model. None with too few pairs.

    tS − mean tS = (Vp/Vs) (tP − mean tP), with the means of each event, so that all events share
    one line. The classic diagram has tS − tP upright, and a slope that is 1 less. It holds where
    the ratio is the same along every ray.

    Both times have errors, so the line is the one nearest to the points when each axis is in its
    own: total least squares. Wild pairs are left out.
    """
    groups, variances = [], []
    for picks in events:
        p, s = np.flatnonzero(~picks.is_s), np.flatnonzero(picks.is_s)
        _, in_p, in_s = np.intersect1d(picks.station[p], picks.station[s], return_indices=True)
        rows = np.column_stack([p[in_p], s[in_s]])
        if len(rows) > 1:
            groups.append(picks.time_s[rows] - picks.time_s[rows].min())
            variances.append(picks.error_s[rows] ** 2)
    if not groups:
        return None
    scale = np.sqrt(np.vstack(variances).mean(axis=0))
    tame = _without_wild_pairs(groups, scale[1])
    spare = sum(max(kept.sum() - 1, 0) for kept in tame) - 1
    if spare < 2:
        return None
    times = np.vstack([g - g[k if k.any() else ~k].mean(axis=0) for g, k in zip(groups, tame)])
    used = times[np.concatenate(tame)]
    along = np.linalg.svd(used / scale, full_matrices=False)[2][0] * scale
    if not along[0]:
        return None
    off = used[:, 1] - along[1] / along[0] * used[:, 0]
    error = np.sqrt(np.sum(off**2) / spare / np.sum(used[:, 0] ** 2))
    return SpeedRatio(float(along[1] / along[0]), float(error), *times.T)


def _without_wild_pairs(groups: Sequence[Floats], error_s: float) -> list[Flags]:
    """Which of each event's P and S times lie near a line that no few of them can tilt."""
    steps = np.vstack([(group[:, None] - group).reshape(-1, 2) for group in groups])
    steps = steps[steps[:, 0] > error_s]
    slope = np.median(steps[:, 1] / steps[:, 0]) if steps.size else math.sqrt(3)
    offs = [np.abs((off := group @ [-slope, 1]) - np.median(off)) for group in groups]
    limit = 6 * max(np.median(np.concatenate(offs)), error_s)
    return [off <= limit for off in offs]
