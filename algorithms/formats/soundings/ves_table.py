"""VES soundings in a plain table: a row a reading, or a column a sounding."""

from __future__ import annotations

import numpy as np

from ...geophysics.arrays import Floats, carried_down
from ...geophysics.soundings.ves import VesSounding, geometric_factor
from ..tables.columns import Column, compact
from ..tables.table import Table
from . import table_columns as columns
from .record import TemDefaults
from .ves_columns import has_readings, sounding_columns

_DISAGREEMENT = 0.05
__all__ = ["check_units", "has_readings", "sounding_columns", "ves_from"]


def ves_from(table: Table, _: TemDefaults) -> VesSounding:
    ab2, mn2 = _spacings(table)
    typed, computed = table.numbers(columns.RESISTIVITY), _from_readings(table, ab2, mn2)
    resistivity = np.where(np.isfinite(typed), typed, computed)
    measured = np.isfinite(resistivity)
    if not measured.any():
        raise table.error(table.heading.line, "no row under this heading has a resistivity")
    table.refuse(measured & ~((ab2 > 1e-3) & (ab2 < 1e6)), "AB/2 must be above zero")
    table.refuse(
        measured & ~((mn2 >= 0) & (mn2 < 0.999 * ab2)), "MN/2 must be from 0 to under AB/2"
    )
    _compare(table, typed, computed)
    error = columns.absolute_error(
        table, columns.RESISTIVITY_ERROR if columns.RESISTIVITY_ERROR in table else columns.ERROR,
        resistivity, columns.RESISTIVITY,
    )  # fmt: skip
    # Rows that a form prints beyond the last reading are not data.
    kept = (np.arange(ab2.size) <= np.flatnonzero(measured)[-1]) & (ab2 > mn2) & (mn2 >= 0)
    return VesSounding(
        ab2[kept], mn2[kept], resistivity[kept], error[kept], columns.masked(table)[kept]
    )


def _spacings(table: Table) -> tuple[Floats, Floats]:
    if columns.AB2 not in table and columns.AB not in table:
        if "n" in map(compact, table.heading.cells):
            raise table.error(
                table.heading.line, "a and n describe a dipole array, which is no sounding"
            )
        spacing = table.numbers(columns.WENNER)
        return 1.5 * spacing, 0.5 * spacing
    for place in table.others:
        if place.title.startswith("l/2") and columns.MN2 not in table:  # beside L/2
            table = table.with_field(columns.MN2, place)
    ab2 = table.numbers(columns.AB2) if columns.AB2 in table else table.numbers(columns.AB) / 2
    mn2 = table.numbers(columns.MN2) if columns.MN2 in table else table.numbers(columns.MN) / 2
    # MN is often typed only where it changes.
    mn2 = carried_down(mn2)
    if np.all(np.isnan(mn2)):
        table.source.warn(None, "it gives no MN, so the gradient limit is used")
    mn2, stated = np.nan_to_num(mn2), table.numbers(columns.FACTOR)
    known = (stated > 0) & (mn2 > 0) & (ab2 > 2 * mn2)
    for ratio, meant in ((0.5, "MN"), (2.0, "MN/2")) if known.sum() >= 3 else ():
        if (
            np.median(np.abs(geometric_factor(ab2[known], ratio * mn2[known]) / stated[known] - 1))
            < 0.01
        ):
            table.source.warn(table.heading.line, f"its K shows that the MN column holds {meant}")
            return ab2, ratio * mn2
    return ab2, mn2


def _from_readings(table: Table, ab2: Floats, mn2: Floats) -> Floats:
    """K V / I. With no unit on either, voltage and current are taken to have the same prefix."""
    stated = table.numbers(columns.FACTOR)
    resistance = table.numbers(columns.RESISTANCE)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if columns.VOLTAGE in table and columns.CURRENT in table:
            if columns.RESISTIVITY not in table:
                check_units(table, columns.VOLTAGE, columns.CURRENT)
            ratio = table.numbers(columns.VOLTAGE) / table.numbers(columns.CURRENT)
            resistance = np.where(np.isfinite(ratio), ratio, resistance)
        factor = np.where(mn2 > 0, geometric_factor(ab2, mn2), stated)
        resistivity = np.abs(factor * resistance)
    if columns.RESISTIVITY not in table:
        table.refuse(np.isfinite(resistance) & np.isnan(factor), "voltage and current need MN or K")
    return np.where(np.isfinite(resistivity), resistivity, np.nan)


def check_units(table: Table, voltage: Column, current: Column) -> None:
    stated = [
        bool(place.unit) or place.unit_index >= 0 or table.texts(column)[0][-1:].isalpha()
        for column in (voltage, current)
        for place in [table.fields[column]]
    ]
    if all(stated):
        return
    if any(stated):
        cause = 'give both voltage and current a unit, as in "V (mV)" and "I (mA)"'
        raise table.error(table.heading.line, cause)
    table.source.warn(
        table.heading.line, "voltage and current have no units; mV and mA are assumed"
    )


def _compare(table: Table, typed: Floats, computed: Floats) -> None:
    wrong = np.flatnonzero(np.abs(typed - computed) > _DISAGREEMENT * computed)
    for row in wrong[:5]:
        table.source.warn(
            table.rows[row].line,
            f"the typed resistivity, {typed[row]:.5g} Ωm, contradicts its voltage and current, "
            f"which give {computed[row]:.5g} Ωm. The typed value is used.",
        )
    if wrong.size > 5:
        table.source.warn(
            None, f"{wrong.size} typed resistivities disagree in all. Check the units."
        )
