"""A model's layers as a table: what it shows, and what an edit in it means."""

from __future__ import annotations

from ...algorithms.geophysics.errors import InputError
from ...algorithms.geophysics.inversion.draft import Draft
from ..value_table import Cell, number_text, typed_number

HEADINGS = ("Resistivity (Ωm)", "Thickness (m)", "Bottom (m)")


def layer_cells(draft: Draft) -> list[list[Cell]]:
    earth, is_live = draft.earth, draft.site is not None
    has_few = is_live and draft.has_few_layers

    def cell(layer: int, value: float, of_thickness: bool) -> Cell:
        is_fixed = draft.is_fixed(layer, of_thickness) if has_few else None
        return Cell(number_text(value), has_few if of_thickness else is_live, is_fixed)

    rows = [
        [cell(layer, value, False), Cell(), Cell()]
        for layer, value in enumerate(earth.resistivity_ohmm)
    ]
    for layer, (thickness, bottom) in enumerate(zip(earth.thickness_m, earth.top_m[1:])):
        rows[layer][1:] = cell(layer, thickness, True), Cell(number_text(bottom), has_few)
    return rows


def with_cell(draft: Draft, layer: int, column: int, cell: Cell) -> Draft:
    """A tick fixes the value."""
    if cell.is_ticked is not None and cell.is_ticked != draft.is_fixed(layer, column == 1):
        return draft.with_fixed(layer, column == 1, cell.is_ticked)
    value = typed_number(cell.text)
    if not 0 < value < 1e7:
        raise InputError("Type a number above zero.")
    return (draft.with_resistivity, draft.with_thickness, draft.with_bottom)[column](layer, value)
