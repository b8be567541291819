"""The headings of plain sounding tables."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...geophysics.arrays import Flags, Floats
from ..positions import PLACE_COLUMNS
from ..tables.columns import DEGREES, HERTZ, METRES, OHM_METRES, PERCENT, SECONDS, Column
from ..tables.table import Table

__all__ = [
    "AB",
    "AB2",
    "ALL",
    "APPARENT",
    "CHANNEL",
    "CURRENT",
    "ERROR",
    "FACTOR",
    "FREQUENCY",
    "GATE_WIDTH",
    "LOOP_RADIUS",
    "LOOP_SIDE",
    "LOOP_WIDTH",
    "MASKED",
    "MN",
    "MN2",
    "OFFSET_X",
    "OFFSET_Y",
    "OF_THE_LAYOUT",
    "PERIOD",
    "PER_AMPERE",
    "PER_AREA",
    "PHASE",
    "PHASE_ERROR",
    "PHASE_XY",
    "PHASE_YX",
    "RAMP",
    "RECEIVER_AREA",
    "RECEIVER_SIDE",
    "RELATIVE_ERROR",
    "RESISTANCE",
    "RESISTIVITY",
    "RESISTIVITY_ERROR",
    "RESISTIVITY_XY",
    "RESISTIVITY_YX",
    "TIME",
    "TURN_ON",
    "VOLTAGE",
    "VOLTS",
    "WENNER",
    "WIRE_LENGTH",
    "absolute_error",
    "masked",
]


_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
VOLTS = {f"{prefix}v": scale for prefix, scale in _PREFIXES.items()} | {"volt": 1.0, "volts": 1.0}
_PER_MOMENT = {f"{p}{unit}": scale for p, scale in _PREFIXES.items() for unit in ("vam2", "tsa")}
PER_AMPERE = {f"{prefix}va": scale for prefix, scale in _PREFIXES.items()}
PER_AREA = {
    f"{prefix}{unit}": scale for prefix, scale in _PREFIXES.items() for unit in ("vm2", "ts")
}
_SIGNAL = VOLTS | PER_AMPERE | PER_AREA | _PER_MOMENT
_AMPERES = {"a": 1.0, "amp": 1.0, "amps": 1.0, "ma": 1e-3, "ua": 1e-6}
_RHO = (
    "rhoa rho rhoapp rhoapparent apprho ra roa pa res resa resistivity appres appresistivity "
    "apparentres apparentresistivity rhodet resistividad resistividadaparente resistivite "
    "resistiviteapparente vidnam syndarvidnam"
)
_ERROR = (
    "error err errors std stdev stddev sd sigma uncertainty stderr standarderror standarddeviation"
)


def _errors_of(spellings: str) -> str:
    pairs = [(name, error) for name in spellings.split() for error in _ERROR.split()]
    return " ".join(f"{name}{error} {error}{name}" for name, error in pairs)


TIME = Column("time_s", "time t gatetime gatecentre gatecenter delay tiempo timi", SECONDS)
VOLTAGE = Column(
    "voltage",
    "voltage v dv deltav vmn u du volt potential potentialdifference dbdt dbzdt emf voltaje "
    "tension spenna",
    _SIGNAL,
)
ERROR = Column(
    "error",
    f"{_ERROR} errorbar {_errors_of('voltage v dbdt')}",
    _SIGNAL | OHM_METRES | PERCENT,
)
RELATIVE_ERROR = Column("relative_error", "relativeerror relerror relerr errorrel", PERCENT)
GATE_WIDTH = Column("gate_width_s", "gatewidth width", SECONDS)
LOOP_SIDE = Column(
    "loop_side_m", "loopside loop loopsize side looplength loopsidex txside txloop", METRES
)
LOOP_WIDTH = Column("loop_width_m", "loopwidth loopsidey", METRES)
LOOP_RADIUS = Column("loop_radius_m", "loopradius radius", METRES)
WIRE_LENGTH = Column("wire_length_m", "wirelength wire dipolelength txlength", METRES)
OFFSET_X = Column("offset_x_m", "offsetx offset", METRES)
OFFSET_Y = Column("offset_y_m", "offsety", METRES)
RECEIVER_SIDE = Column("receiver_side_m", "receiverside rxside rxloop", METRES)
RECEIVER_AREA = Column(
    "receiver_area_m2", "receiverarea rxarea coilarea effectivearea", {"m2": 1.0}
)
RAMP = Column("ramp_s", "ramp ramptime turnoff turnofftime toff rampoff", SECONDS)
TURN_ON = Column("turn_on_s", "turnon turnontime rampon", SECONDS)
FREQUENCY = Column(
    "frequency_hz",
    "frequency freq f basefrequency repetitionrate frecuencia frequence tidni",
    HERTZ,
)
CHANNEL = Column("coil", "coil moment", is_text=True)

_spacing = partial(Column, units=METRES, called="spacing distance separation")
AB2 = _spacing("ab2", "ab2 halfab abhalf 12ab l2 oa c1c22", pattern="[a-z]*ab2[a-z]*")
AB = _spacing("ab", "ab c1c2")
MN2 = _spacing("mn2", "mn2 halfmn mnhalf 12mn om p1p22", pattern="[a-z]*mn2[a-z]*")
MN = _spacing("mn", "mn p1p2")
WENNER = _spacing("a", "a aspacing spacinga wennera wennerspacing")
APPARENT = "(app?|apparent|syndar)(res|rho|vidnam)[a-z]*|(res|rho)[a-z]*ap(p|parente?|arente)?|rhoa"
RESISTIVITY = Column("rho_a", f"{_RHO} rohmm", OHM_METRES, pattern=APPARENT)
RESISTIVITY_XY, RESISTIVITY_YX = (
    Column(f"rho_{mode}", f"rho{mode} rhoa{mode} res{mode}", OHM_METRES) for mode in ("xy", "yx")
)
PHASE_XY, PHASE_YX = (
    Column(f"phase_{mode}", f"phase{mode} phs{mode} phi{mode}", DEGREES) for mode in ("xy", "yx")
)
RESISTIVITY_ERROR = Column("rho_a_error", _errors_of(_RHO), OHM_METRES | PERCENT)
CURRENT = Column(
    "current", "current i iab corriente courant intensite intensidad straumur", _AMPERES
)
RESISTANCE = Column(
    "resistance", "resistance r vi dvi", {"ohm": 1.0, "ohms": 1.0, "mohm": 1e-3, "kohm": 1e3}
)
FACTOR = Column("k", "k geometricfactor kfactor gfactor factork g geomfactor")

PERIOD = Column("period_s", "period periods per periodo periode lota", SECONDS)
PHASE = Column("phase_deg", "phase phs phi phasedet fase fasi", DEGREES)
PHASE_ERROR = Column("phase_error_deg", _errors_of("phase phs phi"), DEGREES)
MASKED = Column("masked", "masked", is_text=True)

# No other kind of table has these.
OF_THE_LAYOUT = (AB2, MN2, LOOP_SIDE, LOOP_RADIUS, WIRE_LENGTH, RAMP, PERIOD, FREQUENCY)
ALL = (
    *PLACE_COLUMNS, TIME, VOLTAGE, ERROR, RELATIVE_ERROR, GATE_WIDTH, LOOP_SIDE, LOOP_WIDTH,
    LOOP_RADIUS, OFFSET_X, OFFSET_Y, RECEIVER_SIDE, RAMP, TURN_ON, FREQUENCY, CHANNEL, AB2, AB, MN2,
    MN, WENNER, RESISTIVITY, RESISTIVITY_ERROR, CURRENT, RESISTANCE, FACTOR, PERIOD, PHASE,
    PHASE_ERROR, MASKED, RESISTIVITY_XY, RESISTIVITY_YX, PHASE_XY, PHASE_YX, RECEIVER_AREA,
    WIRE_LENGTH,
)  # fmt: skip


def absolute_error(table: Table, column: Column, values: Floats, of: Column) -> Floats:
    """An error is in the unit of its value, unless it says that it is relative or in percent."""
    if column not in table:
        return np.abs(table.numbers(RELATIVE_ERROR) * values)
    error = np.abs(table.numbers(column, assumed_unit=table.unit(of)))
    percent = [table.unit(column) in PERCENT or text.endswith("%") for text in table.texts(column)]
    return np.where(percent, error * np.abs(values), error)


def masked(table: Table) -> Flags:
    return np.array([text.lower() in ("1", "x", "yes", "true") for text in table.texts(MASKED)])
