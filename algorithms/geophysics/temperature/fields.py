"""One member of the ensemble: a simple field of temperature, of the shapes that hot water makes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..interpretation.geological_setting import GeologicalSetting
from ..steam import air_pressure_bar, boiling_with_depth_c
from .land import Land, Places
from .systems import Sign, System

__all__ = ["Field", "Prior"]

LAPSE_C_M = 0.005
_RAYS, _STEP_M, _STEPS = 24, 150.0, 50
_TURNS = 2 * np.pi * np.arange(_RAYS) / _RAYS
_RADII = _STEP_M * np.arange(_STEPS)
_SPOKES = np.stack([np.outer(np.sin(_TURNS), _RADII), np.outer(np.cos(_TURNS), _RADII)], axis=-1)
# Of the residuals' size, this much is left where water convects.
_STIRRED = 0.3


@dataclass(frozen=True, eq=False)
class Prior:
    """What all the members are drawn from. `water_masl` is the level of the hot springs.

    `surface_c` is at the land's mean height. It and `gradient_c_m` have a mean and a deviation,
    which for the gradient is that of its logarithm.
    """

    land: Land
    systems: Sequence[System]
    setting: GeologicalSetting
    surface_c: tuple[float, float]
    gradient_c_m: tuple[float, float]
    water_masl: float = np.nan


def _bent(conducted: Floats, limit: Floats) -> tuple[Floats, Floats]:
    """A rise that follows `conducted` until it nears `limit`; and its share of that change.

    T = c / (1 + (c / limit)⁴)^¼, whose logarithmic slope by c is 1 / (1 + (c / limit)⁴).
    """
    share = 1 / (1 + np.square(np.square(conducted / limit)))
    return conducted * np.sqrt(np.sqrt(share)), share


class _Upflow:
    """A reservoir under a cap whose base is an isotherm, out to where that stops falling."""

    def __init__(self, prior: Prior, system: System, generator: np.random.Generator) -> None:
        def spread(median: float, deviation: float) -> float:
            return float(median * np.exp(generator.normal(0, deviation)))

        land, (mean, deviation) = prior.land, system.reservoir_c
        self.centre = np.average(system.centres, 0, generator.dirichlet([2, 2])) + generator.normal(
            0, 0.18 * system.radius_m, 2
        )
        self.reservoir_c = float(np.clip(generator.normal(mean, deviation), 50, 340))
        self.base_c = min(generator.normal(*prior.setting.cap_base_c), 0.88 * self.reservoir_c)
        self._curve, self._fading_m, self._deeper = (
            spread(1.05, 0.15),
            spread(500, 0.45),
            spread(1, 0.12),
        )
        lobes = sum(
            generator.normal(0, 0.12, 2) @ [np.cos(n * _TURNS), np.sin(n * _TURNS)] / n**0.5
            for n in (1, 2, 3)
        )
        base = land.base_at(self.centre + _SPOKES)
        if np.isfinite(base[:, :3]).mean() > 0.5:
            self._base_masl, rim = _falling(base)
            self._rim_m = np.minimum(rim * spread(0.88, 0.14), spread(3200, 0.35)) * np.exp(
                lobes / 1.5
            )
        else:
            self._rim_m = spread(system.radius_m, 0.45) * np.exp(2 * lobes)
            depth = spread(3 * self.base_c, 0.4) + 900 * (_RADII / self._rim_m[:, None]) ** 2
            self._base_masl = land.places(self.centre[None]).ground_masl[0] - np.minimum(
                depth, 3000
            )
        self._base_masl = self._base_masl - np.maximum(_RADII - self._rim_m[:, None], 0) * 0.7
        self.outflows = [
            _Outflow(self, land, end, generator)
            for end in system.outflows
            if generator.random() < 0.9
        ]

    def at(
        self, places: Places, depth_m: Floats, surface_c: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The rise over the surface, the share that is conducted, and the weight of each column."""
        east, north = (places.points - self.centre).T
        radius, turn = (
            np.hypot(east, north),
            np.arctan2(east, north) % (2 * np.pi) * _RAYS / (2 * np.pi),
        )
        ray, step = turn.astype(int) % _RAYS, np.minimum(radius / _STEP_M, _STEPS - 1.001)
        across, row, along = turn % 1, step.astype(int), step % 1
        base, rim = 0.0, 0.0
        for own, weight in ((ray, 1 - across), ((ray + 1) % _RAYS, across)):
            base += weight * (
                (1 - along) * self._base_masl[own, row] + along * self._base_masl[own, row + 1]
            )
            rim += weight * self._rim_m[own]
        weight = np.exp(-np.logaddexp(0, (radius - rim) / 150) * 150 / self._fading_m)
        deep = np.maximum((places.ground_masl - base) * self._deeper, 150)[:, None].astype(
            "float32"
        )
        limit = np.maximum(self.reservoir_c - surface_c, 20) + np.float32(0.008) * (depth_m - 1200)
        at_base = np.maximum(self.base_c - surface_c, 10)
        at_base = (
            at_base
            / (1 - np.minimum(at_base / np.maximum(self.reservoir_c - surface_c, 20), 0.9) ** 4)
            ** 0.25
        )
        return (
            *_bent(at_base * (depth_m / deep) ** np.float32(self._curve), limit),
            weight[:, None].astype("float32"),
        )


