"""What a volume may hold."""

from __future__ import annotations

from dataclasses import dataclass

__all__ = ["DENSITY", "QUANTITIES", "RESISTIVITY", "TEMPERATURE", "VELOCITY", "VP_VS", "Quantity"]


@dataclass(frozen=True)
class Quantity:
    """`key` names it in files. One that `is_logarithmic` is interpolated as its logarithm."""

    key: str
    name: str
    unit: str
    is_logarithmic: bool = False


RESISTIVITY = Quantity("resistivity_ohmm", "Resistivity", "Ωm", True)
TEMPERATURE = Quantity("temperature_c", "Temperature", "°C")
DENSITY = Quantity("density_kg_m3", "Density", "kg/m³")
VELOCITY = Quantity("velocity_m_s", "Velocity", "m/s")
VP_VS = Quantity("vp_vs", "Vp/Vs", "")
# In the order of a parameter's options, so new ones go at the end.
QUANTITIES = (RESISTIVITY, TEMPERATURE, DENSITY, VELOCITY, VP_VS)
