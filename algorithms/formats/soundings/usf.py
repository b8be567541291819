"""Reads TEM soundings in the Universal Sounding Format, as WalkTEM and terraTEM write it."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import replace

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.soundings.stacking import assemble, mask_unsettled, stack
from ...geophysics.soundings.tem import Loop, TemChannel, Waveform
from ..errors import FormatError, quoted
from ..positions import Place, stated_place
from ..source import Source
from .record import Record, TemDefaults
from .tem_setup import complete_loop, complete_waveform, make_channel
from .usf_syntax import Sweep, read_sweeps

__all__ = ["is_usf", "read_usf"]


_PREFIXES = {"": 1.0, "M": 1e-3, "U": 1e-6, "N": 1e-9, "P": 1e-12}


def is_usf(source: Source) -> bool:
    return bool(
        re.search(r"^\s*(//USF|//SOUNDINGS|/ARRAY\s*:|/SWEEP_NUMBER)", source.opening, re.M)
    )


def read_usf(source: Source, defaults: TemDefaults) -> list[Record]:
    sites: list[tuple[Sweep, list[TemChannel], list[TemChannel]]] = []
    for sweeps in read_sweeps(source):
        try:
            channels, noise = _channels(sweeps, defaults)
        except FormatError as error:
            source.faults.append(str(error))
            continue
        if sites and _repeats(*sites[-1][:2], sweeps[0], channels):
            source.warn(None, "its soundings agree and have no name or place, so they are one site")
            sites[-1][1].extend(channels)
        else:
            sites.append((sweeps[0], channels, noise))
    records = []
    for number, (first, channels, noise) in enumerate(sites, start=1):
        unnamed = source.path.stem + (f"-{number}" if len(sites) > 1 else "")
        name = first.text("SOUNDING_NAME") if _is_named(first) else unnamed
        records.append(Record(name, assemble(channels, noise), source.path, _place(first)))
    return records


def _channels(
    sweeps: list[Sweep], defaults: TemDefaults
) -> tuple[list[TemChannel], list[TemChannel]]:
    """Stacked decay curves and noise records. Other rates, coils and currents stay apart."""
    groups: dict[tuple[object, ...], list[TemChannel]] = {}
    for sweep in sweeps:
        is_noise = sweep.number("SWEEP_IS_NOISE", 0) != 0 or sweep.number("CURRENT") == 0
        channel = _channel(sweep, defaults, is_noise)
        # The ramp and the current drift a little from sweep to sweep.
        moment = round(math.log(abs(sweep.number("CURRENT", 1)) or 1) / 0.7)
        rate, coil = channel.waveform.frequency_hz, sweep.text("COIL_SIZE")
        key = (is_noise, sweep.text("CHANNEL") or moment, rate, coil, channel.loop)
        groups.setdefault(key, []).append(channel)
    channels = [mask_unsettled(stack(group)) for key, group in groups.items() if not key[0]]
    if not channels:
        raise sweeps[0].source.error(sweeps[0].line, "the sounding has noise records only")
    return channels, [stack(group) for key, group in groups.items() if key[0]]


def _channel(sweep: Sweep, defaults: TemDefaults, is_noise: bool) -> TemChannel:
    source = sweep.source
    if "VOLTAGE" not in sweep.columns:
        raise source.error(sweep.line, "the table has no VOLTAGE column")
    loop = _loop(sweep, defaults)
    scale = _voltage_scale(sweep, loop, is_noise)
    voltage = sweep.column("VOLTAGE") * scale
    if sweep.text("Z_DIRECTION").upper() == "UP" and np.sum(voltage < 0) > np.sum(voltage > 0):
        voltage = -voltage
    return make_channel(
        source,
        sweep.line,
        loop,
        Waveform() if is_noise else _waveform(sweep, loop, defaults),
        sweep.column("TIME"),
        voltage,
        _error(sweep, voltage, scale),
        sweep.column("QUALITY", "MASK", default=1) == 0,
        sweep.column("WIDTH", default=0),
    )


def _loop(sweep: Sweep, defaults: TemDefaults) -> Loop:
    array = sweep.text("ARRAY").upper()
    if array and not re.search("LOOP|TEM", array):
        raise sweep.source.error(sweep.keys["ARRAY"][0], f"{quoted(array)} is not a TEM loop array")
    metres = _metres(sweep)
    x, y = (*sweep.numbers("LOOP_SIZE"), math.nan, math.nan)[:2]
    loop = complete_loop(
        sweep.source,
        sweep.line,
        Loop(x * metres, y * metres),
        replace(defaults, circular_loop=False),
    )
    if "SINGLE" in array or "COINCIDENT" in array:
        loop = replace(loop, receiver_side_x_m=loop.side_x_m, receiver_side_y_m=loop.side_y_m)
    elif "COIL_LOCATION" in sweep.keys:
        x, y = np.nan_to_num((*sweep.numbers("COIL_LOCATION"), 0, 0)[:2]).tolist()
        loop = replace(loop, offset_x_m=x * metres, offset_y_m=y * metres)
    elif not re.search("CENTRAL|IN.?LOOP", array):
        sweep.source.warn(None, "it gives no COIL_LOCATION, so the coil is taken as central")
    return complete_loop(sweep.source, sweep.line, loop, defaults)


def _metres(sweep: Sweep) -> float:
    return 0.3048 if sweep.text("LENGTH_UNITS").upper() in ("FT", "FEET") else 1.0


def _waveform(sweep: Sweep, loop: Loop, defaults: TemDefaults) -> Waveform:
    ramp = sweep.number("RAMP_TIME") or math.nan  # no transmitter turns off in no time
    nodes = sweep.numbers("TX_RAMP")
    time, current = np.array(nodes[: len(nodes) // 2 * 2]).reshape(-1, 2).T
    if np.any((time > 0) & (current > 0)) or (time.size > 1 and time.max() > 0):
        # The linear ramp that ends as much charge after time zero.
        after = time >= 0
        time, current = time[after], current[after] / max(np.abs(current).max(), 1e-30)
        ramp = float(np.diff(time) @ (current[1:] + current[:-1])) or ramp
    filters = sweep.numbers("LOW_PASS")
    stated = Waveform(
        ramp,
        _frequency(sweep, nodes),
        sweep.number("RAMP_TIME_ON"),
        ramp_end_s=-sweep.number("TIME_DELAY", 0.0),
        filter_delay_s=sum(
            order / (2 * math.pi * cutoff)
            for cutoff, order in zip(filters[::2], filters[1::2])
            if cutoff > 1 and 0 < order < 10
        ),
    )
    # A file that times the turn-on counts from the start of the turn-off. Others do not say.
    certain = "TX_TURNONTIME" in sweep.keys or "TX_RAMP" in sweep.keys
    fits_after = np.min(sweep.column("TIME"), initial=np.inf) > np.nan_to_num(ramp)
    terratem = "TERRATEM" in sweep.text("INSTRUMENT").upper()
    return complete_waveform(
        sweep.source, sweep.line, stated, loop, defaults,
        from_ramp_start=certain or bool(terratem and fits_after), origin_is_certain=certain,
    )  # fmt: skip


def _frequency(sweep: Sweep, ramp_nodes: list[float]) -> float:
    """Some instruments count pulses, of which a period has two. Their waveform shows it."""
    stated = sweep.number("FREQUENCY")
    time, current = np.array(ramp_nodes[: len(ramp_nodes) // 2 * 2]).reshape(-1, 2).T
    peak = 0.5 * np.abs(current).max(initial=0)
    if not (np.any(current > peak) and np.any(current < -peak)):
        return stated
    turn_offs = [time[sign * current > peak].max() for sign in (1, -1)]
    shown = 0.5 / max(float(np.ptp(turn_offs)), 1e-9)
    if abs(stated / shown - 1) < 0.2:
        return stated
    sweep.source.warn(
        None, f"its TX_RAMP has opposite pulses at {shown:.4g} Hz, which is used for its FREQUENCY"
    )
    return float(f"{shown:.6g}")


def _voltage_scale(sweep: Sweep, loop: Loop, is_noise: bool) -> float:
    """The factor to V/(A m²) for one turn. COIL_SIZE is the receiver's area times its turns."""
    source, stated = sweep.source, sweep.text("VOLTAGE_UNITS")
    if not stated:
        source.warn(None, "it gives no VOLTAGE_UNITS, so V/AM2 is assumed")
    tidy = (
        re.sub(r"[\s^()*.-]", "", unicodedata.normalize("NFKC", stated).replace("μ", "u").upper())
        or "V/AM2"
    )
    units = re.fullmatch(r"([MUNP]?)(?:V|VOLTS?|(T/S(?:EC)?))(/A(?:MP)?)?(/?M2)?", tidy)
    if not units:
        cause = f"VOLTAGE_UNITS {quoted(stated)} is none of V/AM2, V/AMP, V/M2, V and T/S"
        raise source.error(sweep.keys["VOLTAGE_UNITS"][0], cause)
    turns = sweep.number("LOOP_TURNS", 1.0) or 1.0
    own_area = loop.receiver_side_x_m * loop.receiver_side_y_m * turns
    area = 1.0 if units[2] or units[4] else sweep.number("COIL_SIZE", 0.0) or own_area
    current = 1.0 if units[3] or is_noise else sweep.number("CURRENT")
    for value, key in ((area, "COIL_SIZE"), (current, "CURRENT"), (turns, "LOOP_TURNS")):
        if not value > 1e-9:
            raise source.error(sweep.line, f"voltages in {stated} need a {key} above zero")
    calibration = sweep.number("FIELD_SHIFT_FACTOR", 1.0) or 1.0
    return _PREFIXES[units[1]] * calibration / (area * current * turns)


