"""A located dyke as a 2D body, to be adjusted further."""

from __future__ import annotations

from shapely.geometry import box

from ..errors import InputError
from ..magnetics.directions import NT_PER_AM, Direction
from ..potential.polygons import Body
from .picks import Pick
from .shapes import CONTACT, THIN

__all__ = ["upright_body"]


def upright_body(
    pick: Pick, name: str, ground_masl: float, field: Direction, azimuth_deg: float
) -> Body:
    """It has the pick's anomaly on a line that crosses it squarely, along the true azimuth.

    Any dip would, with another direction of magnetisation. Upright is the plainest choice. Then
    M′ = C / (200 F′/F) in A/m, and I′M = θ − I′F + 90°. A thin dyke is given a fifth of its depth
    as its width.
    """
    source, along = pick.source, field.in_profile(azimuth_deg)
    if abs(along) < 0.02:
        raise InputError(
            "A body that strikes along a level field has no anomaly. "
            "Check the direction of the line, and the inclination."
        )
    far = 50 * pick.on.curve.length_m
    width = source.depth_m / 5 if source.kind == THIN else source.width_m
    west, east = (0, far) if source.kind == CONTACT else (-width / 2, width / 2)
    vector = 1j * source.strength / (NT_PER_AM * along * (width if source.kind == THIN else 1))
    top = ground_masl - pick.depth_m
    outline = box(source.position_m + west, top - far, source.position_m + east, top)
    return Body(name, outline, 0.0, abs(vector), Direction.of(vector, azimuth_deg))
