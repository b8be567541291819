"""The parameters for the evidence of a ranking, and for the rules that score it."""

from __future__ import annotations

from dataclasses import replace

from ...geophysics.errors import InputError
from ...geophysics.targets.rules import KINDS, PRESETS, Rule
from ...gis import compat
from .. import parameters as p
from ..chemistry.samples import chemistry_parameter
from ..geology.overlays import (
    overlay_parameters,
    trace_parameters,
)
from ..job import Job
from ..resistivity.temperature_input import temperature_parameter
from ..resource.concept_input import concept_parameters, reservoir_parameter

OTHERS = ("other_heat", "other_permeability", "other_cap")


def evidence_parameters() -> list[p.Definition]:
    return [
        p.models(optional=True),
        p.volume(),
        temperature_parameter(),
        reservoir_parameter(),
        *concept_parameters(),
        *overlay_parameters(),
        chemistry_parameter(),
        *trace_parameters(),
        p.features(
            "GRADIENTS",
            "Temperature gradients",
            "Points with a field gradient_c_km.",
            [compat.POINTS],
            True,
        ),
        p.raster(
            "MAGNETICS",
            "Magnetic anomaly",
            "Best reduced to the pole. A wide low may be altered rock.",
        ),
        p.raster(
            "SELF_POTENTIAL",
            "Self-potential",
            "A high may be rising water. Take out any trend with elevation first.",
        ),
        p.raster(
            "GRAVITY",
            "Gravity",
            "Best the residual Bouguer anomaly. A steep slope may be a hidden fault.",
        ),
        *p.advanced(
            *(
                p.raster(
                    key.upper(),
                    f"Any other raster of {KINDS[key].factor}",
                    "High values are good, unless its rule says otherwise.",
                )
                for key in OTHERS
            )
        ),
    ]


def rule_parameters() -> list[p.Definition]:
    def usual(key: str) -> str:
        if key in OTHERS:
            return "its 10th and 90th percentiles, and 1"
        numbers = (
            ", ".join(
                f"{n:g}"
                for n in list(vars(s.rules[key]).values())[: 3 + bool(s.rules[key].reach_m)]
            )
            for s in PRESETS
        )
        return "{} in a high-temperature field, and {} in a low-temperature one".format(*numbers)

    return [
        p.words(
            f"RULE_{key.upper()}",
            f"Rule for {kind.measure}",
            "The value that scores 0, the one that scores 1, and then if wished the weight"
            + (
                " and the reach in metres"
                if key not in OTHERS and PRESETS[0].rules[key].reach_m
                else ""
            )
            + f". If empty, {usual(key)}.",
        )
        for key, kind in KINDS.items()
    ]


def rule_of(job: Job, key: str, usual: Rule) -> Rule:
    name = f"RULE_{key.upper()}"
    numbers = job.numbers(name)
    rule = replace(usual, **dict(zip(vars(usual), numbers)))
    if (
        len(numbers) in (1, *range(5, len(numbers) + 1))
        or rule.poor == rule.good
        or rule.weight < 0
        or (usual.reach_m and rule.reach_m <= 0)
    ):
        raise InputError(
            f"{name} needs two different values, and then if wished a weight and a reach, such as "
            "20, 90, 1."
        )
    return rule