def _error(sweep: Sweep, voltage: Floats, scale: float) -> Floats:
    """Some writers give errors in percent, and then they dwarf every voltage."""
    stated = sweep.column("ERROR_BAR", "ST_DEV", "STD_DEV", "ERROR")
    known = (stated > 0) & np.isfinite(voltage)
    if known.any() and stated[known].min() * scale > np.abs(voltage[known]).max():
        sweep.source.warn(None, "its errors exceed every voltage, so they are read as percent")
        return stated / 100 * voltage
    return stated * scale


def _is_named(sweep: Sweep) -> bool:
    """terraTEM writes a counter, such as 1.0000, for a name."""
    return not re.fullmatch(r"|\d{1,3}\.0+", sweep.text("SOUNDING_NAME"))


def _place(sweep: Sweep) -> Place:
    x, y, height = (*sweep.numbers("LOCATION"), math.nan, math.nan, math.nan)[:3]
    code = sweep.number("EPSG", 0)
    if (
        code <= 0
        and all(abs(value) < 1000 and value % 1 == 0 for value in (x, y))
        and not height > 0
    ):
        return Place()  # a counter
    crs = f"EPSG:{code:.0f}" if code > 0 and code != 4326 else ""
    line = sweep.keys.get("LOCATION", (None, ""))[0]
    return stated_place(
        sweep.source, line, x, y, height * _metres(sweep) or math.nan, code == 4326, crs
    )


def _repeats(
    first: Sweep, before: list[TemChannel], sweep: Sweep, channels: list[TemChannel]
) -> bool:
    """Whether a sounding with no name or place of its own measures the one before it again."""
    if any(_is_named(one) or _place(one).is_known for one in (first, sweep)):
        return False
    old, new = before[0], channels[0]
    if old.loop != new.loop or min(old.usable.sum(), new.usable.sum()) < 3:
        return False
    logs = [np.log(np.abs([c.time_s[c.usable], c.voltage[c.usable]])) for c in (old, new)]
    apart = np.abs(
        logs[1][1] - np.interp(logs[1][0], logs[0][0], logs[0][1], left=np.nan, right=np.nan)
    )
    return bool(np.isfinite(apart).sum() >= 3 and np.nanmedian(apart) < 0.1)
