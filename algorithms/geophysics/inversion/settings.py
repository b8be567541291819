"""The choices that shape an inversion."""

from __future__ import annotations

import math
from dataclasses import dataclass

__all__ = [
    "RESISTIVITY_BOUNDS_OHMM",
    "THICKNESS_BOUNDS_M",
    "Corrections",
    "Damping",
    "Limits",
    "Settings",
]


RESISTIVITY_BOUNDS_OHMM = (0.01, 1e5)
THICKNESS_BOUNDS_M = (0.1, 1e6)


@dataclass(frozen=True)
class Limits:
    """The range that one resistivity or thickness may take. Equal ends fix it."""

    lowest: float = 0.0
    highest: float = math.inf


@dataclass(frozen=True)
class Damping:
    """Weights of the first and second differences of ln resistivity and of ln layer depth.

    In a layered model each adds its weight times the sum of those differences squared to χ². A
    smooth model uses only the ratio of the first two. The program TEMTD has four such terms, which
    it adds to the RMS misfit instead. Teklesenbet (2007), equation 35.
    """

    resistivity_first: float = 0.0
    resistivity_second: float = 0.0
    depth_first: float = 0.0
    depth_second: float = 0.0


@dataclass(frozen=True)
class Settings:
    """The choices for a whole survey. Floors are fractions; 0 layers means chosen from the data."""

    layered: bool = False
    layers: int = 0
    target_rms: float = 1.0
    robust: bool = True
    blocky: bool = False
    damping: Damping = Damping()
    mt_floor: float = 0.025
    tem_floor: float = 0.03
    ves_floor: float = 0.03
    mt_mode: str = "determinant"
    mt_azimuth_deg: float | None = None
    solve_static_shift: bool = True
    shift_from_neighbours: bool = False
    tem_as_resistivity: bool = False
    solve_ves_segments: bool = True
    # How much ln resistivity is expected to change from one site to the next; 0 ties nothing.
    lateral_change: float = 0.0
    start_resistivity_ohmm: tuple[float, ...] = ()
    start_thickness_m: tuple[float, ...] = ()
    resistivity_limits: tuple[Limits, ...] = ()
    thickness_limits: tuple[Limits, ...] = ()


@dataclass(frozen=True)
class Corrections:
    """What is known about one station beyond its data. NaN means not given."""

    static_shift: float = math.nan
    shift_source: str = "given"
    coast_distance_m: float = math.nan
    coast_angle_deg: float = 0.0
