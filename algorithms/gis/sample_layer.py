"""Analyses of water and gas as features, and what the geothermometers make of them."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..formats.chemistry.analyses import format_limits, parse_limits
from ..geophysics.arrays import Floats
from ..geophysics.chemistry.geothermometers import TITLES
from ..geophysics.chemistry.judgement import Estimate, Judgement, judge
from ..geophysics.chemistry.samples import GASES, SOLUTES, Sample
from ..geophysics.chemistry.water_types import charge_balance_percent, maturity
from ..geophysics.geology.observations import grade_of
from .overlay_layers import OBSERVATION_FIELDS, observation_features
from .vectors import Feature, Schema, as_text

_WATER = {name: f"{name.lower()}_mg_kg" for name in SOLUTES}
_STEAM, _DRY = (
    {name: f"{name.lower()}_{unit}" for name in GASES} for unit in ("mmol_kg", "mol_pct")
)
_OF_THE_PLACE = {name: kind for name, kind in OBSERVATION_FIELDS.items() if name != "depth_m"}
_OF_THE_ANALYSIS = {
    **dict.fromkeys(
        ("ph", *_WATER.values(), *_STEAM.values(), *_DRY.values(), "d18o", "d2h"), float
    ),
    "below_detection": str,
    "use": str,
}
_RANGE = ("reservoir_c", "reservoir_low_c", "reservoir_high_c")
_OF_THE_JUDGEMENT = {
    "water_type": str,
    **dict.fromkeys(_RANGE, float),
    **dict.fromkeys(("equations", "reason", "risks"), str),
    **dict.fromkeys(
        ("charge_balance_pct", "maturity_index", "silica_share", "chloride_share"), float
    ),
    **{f"{name}_c": float for name in TITLES},
}
_OWN = {"fid", "depth_m", *_OF_THE_PLACE, *_OF_THE_ANALYSIS, *_OF_THE_JUDGEMENT}


def has_analyses(names: Collection[str]) -> bool:
    """By the names of a layer's fields, in lower case."""
    return any(name in names for fields in (_WATER, _STEAM, _DRY) for name in fields.values())


def sample_features(
    samples: Sequence[Sample], results: Sequence[Mapping[str, Any]] = ()
) -> tuple[Schema, list[Feature]]:
    """With `results`, which `judgement_values` gives, before the analysis."""
    usual = {**_OF_THE_PLACE, **(_OF_THE_JUDGEMENT if results else {}), **_OF_THE_ANALYSIS}
    schema, features = observation_features(samples, usual)
    made = []
    for sample, feature, result in zip(samples, features, results or [{}] * len(samples)):
        fields = {**_WATER, **(_DRY if sample.is_dry else _STEAM)}
        values = {
            **{fields[name]: amount for name, amount in sample.amounts.items()},
            "ph": sample.ph,
            "d18o": sample.oxygen_18,
            "d2h": sample.deuterium,
            "below_detection": format_limits(dict(sample.limits)) or None,
            "use": sample.use or None,
        }
        made.append(replace(feature, values={**feature.values, **values, **result}))
    return schema, made


def judgement_values(judged: Judgement) -> dict[str, Any]:
    estimate = judged.estimate
    return {
        "water_type": judged.water_type.value,
        **dict(zip(_RANGE, (estimate.likeliest_c, estimate.low_c, estimate.high_c))),
        "equations": ", ".join(estimate.equations) or None,
        "reason": estimate.reason,
        "risks": "; ".join(judged.risks) or None,
        "charge_balance_pct": charge_balance_percent(judged.sample),
        "maturity_index": maturity(judged.sample),
        **{f"{name}_c": value for name, value in judged.temperatures_c.items()},
    }


def sample_in(feature: Feature, place: Floats, titles: Sequence[str] = ()) -> Sample:
    """`titles` are the names of the layer's fields, of which the user's own are kept."""

    def measured(fields: Mapping[str, str]) -> dict[str, float]:
        amounts = {name: feature.number(field) for name, field in fields.items()}
        return {name: amount for name, amount in amounts.items() if 1e-12 < amount < 1e7}

    steam, dry, heat = measured(_STEAM), measured(_DRY), feature.number("temperature_c")
    amounts = {**measured(_WATER), **(steam or dry)}
    limits = parse_limits(feature.text("below_detection"))
    return Sample(
        feature.name,
        feature.text("kind") or "spring",
        heat,
        grade_of(heat) or feature.text("grade"),
        others={t: as_text(feature.values.get(t.lower())) for t in titles if t.lower() not in _OWN},
        easting_m=float(place[0]),
        northing_m=float(place[1]),
        elevation_masl=feature.number("elevation_m"),
        amounts=amounts,
        limits={name: limit for name, limit in limits.items() if name not in amounts},
        is_dry=bool(dry) and not steam,
        ph=feature.number("ph") if abs(feature.number("ph")) <= 14 else math.nan,
        oxygen_18=feature.number("d18o"),
        deuterium=feature.number("d2h"),
        use=feature.text("use"),
    )


def judgement_in(feature: Feature, sample: Sample, is_saline: bool) -> Judgement:
    """As its fields have it, with any edits to them; or else anew."""
    judged = judge(sample, is_saline)
    if not feature.text("reason"):
        return judged
    best, low, high = map(feature.number, _RANGE)
    equations = tuple(name for name in feature.text("equations").split(", ") if name in TITLES)
    if not math.isfinite(best):
        return replace(judged, estimate=Estimate(feature.text("reason")))
    # A likeliest value that was typed in takes a range along.
    low, high = (low, high) if low <= best <= high else (best - 20, best + 20)
    return replace(judged, estimate=Estimate(feature.text("reason"), equations, best, low, high))
