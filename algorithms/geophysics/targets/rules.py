"""How each kind of evidence becomes a score, for high- and for low-temperature fields."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

__all__ = [
    "CAP",
    "FACTORS",
    "HEAT",
    "HIGH_TEMPERATURE",
    "KINDS",
    "LOW_TEMPERATURE",
    "PERMEABILITY",
    "PRESETS",
    "Kind",
    "Preset",
    "Rule",
]


HEAT, PERMEABILITY, CAP = FACTORS = ("heat", "permeability", "cap")


@dataclass(frozen=True)
class Rule:
    """The score runs straight from 0 at `poor` to 1 at `good`. A weight of 0 leaves it out.

    `reach_m` is how far a point's evidence carries: there it counts a third as much.
    """

    poor: float
    good: float
    weight: float = 1.0
    reach_m: float = 0.0

    def score(self, values: Floats) -> Floats:
        """A linear fuzzy membership: (value − poor) / (good − poor), held between 0 and 1."""
        return np.clip((values - self.poor) / (self.good - self.poor), 0, 1)


@dataclass(frozen=True)
class Kind:
    """`phrase` says a value in words. `field` is the value's name in a layer of targets.

    `source` is what a geologist calls the data that it comes from.
    """

    factor: str
    measure: str
    field: str
    phrase: str
    source: str


KINDS = {
    "model": Kind(
        HEAT,
        "temperature of the low model at the target's depth (°C)",
        "temperature_low_c",
        "{:.0f} °C even in the low temperature model",
        "the temperature model",
    ),
    "core": Kind(
        HEAT,
        "depth to the resistive core (m)",
        "core_top_m",
        "a resistive core from {:,.0f} m",
        "soundings",
    ),
    "dome": Kind(
        HEAT,
        "top of the core, below its highest nearby (m)",
        "below_crest_m",
        "the core's top {:,.0f} m below its crest",
        "soundings",
    ),
    "wells": Kind(
        HEAT,
        "temperature in wells at the reference depth (°C)",
        "well_c",
        "{:.0f} °C in wells nearby",
        "well temperatures",
    ),
    "gradients": Kind(
        HEAT,
        "temperature gradient (°C/km)",
        "gradient_c_km",
        "a gradient of {:.0f} °C/km",
        "temperature gradients",
    ),
    "springs": Kind(
        HEAT,
        "temperature of springs and fumaroles (°C)",
        "springs_c",
        "{:.0f} °C at the surface nearby",
        "springs",
    ),
    "chemistry": Kind(
        HEAT,
        "reservoir temperature by geothermometers (°C)",
        "chemistry_c",
        "a reservoir of {:.0f} °C by geothermometers",
        "fluid chemistry",
    ),
    "upflow": Kind(
        HEAT,
        "distance to fumaroles or acid ground (m)",
        "steam_m",
        "the nearest fumarole or acid ground {:,.0f} m away",
        "fluid chemistry",
    ),
    "magnetics": Kind(
        HEAT,
        "magnetic anomaly, in standard deviations",
        "magnetic_sd",
        "a magnetic anomaly of {:+.1f} standard deviations",
        "magnetics",
    ),
    "self_potential": Kind(
        HEAT,
        "self-potential, in standard deviations",
        "self_potential_sd",
        "a self-potential of {:+.1f} standard deviations",
        "self-potential",
    ),
    "other_heat": Kind(
        HEAT,
        "the other raster of heat",
        "other_heat",
        "{:.3g} in the other raster of heat",
        "a raster of heat",
    ),
    "structures": Kind(
        PERMEABILITY,
        "distance to a fault, fissure or dyke (m)",
        "structure_m",
        "the nearest structure {:,.0f} m away",
        "mapped structures",
    ),
    "density": Kind(
        PERMEABILITY,
        "length of structures by area (km/km²)",
        "density_km_km2",
        "{:.1f} km of structures a km²",
        "mapped structures",
    ),
    "crossings": Kind(
        PERMEABILITY,
        "distance to where structures cross (m)",
        "crossing_m",
        "the nearest crossing of structures {:,.0f} m away",
        "mapped structures",
    ),
    "earthquakes": Kind(
        PERMEABILITY,
        "density of earthquakes (% of the greatest)",
        "earthquakes_pct",
        "earthquakes at {:.0f}% of their greatest density",
        "earthquakes",
    ),
    "gravity": Kind(
        PERMEABILITY,
        "slope of gravity (% of the steepest)",
        "gravity_slope_pct",
        "gravity at {:.0f}% of its steepest",
        "gravity",
    ),
    "other_permeability": Kind(
        PERMEABILITY,
        "the other raster of permeability",
        "other_permeability",
        "{:.3g} in the other raster of permeability",
        "a raster of permeability",
    ),
    "cap": Kind(
        CAP, "conductance of the cap (S)", "conductance_s", "a cap of {:.0f} S", "soundings"
    ),
    "other_cap": Kind(
        CAP,
        "the other raster of the cap",
        "other_cap",
        "{:.3g} in the other raster of the cap",
        "a raster of the cap",
    ),
}


@dataclass(frozen=True)
class Preset:
    """Wells are compared at `reference_depth_m`. With no core, a well aims at `usual_depth_m`.

    A structure is of use where a well cuts it between the depths `feeds_m`.
    """

    name: str
    factors: tuple[str, ...]
    rules: Mapping[str, Rule]
    spacing_m: float
    reference_depth_m: float
    usual_depth_m: float
    feeds_m: tuple[float, float]


# These are judgements, not measurements. A measured temperature outweighs all that only implies
# one, since alteration outlasts its heat and saline sediments imitate it. Gravity can only speak in
# favour, and the edge of a basin is as steep as a fault, so alone it lifts a place little.
HIGH_TEMPERATURE = Preset(
    "high-temperature",
    FACTORS,
    {
        "model": Rule(170, 270, 4),
        "core": Rule(2000, 500, 0.5),
        "dome": Rule(300, 0, 0.5, 2000),
        "wells": Rule(120, 240, 4, 1000),
        "gradients": Rule(60, 200, 2, 700),
        "springs": Rule(15, 75, 1, 1500),
        "chemistry": Rule(140, 250, 1.5, 1500),
        "upflow": Rule(2500, 300, 2),
        "magnetics": Rule(1.5, -1.5, 0.5, 400),
        "self_potential": Rule(-1.5, 1.5, 0.5, 200),
        "gravity": Rule(0, 70, 0.1),
        "structures": Rule(1000, 0),
        "density": Rule(0, 1.5, 1, 1000),
        "crossings": Rule(2000, 0),
        "earthquakes": Rule(0, 60, 1, 800),
        "cap": Rule(5, 50),
    },
    1500,
    1500,
    2000,
    (800, 1700),
)
# Water rises along single fractures, which need no cap. A magnetic low there is a reversed dyke.
LOW_TEMPERATURE = Preset(
    "low-temperature",
    (HEAT, PERMEABILITY),
    {
        "model": Rule(40, 100, 4),
        "core": Rule(2000, 500, 0),
        "dome": Rule(300, 0, 0, 2000),
        "wells": Rule(40, 100, 4, 400),
        "gradients": Rule(50, 150, 3, 200),
        "springs": Rule(5, 45, 1.5, 200),
        "chemistry": Rule(40, 110, 1, 200),
        "upflow": Rule(2500, 300, 0),
        "magnetics": Rule(1.5, -1.5, 0, 50),
        "self_potential": Rule(-1.5, 1.5, 0.5, 20),
        "gravity": Rule(0, 70, 0.1),
        "structures": Rule(120, 0, 2),
        "density": Rule(0, 6, 0.5, 150),
        "crossings": Rule(300, 0),
        "earthquakes": Rule(0, 60, 0.5, 500),
        "cap": Rule(5, 50, 0),
    },
    150,
    1000,
    1000,
    (200, 1000),
)
PRESETS = (HIGH_TEMPERATURE, LOW_TEMPERATURE)
