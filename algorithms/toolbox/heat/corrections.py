"""The parameters that correct a log for drilling, past climate and erosion, and words for them."""

from __future__ import annotations

import math

from ...geophysics.errors import InputError
from ...geophysics.heat.history import History
from ...geophysics.heat.holes import Hole
from ...geophysics.heat.recovery import CIRCULATION_H
from ...geophysics.wording import listed
from .. import parameters as p
from ..job import Job

__all__ = [
    "circulation_parameter",
    "corrections_of",
    "history_of",
    "history_parameters",
    "history_words",
]

_USUAL = History()


def circulation_parameter() -> p.Definition:
    text = (
        "For Horner's correction of logs whose names or runs give the time since drilling, such "
        'as "24 h".'
    )
    return p.optional(
        p.number("CIRCULATION", "Time of circulation (hours)", text, CIRCULATION_H, 0.1, 1e4)
    )


def history_parameters() -> list[p.Definition]:
    return [
        p.words(
            "CLIMATE",
            "Past climate",
            "Pairs of years ago, and how many °C colder the ground was before then. An ice age 6 "
            "°C colder, from 110 to 10 thousand years ago, is 10000, 6, 110000, 0.",
        ),
        p.number("EROSION", "Erosion (mm a year)", "Negative for sedimentation.", None, -50, 50),
        *map(
            p.optional,
            [
                p.number(
                    "EROSION_YEARS",
                    "Erosion has lasted (years)",
                    "Or sedimentation.",
                    _USUAL.erosion_years,
                    1,
                    1e9,
                ),
                p.number(
                    "DIFFUSIVITY",
                    "Thermal diffusivity (mm²/s)",
                    "Most rock has 0.6 to 1.5.",
                    1e6 * _USUAL.diffusivity_m2_s,
                    0.05,
                    10,
                ),
            ],
        ),
    ]


def history_of(job: Job) -> History:
    numbers = job.numbers("CLIMATE")
    steps = tuple(sorted(zip(numbers[::2], numbers[1::2])))
    if len(numbers) % 2 or any(years <= 0 or abs(colder) > 40 for years, colder in steps):
        raise InputError(
            "CLIMATE needs pairs of years ago and °C colder, such as 10000, 6, 110000, 0."
        )
    return History(
        steps,
        job.number("EROSION", 0) / 1000,
        job.number("EROSION_YEARS", _USUAL.erosion_years),
        job.number("DIFFUSIVITY", 1) / 1e6,
    )


def _of_history(history: History) -> dict[str, bool]:
    worn = "sedimentation" if history.erosion_m_year < 0 else "erosion"
    return {"past climate": bool(history.climate), worn: bool(history.erosion_m_year)}


def _words(applied: dict[str, bool]) -> str:
    done, left = (
        [name for name, value in applied.items() if value is own] for own in (True, False)
    )
    parts = [f"corrected for {listed(done)}"] if done else []
    return "; ".join(parts + ([f"not corrected for {listed(left, 'or')}"] if left else []))


def history_words(history: History) -> str:
    return _words(_of_history(history))


def corrections_of(hole: Hole, history: History) -> str:
    drilling = {"drilling by Horner's method": True} if hole.is_warming else {}
    words = _words(
        {**drilling, "topography": math.isfinite(hole.level_factor), **_of_history(history)}
    )
    return words[0].upper() + words[1:]
