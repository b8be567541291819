"""What an estimate of capacity assumes: as typed, or from the temperature model, or as usual."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ...formats.known_fields import known_fields
from ...geophysics.errors import InputError
from ...geophysics.resource.capacity import INPUTS, Assumptions, rounded
from ...geophysics.resource.heat_in_place import METHODS
from ...geophysics.resource.power_density import usual_power_density
from ...geophysics.resource.spreads import Spread
from .. import parameters as p
from ..reading import Reading

_FORMS = "One value; or its P90 and P10; or its least, likeliest and greatest."
# By the key of an input: its parameter, its greatest value, and what stands for it if it is empty.
_TYPED = {
    "temperature": ("RESERVOIR_TEMPERATURE", 370, "that of the temperature model"),
    "power_density": ("POWER_DENSITY", 200, "that of producing fields of the same temperature"),
    "thickness": ("THICKNESS", 10_000, "that of the temperature model, or 500, 1000, 2000"),
    "heat_capacity": ("HEAT_CAPACITY", 5, "2.5, 2.6, 2.7, for the rock and its water together"),
    "recovery": ("RECOVERY", 1, "the method's own"),
    "efficiency": ("EFFICIENCY", 1, "the method's own. In the first two it is the utilisation"),
    "load_factor": ("LOAD_FACTOR", 1, "1, which gives the mean power"),
}
_USUAL = {
    "thickness": Spread.of(500, 1000, 2000),
    "heat_capacity": Spread.of(2.5, 2.6, 2.7),
    "load_factor": Spread.of(1),
}
# With only one outline, the others are taken as this many times smaller and larger.
_ALONE = 2.5


def assumption_parameters() -> list[p.Definition]:
    heat, density, *others = (
        p.words(name, f"{title} ({unit})".replace(" ()", ""), f"{_FORMS} If empty, {usual}.")
        for key, (name, _, usual) in _TYPED.items()
        for title, unit in [
            ("Temperature of the reservoir", "°C") if key == "temperature" else INPUTS[key]
        ]
    )
    nine = "In place of outlines. It is exceeded {} in ten."
    return [
        p.number("AREA_P90", "Small area, P90 (km²)", nine.format("nine times"), None, 1e-4, 1e5),
        p.number("AREA_P10", "Large area, P10 (km²)", nine.format("once"), None, 1e-4, 1e5),
        heat,
        density,
        *p.advanced(
            p.choice(
                "HEAT_METHOD",
                "Heat in place by",
                "Each has its own reference temperature, recovery and efficiency.",
                [one.name for one in METHODS],
            ),
            *others,
            p.number(
                "REFERENCE_TEMPERATURE",
                "Reference temperature (°C)",
                "If empty, 15 for USGS, a separator at 151.8 for single flash, and 80 otherwise.",
                None,
                0,
                300,
            ),
            p.number("LIFE", "Life of the plant (years)", "For heat in place.", 30.0, 1, 500),
            p.words(
                "CHANCES",
                "Chances of temperature, permeability and chemistry",
                "Such as 0.65, 0.65, 0.95. If empty, they are judged from the evidence.",
            ),
        ),
    ]


def area_from(areas_km2: Mapping[str, float]) -> tuple[Spread, str]:
    """The lognormal through P90 and P10, and anything that must be said of that."""
    small, middle, large = (areas_km2.get(case, math.nan) for case in ("P90", "P50", "P10"))
    if len(areas_km2) == 1:
        (case, area), steps = next(iter(areas_km2.items())), {"P90": 0, "P50": 1, "P10": 2}
        small = area / _ALONE ** steps[case]
        return Spread.of(small, small * _ALONE**2), (
            f"Only {case} is given, so each case is taken as {_ALONE:g} times the one before."
        )
    small, large = (
        np.nan_to_num(small, nan=middle**2 / large),
        np.nan_to_num(large, nan=middle**2 / small),
    )
    implied = math.sqrt(small * large)
    remark = (
        f"The capacity rests on the areas of P90 and P10, which imply a P50 of {rounded(implied)} "
        f"km². Its outline has {rounded(middle)}."
    )
    return Spread.of(small, large), remark if abs(math.log(middle / implied)) > 0.2 else ""


def assumptions_of(
    job: Reading, area: Spread, modelled: Mapping[str, Spread], chances: list[tuple[float, str]]
) -> Assumptions:
    """`modelled` are the inputs that the temperature model gives, and `chances` as judged."""
    method = METHODS[job.choice("HEAT_METHOD")]
    typed = {
        key: _spread(job, name, most) for key, (name, most, _) in _TYPED.items() if job.given(name)
    }
    usual = {**_USUAL, "recovery": method.recovery, "efficiency": method.efficiency}
    spreads = {"area": area, **usual, **modelled, **typed}
    if "temperature" in spreads:
        heat_c = float(spreads["temperature"].exceeded(0.5))
        spreads.setdefault("power_density", usual_power_density(known_fields(), heat_c))
    elif "power_density" in spreads:
        spreads = {key: spreads[key] for key in ("area", "power_density")}
    else:
        raise InputError(
            "Nothing says how hot the reservoir is. Give RESERVOIR_TEMPERATURE or POWER_DENSITY, "
            "or a temperature model that is hot within the outlines."
        )
    if job.given("CHANCES"):
        chances = [(chance, "As stated by the author.") for chance in job.numbers("CHANCES")]
        if len(chances) != 3 or not all(0 <= chance <= 1 for chance, _ in chances):
            raise InputError("CHANCES needs three numbers from 0 to 1, such as 0.65, 0.65, 0.95.")
    return Assumptions(
        {key: spreads[key] for key in INPUTS if key in spreads},
        job.choice("HEAT_METHOD"),
        job.number("REFERENCE_TEMPERATURE", method.reference_c),
        job.number("LIFE"),
        tuple(chance for chance, _ in chances),
        tuple(reason for _, reason in chances),
    )


def _spread(job: Reading, name: str, most: float) -> Spread:
    numbers = job.numbers(name)
    is_rising = numbers == sorted(numbers) and 1 <= len(numbers) <= 3
    may_be_nil = name == "RECOVERY" and len(numbers) == 3
    if not (
        is_rising
        and 0 < numbers[-1] <= most
        and (numbers[0] > 0 or (may_be_nil and not numbers[0]))
    ):
        raise InputError(
            f"{name} needs one, two or three rising numbers, above 0 and up to {most:,g}. {_FORMS}"
        )
    return Spread.of(*numbers)
