"""MT soundings in a plain table: an apparent resistivity and a phase a period."""

from __future__ import annotations

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.soundings.mt import MtSounding, impedance_of, layered_tensor
from ..tables.table import Table
from . import table_columns as columns
from .mt_checks import checked, in_first_quadrant
from .record import TemDefaults

__all__ = ["mt_from"]


def mt_from(table: Table, _: TemDefaults) -> MtSounding:
    abscissa = next(c for c in (columns.PERIOD, columns.FREQUENCY, columns.TIME) if c in table)
    table = table.where_given(abscissa)
    given = table.numbers(abscissa)
    table.refuse(~((given > 1e-12) & (given < 1e12)), "the period or frequency must be above zero")
    period = 1 / given if abscissa is columns.FREQUENCY else given
    if columns.RESISTIVITY not in table:
        return _both_modes(table, period)
    resistivity, phase = table.numbers(columns.RESISTIVITY), table.numbers(columns.PHASE)
    largest = np.fmax.reduce(np.abs(phase), None, initial=0)
    table.doubt(columns.PHASE, 0 < largest < 3.2, "°", "none passes π", "rad")
    if np.sum(phase < -90) + np.sum(phase > 180) > np.sum(np.abs(phase) <= 90):
        phase = phase % 180  # the yx component, in its own quadrant
    # A determinant would fold these into the first quadrant, where they would pass as good.
    impossible = np.abs(phase) >= 90
    impedance = impedance_of(period, resistivity, phase)
    stated = columns.RESISTIVITY_ERROR if columns.RESISTIVITY_ERROR in table else columns.ERROR
    error = columns.absolute_error(table, stated, resistivity, columns.RESISTIVITY)
    with np.errstate(divide="ignore", invalid="ignore"):
        relative = np.abs(error / resistivity) / 2
    # Zxy and Zyx each get √2 times the error, so that their determinant has the stated one.
    each = np.abs(layered_tensor(np.sqrt(2) * relative * impedance))
    sounding = MtSounding.from_arrays(
        period,
        layered_tensor(impedance),
        each,
        masked=columns.masked(table) | impossible,
        phase_error_deg=np.abs(table.numbers(columns.PHASE_ERROR)),
    )
    return checked(sounding, table.source)


def _both_modes(table: Table, period_s: Floats) -> MtSounding:
    """From the xy and yx curves, each with its phase in its own quadrant or in the first."""
    impedance = np.full((period_s.size, 2, 2), np.nan, dtype=complex)
    for row, sign, resistivity, phase in (
        (0, 1, columns.RESISTIVITY_XY, columns.PHASE_XY),
        (1, -1, columns.RESISTIVITY_YX, columns.PHASE_YX),
    ):
        values = impedance_of(period_s, table.numbers(resistivity), table.numbers(phase))
        impedance[:, row, 1 - row] = sign * in_first_quadrant(values)
    return checked(
        MtSounding.from_arrays(period_s, impedance, masked=columns.masked(table)), table.source
    )
