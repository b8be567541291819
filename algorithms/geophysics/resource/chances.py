"""The chance that there is a resource at all, which is stated apart from its size.

It is the product of three (Cumming 2016). Their values here are judgements, near those of his
example, and are not calibrated on wells.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..chemistry.judgement import Judgement
from ..chemistry.water_types import WaterType
from ..wording import listing
from .hot_ground import HotGround

__all__ = ["FACTORS", "judged_chances"]

FACTORS = ("Temperature", "Permeability", "Chemistry")
_MEASURED, _INFERRED = 0.95, 0.85


def judged_chances(ground: HotGround, fluids: Sequence[Judgement]) -> list[tuple[float, str]]:
    """For each of `FACTORS`, its chance and what that rests on."""
    found, heat_c = ground.model.findings, ground.cutoff.temperature_c
    if found and (found.holes[:, 2] >= heat_c).any():
        temperature = _MEASURED, f"A well has measured over {heat_c:g} °C."
    else:
        unproved = f", and no well in the data has {heat_c:g} °C" if found else ""
        temperature = (
            round(min(ground.chance, _INFERRED), 2),
            f"It rests on the temperature model{unproved}.",
        )
    if found is None:
        permeability = 0.5, "The temperature model does not say whether water flows."
    elif found.live:
        permeability = 0.65, "Hot water rises here, but no flow test is among the data."
    else:
        permeability = 0.2, "Nothing shows that water flows, so the rock may be hot and tight."
    if acid := [one.sample.name for one in fluids if one.water_type is WaterType.ACID_CHLORIDE]:
        chemistry = 0.6, f"The acid chloride water of {listing(acid)} may be from magmatic gas."
    elif any(one.water_type.is_thermal for one in fluids):
        chemistry = 0.95, "The thermal waters that were sampled are not acid."
    else:
        chemistry = 0.85, "No water from the reservoir has been analysed."
    return [temperature, permeability, chemistry]
