"""Draws the members, weighs them by the wells, and sums them up as three volumes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from ..arrays import Floats, Indices
from ..progress import Progress, part_of, watched
from ..steam import air_pressure_bar, boiling_with_depth_c
from ..volumes.gridded import GriddedVolume
from ..volumes.quantities import TEMPERATURE
from .fields import Field, Prior
from .land import Land
from .ranged import Findings, Upflow
from .readings import Profile, thinned
from .residuals import Data, Kriging, Roughness
from .sizes import Sizes, is_anomalous

__all__ = ["Check", "TemperatureModel", "temperature_model"]

_MOST_DRAWS, _FEWEST_DRAWS, _MEMBERS, _LEAST_EFFECTIVE = 2000, 150, 100, 25
_MOST_READINGS, _MOST_A_WELL = 700, 24
_PERCENTILES = (10, 50, 90)
_SHALLOWEST_GRADIENT_M = 50.0  # above it, the seasons make a gradient of their own


@dataclass(frozen=True, eq=False)
class Check:
    """A well's readings as all the other data predict them: low, likeliest and high (3, n)."""

    profile: Profile
    predicted_c: Floats

    @property
    def miss_c(self) -> Floats:
        return self.predicted_c[1] - self.profile.temperature_c

    @property
    def is_held(self) -> Floats:
        heat = self.profile.temperature_c
        return (self.predicted_c[0] <= heat) & (heat <= self.predicted_c[2])


@dataclass(frozen=True, eq=False)
class TemperatureModel:
    """The 10th, 50th and 90th percentiles; and the chance of each of the prior's systems, given the
    wells.

    `overpressure_m` is the head that had to be added to the boiling curve, for the wells to be
    under it.
    """

    low: GriddedVolume
    likeliest: GriddedVolume
    high: GriddedVolume
    sizes: Sizes
    checks: Sequence[Check]
    chances: Floats
    gradient_c_m: float
    overpressure_m: float
    findings: Findings


def _weights(log_likelihood: Floats) -> Floats:
    """Tempered until enough draws count, since no simple field fits a good log to its error."""
    for power in 0.85 ** np.arange(60):
        weights = softmax(power * log_likelihood)
        if 1 / np.sum(weights**2) >= min(_LEAST_EFFECTIVE, weights.size / 6):
            break
    return weights


def _resampled(weights: Floats, count: int) -> Indices:
    """Systematic resampling."""
    return np.minimum(
        np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count), weights.size - 1
    )


