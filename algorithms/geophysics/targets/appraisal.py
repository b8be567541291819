"""Each target in words: what speaks for and against it, how deep to drill, what to beware of."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices
from ..geology.wells import Well
from ..interpretation.cap_surfaces import CapSurfaces
from ..volumes.volume import Volume
from .evidence import WellHeat
from .ranking import Assessment, varied_ranks
from .rules import KINDS

__all__ = ["Target", "appraise", "missing_factors", "split_evidence", "split_lead"]


# How far into the core a well should reach, and the depths that are worth drilling.
_INTO_CORE_M, _SHALLOWEST_M, _DEEPEST_M = 1000.0, 1000.0, 3500.0
_SPEAKS = 0.2  # the least coverage that is worth a word
_NEARBY = 1 / math.e  # the coverage of a measurement at its reach
_MEASURED = {"wells", "gradients", "springs"}
_PLAINER = {
    KINDS["dome"].phrase.format(0): "the crest of the core",
    KINDS["structures"].phrase.format(0): "a structure right there",
    KINDS["crossings"].phrase.format(0): "a crossing of structures right there",
}
_ABSENT = {"core": "no resistive core", "cap": "no conductive cap"}


@dataclass(frozen=True, eq=False)
class Target:
    """`values` are by the keys of `KINDS`. Its rank lies in `rank_range` in eight trials of ten."""

    rank: int
    place: Floats
    favourability: float
    confidence: float
    scores: dict[str, float]
    values: dict[str, float]
    depth_m: float
    depth_basis: str
    rank_range: tuple[int, int]
    rank_kept: float
    evidence: str
    warnings: list[str]
    purpose: str = ""
    temperature_c: float = math.nan
    temperature_high_c: float = math.nan


def missing_factors(assessment: Assessment) -> str:
    """The sentence that must come before any other; empty if every factor has evidence."""
    names = " or ".join("a cap" if factor == "cap" else factor for factor in assessment.missing)
    return (
        f"There is no evidence for or against {names}, so the ranking rests on "
        f"{' and '.join(assessment.factors)} alone."
        if names
        else ""
    )


def split_lead(evidence: str) -> tuple[str, str]:
    """The sentence on missing factors, which may be empty, and the rest."""
    lead, end, rest = evidence.partition(" alone.")
    return (lead + end, rest.strip()) if lead.startswith("There is no evidence") else ("", evidence)


def split_evidence(evidence: str) -> dict[str, list[str]]:
    """The phrases for and against a target, and its unknown factors, under their headings."""
    pattern = r"(For it|Against it|Unknown here): (.*?)\.(?= For it| Against it| Unknown here|$)"
    return {title: found.split(", ") for title, found in re.findall(pattern, evidence)}


def appraise(
    assessment: Assessment,
    points: Floats,
    rows: Indices,
    wells: Sequence[Well],
    heats: Sequence[WellHeat],
    volume: Volume | None,
    caps: CapSurfaces | None,
    turns: Floats | float = 0.0,
) -> list[Target]:
    """The targets at these rows of the points, which are in order of rank."""
    chosen, targets = assessment.at(rows), []
    ranks = varied_ranks(chosen, turns) if rows.size else np.zeros((0, 0))
    for index, place in enumerate(points[rows]):
        one = chosen.at(np.array([index]))
        values = {
            key: float(e.values[0]) for key, e in one.evidence.items() if e.coverage[0] >= _SPEAKS
        }
        low, high = np.sort(ranks[:, index])[[len(ranks) // 10, -len(ranks) // 10 - 1]]
        warnings = _of_heat(one, values) + _of_wells(one, place, heats)
        warnings += _of_unlogged_wells(one, place, wells)
        if volume and caps and {"cap", "core"} & set(values):
            warnings += _of_soundings(place, values, caps)
        targets.append(
            Target(
                index + 1,
                place,
                float(one.favourability()[0]),
                float(one.confidence()[0]),
                {factor: float(one.score(factor)[0]) for factor in one.factors},
                values,
                *_depth(one, values),
                (int(low), int(high)),
                float(np.mean(ranks[:, index] == index + 1)),
                _sentence(one, values),
                warnings,
            )
        )
    return targets


def _depth(one: Assessment, values: dict[str, float]) -> tuple[float, str]:
    if math.isfinite(top := values.get("core", math.nan)):
        depth = float(np.clip(round(top + _INTO_CORE_M, -2), _SHALLOWEST_M, _DEEPEST_M))
        return depth, f"{depth - round(top, -2):,.0f} m into the core"
    return (
        one.preset.usual_depth_m,
        f"usual in a {one.preset.name} field; no evidence here gives a depth",
    )


def _sentence(one: Assessment, values: dict[str, float]) -> str:
    def phrases(least: float, most: float) -> list[str]:
        keys = sorted(
            (k for k in values if least <= one.evidence[k].score[0] < most),
            key=lambda k: -one.weights[k],
        )
        said = (
            KINDS[k].phrase.format(_rounded(k, values[k])).replace("nearby", _how_near(one, k))
            if math.isfinite(values[k])
            else _ABSENT.get(k)
            for k in keys
        )
        return [_PLAINER.get(phrase, phrase) for phrase in said if phrase]

    covered = {KINDS[key].factor for key in values}
    unknown = [factor for factor in one.factors if factor not in covered]
    parts = {"For it": phrases(0.5, 2), "Against it": phrases(-1, 0.5), "Unknown here": unknown}
    sentences = (f"{title}: {', '.join(found)}." for title, found in parts.items() if found)
    return " ".join([missing_factors(one), *sentences]).strip()


def _how_near(one: Assessment, key: str) -> str:
    is_far = one.evidence[key].coverage[0] < _NEARBY and one.evidence[key].score[0] >= 0.5
    return "some way off" if is_far else "nearby"


def _rounded(key: str, value: float) -> float:
    return round(value, -1) if KINDS[key].field.endswith("_m") else value


def _of_heat(one: Assessment, values: dict[str, float]) -> list[str]:
    known = {key for key, value in values.items() if math.isfinite(value)}
    if any(one.evidence[key].coverage[0] >= _NEARBY for key in known & _MEASURED):
        return []
    doubts = {
        "core": (
            " A cap and core record past heat, and saline sediments over a basement imitate them."
        ),
        "magnetics": " A magnetic low has many causes besides alteration.",
        "self_potential": " Self-potential also follows groundwater and ores.",
    }
    return ["No temperature is measured nearby." + "".join(doubts[k] for k in doubts if k in known)]


def _of_wells(one: Assessment, place: Floats, wells: Sequence[WellHeat]) -> list[str]:
    rule, warnings = one.preset.rules["wells"], []
    for well in sorted(wells, key=lambda well: math.dist(well.place, place)):
        distance = math.dist(well.place, place)
        if distance <= 2 * rule.reach_m:
            where = f"Well {well.name}, {round(distance, -1):,.0f} m away,"
            if rule.score(np.array(well.temperature_c)) < 0.3:
                how = "" if well.trust == 1 else ", by extrapolation"
                warnings.append(
                    f"{where} is cold: {well.temperature_c:.0f} °C at "
                    f"{one.preset.reference_depth_m:,.0f} m{how}."
                )
            if well.cools_with_depth:
                warnings.append(f"{where} cools with depth, as in an outflow.")
    return warnings[:4]


def _of_unlogged_wells(one: Assessment, place: Floats, wells: Sequence[Well]) -> list[str]:
    """A deep well beside the target has tested it already, though the ranking cannot know how."""
    near = sorted(
        (float(np.hypot(*(well.path()[:, :2] - place).T).min()), well.name)
        for well in wells
        if not (well.logs or well.is_planned) and well.md_m[-1] >= one.preset.feeds_m[0]
    )
    return [
        f"Well {name} passes {round(distance, -1):,.0f} m away and has no temperature log here. "
        "See what it found."
        for distance, name in near[:1]
        if distance <= one.preset.rules["wells"].reach_m / 2
    ]


def _of_soundings(place: Floats, values: dict[str, float], caps: CapSurfaces) -> list[str]:
    volume = caps.sites
    weights = volume.interpolator.weights(place[None]).tocoo()
    telling = [site for site, weight in zip(weights.col, weights.data) if weight > 0.1]
    models, found = [volume.models[site] for site in telling], [caps.caps[site] for site in telling]
    around = np.flatnonzero(
        np.hypot(*(volume.places - place).T) <= min(1.5 * volume.spacing_m, 3000)
    )
    has_cap, has_core = (math.isfinite(values.get(key, math.nan)) for key in ("cap", "core"))
    cored = [model for model, cap in zip(models, found) if cap.has_core]
    warnings = {
        "The conductor has no resistive core below it, as far as the data reach.": has_cap
        and not has_core
        and "core" in values,
        "The soundings show no resistive core with any certainty, so distrust the alteration that "
        "is expected below the cap.": has_cap and "core" not in values,
        "The core is seen only by Schlumberger soundings, which can show a false one.": has_core
        and bool(cored)
        and all(model.methods == ("VES",) for model in cored),
        "The cap rests on a single sounding.": has_cap
        and sum(math.isfinite(caps.caps[site].top_m) for site in around) < 2,
        "The static shift of the MT is not corrected, so depths may be off by a large factor.": any(
            m.shift_source == "none" for m in models
        ),
        "A layered earth fits the nearest soundings poorly.": any(m.fit.is_poor for m in models),
    }
    return [warning for warning, applies in warnings.items() if applies]