def _falling(base_masl: Floats) -> tuple[Floats, Floats]:
    """Along each ray (rays, steps): the base as an isotherm, and how far (m) it is one.

    It ends with the cap, or at its lowest if it then rises again: that is an outflow's or a
    basin's.
    """
    near = round(900 / _STEP_M)
    base = base_masl.copy()
    base[:, :3] = np.where(np.isnan(base[:, :3]), np.nanmean(base[:, :3]), base[:, :3])
    lowest = np.hstack([base[:, :near], np.fmin.accumulate(base[:, near:], axis=1)])
    has_ended = np.logical_or.accumulate(~(base <= lowest + 200), axis=1)
    kept = np.where(has_ended, np.inf, lowest)
    last = np.maximum((~has_ended).sum(axis=1) - 1, 0)
    has_risen = np.isfinite(base[np.arange(_RAYS), np.minimum(last + 1, _STEPS - 1)]) & (
        last < _STEPS - 1
    )
    last = np.where(has_risen, kept.argmin(axis=1), last)
    rim = _STEP_M * (last + 0.5)
    rim = np.median([np.roll(rim, shift) for shift in (-1, 0, 1)], axis=0)
    return np.take_along_axis(lowest, np.minimum(np.arange(_STEPS), last[:, None]), 1), rim


class _Outflow:
    """A tongue of hot water under a lid, which cools on its way.

    Under it the ground cools again.
    """

    def __init__(
        self, source: _Upflow, land: Land, end: Sign, generator: np.random.Generator
    ) -> None:
        self._start, self._way = (
            source.centre,
            (end.place - source.centre) * generator.uniform(1, 1.25) + generator.normal(0, 200, 2),
        )
        lids = self._start + np.outer([0.7, 0.8, 0.9], end.place - self._start)
        depths = land.places(lids).ground_masl - land.base_at(lids)
        known = depths[depths < 1200]
        depth, width, below = np.exp(generator.normal(0, [0.3 if known.size else 0.55, 0.4, 0.4]))
        self._depth_m = depth * (0.8 * np.median(known) if known.size else 350)
        self._width_m, self._below_m = 900 * width, 300 * below
        first = source.base_c * generator.uniform(0.85, 1.1)
        self._peaks_c = (
            first,
            min(max(end.outflow_c, 50) + generator.uniform(0, 40) * (end.kind == "spring"), first),
        )

    def over(self, rise: Floats, places: Places, depth_m: Floats, surface_c: Floats) -> Floats:
        offset = places.points - self._start
        along = np.clip(offset @ self._way / (self._way @ self._way), 0, 1)
        aside = np.linalg.norm(offset - along[:, None] * self._way, axis=1) / self._width_m
        weight = (np.exp(-(aside**3)) * np.minimum(along / 0.3, 1))[:, None].astype("float32")
        peak = np.interp(along, [0.3, 1], self._peaks_c)[:, None].astype("float32") - surface_c
        fading = np.exp(np.minimum(self._depth_m - depth_m, 0) / np.float32(self._below_m))
        own = peak * np.minimum(depth_m / np.float32(self._depth_m), 1)
        return rise + weight * fading * np.maximum(own - rise, 0)


class Field:
    """Conduction from a regional gradient, with the systems that this member has, under the boiling
    curve. A steep gradient bends over at a limit, since hot rock convects.
    """

    def __init__(self, prior: Prior, generator: np.random.Generator) -> None:
        self._prior, self._surface_c = prior, generator.normal(*prior.surface_c)
        self.gradient_c_m = prior.gradient_c_m[0] * np.exp(
            generator.normal(0, prior.gradient_c_m[1])
        )
        self._levelling, self._wetness = generator.uniform(0.2, 1), generator.uniform()
        self._limit_c = 210 * np.exp(generator.normal(0, 0.25))
        # Rain keeps the top of porous ground cool.
        self._rain_m = max(generator.normal(20, 70), 0.01)
        self.upflows = {
            index: _Upflow(prior, system, generator)
            for index, system in enumerate(prior.systems)
            if generator.random() < system.chance
        }

    def at(self, places: Places, depth_m: Floats) -> tuple[Floats, Floats]:
        """°C at depths (n or 1, k) below the ground; and how much of it a residual may scale."""
        prior, depth = self._prior, depth_m.astype("float32")
        ground, relief = (
            one[:, None].astype("float32") for one in (places.ground_masl, places.relief_m)
        )
        surface = self._surface_c - np.float32(LAPSE_C_M) * (
            ground - np.float32(prior.land.ground_masl.mean())
        )
        # Deep isotherms are flatter than the ground.
        level = depth + np.float32(self._levelling) * relief * np.expm1(
            -depth / (300 + np.abs(relief))
        )
        level = level + np.float32(self._rain_m) * np.expm1(-level / np.float32(self._rain_m))
        rise, share = _bent(
            np.float32(self.gradient_c_m) * level,
            np.float32(self._limit_c) + np.float32(0.035) * depth,
        )
        for upflow in self.upflows.values():
            own, conducted, weight = upflow.at(places, depth, surface)
            weight = weight * (own > rise)
            rise, share = rise + weight * (own - rise), share + weight * (conducted - share)
            for outflow in upflow.outflows:
                rise = outflow.over(rise, places, depth, surface)
        if self.upflows:
            dry = self._wetness * np.nan_to_num(np.maximum(ground - prior.water_masl, 0))
            boiling = boiling_with_depth_c(
                depth - dry if dry.any() else depth, float(air_pressure_bar(ground.mean()))
            )
            rise = np.minimum(rise, boiling.astype("float32") - surface)
        return surface + rise, rise * (_STIRRED + (1 - _STIRRED) * share)