def temperature_model(
    prior: Prior,
    profiles: Sequence[Profile],
    is_explained: bool,
    deepest_m: float,
    seed: int,
    progress: Progress,
) -> TemperatureModel:
    """By importance sampling: each draw is weighed by its marginal likelihood under kriging.

    A well's check weighs the same draws by the other wells alone, so that it has no part in it. It
    may still be among the signs of heat that the prior's systems rest on.
    """
    most = int(np.clip(_MOST_READINGS // max(len(profiles), 1), 2, _MOST_A_WELL))
    data = Data([thinned(one, most) for one in profiles], prior.land, prior.surface_c[0])
    count = (
        int(np.clip(4e7 / max(data.values.size, 1) ** 2, _FEWEST_DRAWS, _MOST_DRAWS))
        if profiles
        else _MEMBERS
    )

    def member(index: int) -> tuple[Field, Kriging]:
        generator = np.random.default_rng([seed, index])
        field, parts = Field(prior, generator), Roughness.drawn(generator, is_explained)
        if not profiles:
            return field, Kriging(data, parts, data.values, data.values)
        return field, Kriging(
            data, parts, *(one[:, 0] for one in field.at(data.places, data.depth_m[:, None]))
        )

    likelihoods, left_out, present, gradients = [], [], [], []
    for field, kriging in map(member, watched(range(count), part_of(progress, 0, 0.45))):
        likelihoods.append(kriging.log_likelihood)
        left_out += [kriging.without_each_well()] if profiles else []
        present.append([index in field.upflows for index in range(len(prior.systems))])
        gradients.append(field.gradient_c_m)
    weights, places = _weights(np.array(likelihoods)), prior.land.places(prior.land.grid.centres())
    depths, (ceiling, overpressure) = _depths_m(deepest_m), _ceiling(prior.land, profiles)
    members = np.empty((len(places.points), depths.size, 2 * _MEMBERS), "float16")
    chosen, last = _resampled(weights, _MEMBERS), -1
    for row, index in enumerate(watched(chosen.tolist(), part_of(progress, 0.45, 0.9))):
        if index != last:
            (field, kriging), last = member(index), index
            expected = field.at(places, depths[None])
        pair = kriging.simulated(
            places, depths, *expected, np.random.default_rng([seed, count + row])
        )
        members[..., 2 * row : 2 * row + 2] = np.minimum(
            pair, boiling_with_depth_c(depths + overpressure, ceiling)
        ).transpose(1, 2, 0)
    ranks = np.multiply(_PERCENTILES, 2 * _MEMBERS) // 100
    found = np.concatenate(
        [_about(np.sort(part.astype("float32")), ranks) for part in np.array_split(members, 20)],
        axis=1,
    )
    low, likeliest, high = (_on_levels(prior.land, depths, values) for values in found)
    chances = weights @ np.reshape(present, (count, -1)) if prior.systems else np.zeros(0)
    checks = _checks(data, left_out, seed)
    gradient, findings = float(weights @ gradients), _findings(prior, profiles, chances)
    counted = members[is_anomalous(found[2].T)] if findings.live else members
    sizes = Sizes.of(counted, depths, prior.land.grid.cell_width_m * prior.land.grid.cell_height_m)
    return TemperatureModel(
        low, likeliest, high, sizes, checks, chances, gradient, overpressure, findings
    )


def _findings(prior: Prior, profiles: Sequence[Profile], chances: Floats) -> Findings:
    systems = (
        Upflow(
            one.place.round(),
            round(float(chance), 2),
            one.basis[:150],
            round(one.reservoir_c[0]),
            np.reshape([end.place for end in one.outflows], (-1, 2)).round(),
        )
        for one, chance in zip(prior.systems, chances)
    )
    holes = []
    for one in profiles:
        peak = int(one.temperature_c.argmax())
        heat, depth = one.temperature_c[peak], max(one.depth_m[peak], _SHALLOWEST_GRADIENT_M)
        holes.append((*one.points[peak, :2], heat, 1000 * (heat - prior.surface_c[0]) / depth))
    return Findings(tuple(systems), np.reshape(holes, (-1, 4)).round(), prior.water_masl)


def _about(ordered: Floats, ranks: Indices) -> Floats:
    """The mean of the few values round each rank, which is steadier than the one."""
    return np.array([ordered[..., rank - 5 : rank + 5].mean(axis=-1) for rank in ranks])


def _depths_m(deepest_m: float) -> Floats:
    return np.r_[0:800:50, 800:2000:100, 2000 : deepest_m + 250 : 250].astype("float32")


def _ceiling(land: Land, profiles: Sequence[Profile]) -> tuple[float, float]:
    """The air's pressure (bar); and the least head (m) that keeps the wells from boiling."""
    surface = float(air_pressure_bar(land.ground_masl.mean()))
    for head in (0.0, *np.geomspace(5, 3000, 40)):
        if all(
            np.all(
                one.temperature_c - 2 * one.error_c
                <= boiling_with_depth_c(one.depth_m + head, surface)
            )
            for one in profiles
        ):
            break
    return surface, float(head)


def _on_levels(land: Land, depths_m: Floats, values: Floats) -> GriddedVolume:
    """From depths below the ground (cells, depths) to elevations."""
    ground = land.ground_masl.ravel()
    step = 50 * np.ceil((np.ptp(ground) + 800) / 2500)
    top, turn = step * np.ceil(ground.max() / step), step * np.floor((ground.min() - 800) / step)
    levels = np.r_[np.arange(top, turn, -step), np.arange(turn, ground.min() - depths_m[-1], -100)]
    below = ground - levels[:, None]
    position = np.interp(below, depths_m, np.arange(depths_m.size))
    above = np.minimum(position.astype(int), depths_m.size - 2)
    cells, share = np.arange(ground.size), position - above
    found = (1 - share) * values[cells, above] + share * values[cells, above + 1]
    found = np.where((below >= 0) & (below <= depths_m[-1]), found, np.nan).astype("float32")
    is_used = np.isfinite(found).any(axis=1)
    return GriddedVolume(
        TEMPERATURE,
        land.grid,
        levels[is_used],
        found[is_used].reshape(-1, *land.grid.shape),
        land.ground_masl,
    )


def _checks(
    data: Data, left_out: Sequence[tuple[Floats, Floats, Floats]], seed: int
) -> list[Check]:
    if not left_out:
        return []
    likelihoods, means, deviations = map(np.array, zip(*left_out))
    normal, checks = np.random.default_rng(seed).normal(size=(500, 1)), []
    for profile, rows, own in zip(data.profiles, data.rows, likelihoods.T):
        cells = np.ix_(_resampled(_weights(own), normal.size), rows[rows >= 0])
        draws = np.vstack([means[cells] + sign * normal * deviations[cells] for sign in (1, -1)])
        found = np.percentile(data.to_celsius(draws), _PERCENTILES, axis=0)
        checks.append(Check(profile, np.minimum(found, boiling_with_depth_c(profile.depth_m))))
    return checks
