"""The geological setting of a survey: what a conductor means there, and how to pick it."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .alteration import ASSUMPTION
from .cap import CapRule

__all__ = ["SETTINGS", "UNKNOWN", "GeologicalSetting"]


@dataclass(frozen=True)
class GeologicalSetting:
    """`caveat` goes with a map of the conductor, and `zones_assume` with alteration zones.

    That is empty where resistivity gives no zones. The rest is what is usual there, as a mean and a
    deviation in °C: the temperature of a reservoir, and that at the base of its cap.
    """

    name: str
    rule: CapRule
    caveat: str
    zones_assume: str = ""
    conductor: str = "cap"
    is_low_temperature: bool = False
    is_saline: bool = False
    reservoir_c: tuple[float, float] = (255.0, 35.0)
    cap_base_c: tuple[float, float] = (200.0, 18.0)
    gradient_c_km: float = 55.0


_PAST_HEAT = "Alteration records past heat, so the ground may be cooler now."

# The numbers are judgements. Few geothermal fields cover 300 km², and most basins do.
UNKNOWN = GeologicalSetting(
    "Unknown",
    CapRule(10, weakest_ohmm=30, regional_km2=300),
    "No setting is stated. A conductor may be clay that records past heat, or sediment that was "
    "never hot.",
    "Assumes a high-temperature volcanic system, though no setting is stated. Under sediments the "
    f"zones mean nothing. {_PAST_HEAT}",
)
# In the order of the parameter's options, so new ones go at the end.
SETTINGS = (
    UNKNOWN,
    GeologicalSetting(
        "Volcanic, with fresh water",
        CapRule(10, weakest_ohmm=30, regional_km2=math.inf),
        f"{_PAST_HEAT} Saline sediments over a resistive basement imitate a cap and core.",
        ASSUMPTION,
    ),
    GeologicalSetting(
        "Volcanic and saline",
        CapRule(3, weakest_ohmm=6, regional_km2=math.inf),
        "Salt water conducts nearly as well as clay, so the cap is faint and the core is "
        f"conductive too. {_PAST_HEAT}",
        f"Assumes a saline volcanic system, in which the zones differ little. {_PAST_HEAT}",
        is_saline=True,
    ),
    GeologicalSetting(
        "Sedimentary basin, or fault-controlled",
        CapRule(10, weakest_ohmm=30, regional_km2=0),
        "The conductor is mostly the basin's own clay, over basement. Only where its base domes "
        "may hot water have altered it, and only there is a core drawn.",
        conductor="conductor",
        reservoir_c=(175.0, 40.0),
        cap_base_c=(140.0, 25.0),
        gradient_c_km=45.0,
    ),
    GeologicalSetting(
        "Low-temperature fractures",
        CapRule(20, weakest_ohmm=60, regional_km2=0),
        "A low-temperature system has no clay cap. A conductor may be warm or salty water in "
        "fractures, or old alteration.",
        conductor="conductor",
        is_low_temperature=True,
        reservoir_c=(100.0, 25.0),
        cap_base_c=(80.0, 15.0),
    ),
)
