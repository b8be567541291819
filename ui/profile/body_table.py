"""The bodies as a table: what it shows, and what an edit in it means."""

from __future__ import annotations

import math
from dataclasses import replace

from ...algorithms.geophysics.errors import InputError
from ...algorithms.geophysics.magnetics.directions import Direction
from ...algorithms.geophysics.potential.polygons import Body
from ..value_table import Cell, number_text, typed_number

_MAGNETIC = {
    "susceptibility_si": "Susc. (SI)",
    "remanence_am": "Rem. (A/m)",
    "inclination_deg": "Inc. (°)",
    "declination_deg": "Dec. (°)",
}
_GRAVITY = {"density_kgm3": "Density contrast (kg/m³)"}


def headings(is_gravity: bool) -> list[str]:
    return ["Body", *(_GRAVITY if is_gravity else _MAGNETIC).values(), "Fixed"]


def body_cells(body: Body, is_gravity: bool) -> list[Cell]:
    values = {**vars(body), **vars(body.remanence or Direction(math.nan, math.nan))}
    numbers = (
        Cell(number_text(values[name]), True) for name in (_GRAVITY if is_gravity else _MAGNETIC)
    )
    return [Cell(body.name, True), *numbers, Cell(is_ticked=body.is_fixed)]


def with_cell(body: Body, column: int, cell: Cell, is_gravity: bool, field: Direction) -> Body:
    """An empty inclination or declination turns the remanence along the field."""
    if column == 0 or cell.is_ticked is not None:
        return (
            replace(body, name=cell.text.strip() or body.name)
            if column == 0
            else replace(body, is_fixed=bool(cell.is_ticked))
        )
    name, value = list(_GRAVITY if is_gravity else _MAGNETIC)[column - 1], typed_number(cell.text)
    if not name.endswith("_deg"):
        return replace(body, **{name: 0.0 if math.isnan(value) else value})  # type: ignore[arg-type]
    if name == "inclination_deg" and abs(value) > 90:
        raise InputError("An inclination lies between −90 and 90°.")
    before = body.remanence or Direction(field.inclination_deg, field.declination_deg)
    return replace(body, remanence=None if math.isnan(value) else replace(before, **{name: value}))
