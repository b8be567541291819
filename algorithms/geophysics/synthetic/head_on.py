"""Head-on lines across the low-temperature area's resistive dyke and conductive fault."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import box

from ..arrays import Floats
from ..dc.blocks import Block, block_conductivity, straight_edges
from ..dc.forward import DcForward
from ..dc.head_on import head_on_readings
from ..dc.mesh import mesh_for
from ..dc.readings import DcLine
from ..progress import Progress, watched
from . import low_temperature as area
from .field import SyntheticField

__all__ = ["AB2_M", "CENTRES_M", "MN2_M", "HeadOnLine", "head_on_lines"]


CENTRES_M, AB2_M, MN2_M = np.arange(0, 361, 20.0), 160.0, 20.0
_OFFSETS_M, _BEDROCK_OHMM, _NOISE = (40.0, 150.0, 260.0), 100.0, 0.015


@dataclass(frozen=True, eq=False)
class HeadOnLine:
    """For each centre, its easting, northing and elevation, and AC, BC and AB."""

    name: str
    positions: Floats
    rho_a_ohmm: Floats


def head_on_lines(seed: int, progress: Progress) -> list[HeadOnLine]:
    """Each over its own 2D section. The ground there is nearly level, and is taken to be so."""
    generator, lines = np.random.default_rng(seed), []
    readings = head_on_readings(CENTRES_M, AB2_M + 0 * CENTRES_M, MN2_M + 0 * CENTRES_M)
    line = DcLine("", "head-on", readings)
    for number, offset in enumerate(watched(_OFFSETS_M, progress), start=1):
        fault = area.fault_distance_m(offset)
        blocks = [
            Block("Dyke", area.bodies(offset)[0].outline, 600.0),
            Block("Fracture", box(fault - 4, -900, fault + 4, -14), 5.0),
        ]
        mesh = mesh_for(line, 1.0, *straight_edges(line, blocks))
        forward = DcForward(mesh, readings.electrodes_m)
        ohms = forward(block_conductivity(mesh, blocks, _BEDROCK_OHMM)).resistance_ohm
        values = ohms * readings.factor_m * generator.normal(1, _NOISE, readings.size)
        places = area.on_line(offset, CENTRES_M)
        ground = SyntheticField().ground_masl(places).mean() + 0 * CENTRES_M
        lines.append(
            HeadOnLine(f"H{number}", np.column_stack([places, ground]), values.reshape(-1, 3))
        )
    return lines
