"""TEM soundings in a plain table: a row a gate."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geophysics.arrays import Floats, carried_down
from ...geophysics.soundings.stacking import assemble
from ...geophysics.soundings.tem import Loop, TemSounding, Waveform
from ..tables.cells import filled_down
from ..tables.columns import Column
from ..tables.table import Table
from . import table_columns as columns
from .record import TemDefaults
from .tem_setup import complete_loop, complete_waveform, make_channel

__all__ = ["tem_from"]


_SETUP = (
    columns.LOOP_SIDE, columns.LOOP_WIDTH, columns.LOOP_RADIUS, columns.OFFSET_X, columns.OFFSET_Y,
    columns.RECEIVER_SIDE, columns.RAMP, columns.FREQUENCY, columns.TURN_ON, columns.WIRE_LENGTH,
)  # fmt: skip


def tem_from(table: Table, defaults: TemDefaults) -> TemSounding:
    table = table.where_given(columns.TIME)
    time, voltage = table.numbers(columns.TIME), table.numbers(columns.VOLTAGE)
    table.refuse(~(time > 0), "the time must be above zero")
    table.doubt(
        columns.TIME, time.min() > 2e-3 and time.max() > 1, "s", "few gates are so late", "ms"
    )
    has_one_sign = columns.WIRE_LENGTH in table or not any(c in table for c in _SETUP[3:5])
    if np.sum(voltage < 0) > 0.8 * voltage.size and has_one_sign:
        table.source.warn(None, "its voltages are negative, so they are read as dBz/dt and turned")
        voltage = -voltage
    error = columns.absolute_error(table, columns.ERROR, voltage, columns.VOLTAGE)
    moment = _moment(table)
    voltage, error = voltage / moment, error / moment
    width, masked = table.numbers(columns.GATE_WIDTH), columns.masked(table)
    setups = np.column_stack([_filled_down(table, column) for column in _SETUP])
    groups: dict[bytes, list[int]] = {}
    labels = filled_down(table.texts(columns.CHANNEL))
    for index, (setup, label) in enumerate(zip(setups, labels)):
        groups.setdefault(setup.tobytes() + label.encode(), []).append(index)
    channels = []
    for rows in groups.values():
        source, line = table.source, table.rows[rows[0]].line
        side, other_side, radius, *receiver, ramp, rate, turn_on, wire = setups[rows[0]].tolist()
        x, y, receiver_side = np.nan_to_num(receiver).tolist()
        loop = Loop(side, other_side, False, x, y, receiver_side, receiver_side)
        if radius > 0:
            loop = replace(loop, side_x_m=2 * radius, side_y_m=2 * radius, circular=True)
        loop = (
            _wire(table, line, wire, x, y)
            if wire > 0
            else complete_loop(source, line, loop, defaults)
        )
        waveform = complete_waveform(
            source, line, Waveform(ramp, rate, turn_on), loop, defaults,
            from_ramp_start=False, origin_is_certain=True,
        )  # fmt: skip
        channels.append(
            make_channel(
                source,
                line,
                loop,
                waveform,
                time[rows],
                voltage[rows],
                error[rows],
                masked[rows],
                width[rows],
            )
        )
    return assemble(channels)


def _wire(table: Table, line: int, length_m: float, along_m: float, across_m: float) -> Loop:
    if columns.OFFSET_Y not in table and along_m:
        table.source.warn(None, "its one offset is taken as square to the middle of the wire")
        along_m, across_m = 0.0, along_m
    if not (1 <= length_m <= 2e4 and 1 <= abs(across_m) <= 5e4 and abs(along_m) <= 5e4):
        cause = (
            "a wire should be 1 m to 20 km long, and its receiver have an offset_y_m to its side"
        )
        raise table.error(line, cause)
    return Loop(length_m, 0.0, False, along_m, abs(across_m), is_grounded=True)


def _moment(table: Table) -> Floats:
    """The current and receiver area that the voltage's unit shows it has still to be divided by."""
    unit, moment = table.unit(columns.VOLTAGE), np.ones(len(table.rows))
    for column, needed in (
        (columns.CURRENT, unit in columns.VOLTS | columns.PER_AREA),
        (columns.RECEIVER_AREA, unit in columns.VOLTS | columns.PER_AMPERE),
    ):
        if needed:
            divisor = _filled_down(table, column)
            table.refuse(
                ~(divisor > 0),
                f'a voltage in this unit needs a {column.label}; or give it in "V/Am2"',
            )
            moment *= divisor
        elif column in table and not unit:
            table.source.warn(
                table.heading.line,
                f"voltage has no unit, so it is taken as V/(A m²) and {column.label} is not used",
            )
    return moment


def _filled_down(table: Table, column: Column) -> Floats:
    """People state the set-up on its first row only."""
    return carried_down(table.numbers(column))
