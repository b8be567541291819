"""Springs as one parent water that has boiled, and mixed with cold groundwater."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..steam import liquid_enthalpy_kj_kg, liquid_temperature_c, saturation
from . import solute_geothermometers as water
from .judgement import Judgement
from .samples import Sample
from .water_types import WaterType, is_like_the_sea

__all__ = [
    "Mixing",
    "are_of_one_field",
    "chloride_enthalpy",
    "cold_water",
    "have_one_source",
    "silica_enthalpy",
]

_USUAL_COLD = Sample("", "spring", 10.0, amounts={"SiO2": 20.0, "Cl": 10.0})
_HOTTEST_C, _SOME_HEAT_KJ_KG = 330.0, 40.0


@dataclass(frozen=True, eq=False)
class Mixing:
    """Each point is an enthalpy (kJ/kg) and an amount (mg/kg), and is NaN where there is none.

    `points` and `shares` have a row a sample; a share is of water from the parent. `boiled` is the
    parent once it has lost its steam, if it does so.
    """

    cold: Floats
    points: Floats
    parent: Floats
    boiled: Floats
    shares: Floats

    @property
    def parent_c(self) -> float:
        return float(liquid_temperature_c(self.parent[0]))


def are_of_one_field(judged: Sequence[Judgement]) -> bool:
    """Whether those that may be mixtures lie within 30 km; or, with no positions, are few."""
    places = np.reshape(
        [(o.sample.easting_m, o.sample.northing_m) for o in judged if _is_mixture(o)], (-1, 2)
    )
    known = places[np.isfinite(places[:, 0])]
    return bool(np.ptp(known, axis=0).max() < 30_000 if known.size else len(places) <= 30)


def have_one_source(judged: Sequence[Judgement]) -> bool:
    """Boiling and dilution hardly change Cl/B or Na/K, so most must lie within a factor of 3."""
    samples = [one.sample for one in judged if _is_mixture(one)]
    ratios = np.reshape([(s["Cl"] / s["B"], s["Na"] / s["K"]) for s in samples], (-1, 2))
    known = (own[np.isfinite(own)] for own in ratios.T)
    return all(
        np.ptp(np.percentile(np.log(own), [15, 85])) < np.log(3) for own in known if own.size
    )


def cold_water(judged: Sequence[Judgement]) -> Sample:
    """The median of the cold groundwaters, which its name lists.

    Without any, it is at 10 °C with 20 mg/kg of silica and 10 of chloride.
    """
    cold = [one.sample for one in judged if one.water_type is WaterType.COLD]

    def median(values: list[float], usual: float) -> float:
        return float(np.nanmedian(values)) if np.isfinite(values).any() else usual

    return Sample(
        ", ".join(sample.name for sample in cold),
        "spring",
        median([sample.temperature_c for sample in cold], _USUAL_COLD.temperature_c),
        amounts={
            name: median([sample[name] for sample in cold], usual)
            for name, usual in _USUAL_COLD.amounts.items()
        },
    )


def _left_after_boiling(enthalpy_kj_kg: Floats, boiling_c: float) -> Floats:
    """The share of the mass that is still water: (h_steam − h) / (h_steam − h_water)."""
    there = saturation(boiling_c)
    return np.minimum(
        (there.steam_kj_kg - enthalpy_kj_kg) / (there.steam_kj_kg - there.liquid_kj_kg), 1
    )


def _is_mixture(judged: Judgement) -> bool:
    return judged.water_type.is_thermal and judged.estimate.is_known


def _first_crossing(enthalpy: Floats, excess: Floats) -> float:
    """Where `excess` first falls through zero."""
    falls = np.flatnonzero((excess[:-1] > 0) & (excess[1:] <= 0))
    pair = slice(falls[0], falls[0] + 2) if falls.size else None
    return float(np.interp(0, -excess[pair], enthalpy[pair])) if pair else math.nan


def silica_enthalpy(judged: Sequence[Judgement], cold: Sample) -> Mixing:
    """Truesdell and Fournier's (1977) model: heat and silica both mix in proportion.

    The line from cold water through the springs meets the solubility of quartz at the parent. If it
    passes above that, or the springs boil, the parent lost steam first: the line is then followed
    to the boiling point, and the water there is traced back along its loss of steam. Springs that
    have cooled by conduction make the parent too hot.
    """
    start = np.array([liquid_enthalpy_kj_kg(cold.temperature_c), cold["SiO2"]])
    samples = [one.sample for one in judged]
    points = np.reshape(
        [
            (liquid_enthalpy_kj_kg(np.minimum(s.temperature_c, s.boiling_c)), s["SiO2"])
            for s in samples
        ],
        (-1, 2),
    )
    rise, none = points - start, np.full(2, np.nan)
    is_used = np.array([_is_mixture(one) and one.sample.kind != "well" for one in judged], bool)
    is_used &= (rise[:, 0] > _SOME_HEAT_KJ_KG) & (rise[:, 1] > 0)
    if not is_used.any():
        return Mixing(start, points, none, none, np.nan * points[:, 0])
    used = [sample for sample, flag in zip(samples, is_used) if flag]
    slope = rise[is_used, 0] @ rise[is_used, 1] / np.sum(rise[is_used, 0] ** 2)
    temperature = np.linspace(cold.temperature_c, _HOTTEST_C, 1000)
    enthalpy, quartz = (
        liquid_enthalpy_kj_kg(temperature),
        water.quartz_solubility_mg_kg(temperature),
    )
    found, boiled = (
        _first_crossing(enthalpy, start[1] + slope * (enthalpy - start[0]) - quartz),
        none,
    )
    if math.isnan(found) or any(sample.has_boiled for sample in used):
        boiling = float(np.median([sample.boiling_c for sample in used]))
        end = liquid_enthalpy_kj_kg(boiling)
        boiled = np.array([end, start[1] + slope * (end - start[0])])
        found = _first_crossing(
            enthalpy, boiled[1] - quartz / _left_after_boiling(enthalpy, boiling)
        )
    parent = np.array([found, np.interp(found, enthalpy, quartz)])
    hot = (boiled if np.isfinite(boiled[0]) else parent)[0] + 0 * found
    shares = np.where(is_used, np.minimum(rise[:, 0] / (hot - start[0]), 1), np.nan)
    return Mixing(start, points, parent, boiled + 0 * found, shares)


def _at_depth(sample: Sample) -> tuple[float, float]:
    """Its enthalpy and chloride where it was last in equilibrium with quartz."""
    silica = sample["SiO2"]
    heat = (water.quartz_steam_loss_c if sample.has_boiled else water.quartz_c)(silica)
    enthalpy = liquid_enthalpy_kj_kg(np.maximum(heat, np.nan_to_num(sample.temperature_c)))
    left = _left_after_boiling(enthalpy, sample.boiling_c) if sample.has_boiled else 1.0
    return float(enthalpy), float(sample["Cl"] * left)


def chloride_enthalpy(judged: Sequence[Judgement], cold: Sample) -> Mixing:
    """Fournier's (1979b) model: boiling moves a water away from steam, and mixing towards the cold.

    Each water is put where its silica says that it last was. The parent lies where the line from
    steam through the most concentrated meets the line from cold water through the hottest for its
    chloride. It is the coolest water that could give them all.
    """
    start, none = (
        np.array([liquid_enthalpy_kj_kg(cold.temperature_c), cold["Cl"]]),
        np.full(2, np.nan),
    )
    is_used = np.array(
        [
            _is_mixture(one)
            and one.water_type is WaterType.CHLORIDE
            and not is_like_the_sea(one.sample)
            for one in judged
        ],
        bool,
    )
    points = np.reshape(
        [
            _at_depth(one.sample)
            if flag
            else (liquid_enthalpy_kj_kg(one.sample.temperature_c), one.sample["Cl"])
            for one, flag in zip(judged, is_used)
        ],
        (-1, 2),
    )
    rise = points - start
    is_used &= (rise[:, 0] > _SOME_HEAT_KJ_KG) & (rise[:, 1] > start[1])
    if is_used.any():
        # A much diluted water keeps more silica than its own heat would hold, and reads too hot.
        is_strong = is_used & (rise[:, 1] > 0.4 * rise[is_used, 1].max())
        steam = saturation(100.0)
        by_boiling = np.max(points[is_used, 1] / (steam.steam_kj_kg - points[is_used, 0]))
        by_mixing = np.min(rise[is_strong, 1] / rise[is_strong, 0])
        enthalpy = (by_boiling * steam.steam_kj_kg - start[1] + by_mixing * start[0]) / (
            by_boiling + by_mixing
        )
        # It must be able to give the hottest of them.
        if 0.9 * points[is_used, 0].max() <= enthalpy <= liquid_enthalpy_kj_kg(350.0):
            parent, boiled = (
                np.array([own, by_boiling * (steam.steam_kj_kg - own)])
                for own in (enthalpy, steam.liquid_kj_kg)
            )
            shares = np.where(is_used, np.minimum(rise[:, 1] / (parent[1] - start[1]), 1), np.nan)
            return Mixing(start, points, parent, boiled, shares)
    return Mixing(start, points, none, none, np.nan * points[:, 0])
