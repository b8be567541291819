"""Reads Zonge's TEMAVG files: in-loop and coincident-loop soundings along a line."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from ...geophysics.soundings.stacking import assemble, mask_unsettled, stack
from ...geophysics.soundings.tem import Loop, TemChannel, Waveform
from ..errors import FormatError, quoted
from ..positions import Place
from ..source import Source
from .record import Record, TemDefaults
from .tem_setup import complete_loop, complete_waveform, make_channel

__all__ = ["Settings", "is_zonge", "read_zonge"]


_SETTING = re.compile(r"\s*\$\s*(?:TEM:)?\s*([\w.]+)\s*=\s*(.*)")
_UNITS = {"us": 1e-6, "usec": 1e-6, "ms": 1e-3, "msec": 1e-3, "s": 1.0, "m": 1.0, "ft": 0.3048}
_NEEDED = ("station", "freq", "time", "magnitude")
Settings = dict[str, tuple[int, str]]


def is_zonge(source: Source) -> bool:
    return bool(
        re.search(r"^\\\s*TEMAVG|^\s*skp\s.*\bWin\b.*\bMagnitude", source.opening, re.M | re.I)
    )


def read_zonge(source: Source, defaults: TemDefaults) -> list[Record]:
    settings: Settings = {}
    columns: list[str] = []
    # By station, then by rate and settings: where its rows start, its settings, and its sweeps.
    stations: dict[float, dict[object, tuple[int, Settings, list[list[list[float]]]]]] = {}
    for line, text in enumerate(source.lines, start=1):
        words = text.split()
        if setting := _SETTING.match(text):
            settings = {**settings, setting[1].lower(): (line, setting[2].strip())}
        elif not words or words[0][0] in '\\/!"$':
            continue
        elif words[0].lower() == "skp":
            columns = [word.lower() for word in words]
            if missing := [name for name in _NEEDED if name not in columns]:
                raise source.error(line, f"the heading has no {missing[0]} column")
        elif values := _row(source, line, columns, words):
            station, rate, *gate = values
            row = dict(zip(columns, words))
            key = (rate, row.get("tx"), *sorted(text for _, text in settings.values()))
            sweeps = stations.setdefault(station, {}).setdefault(key, (line, settings, [[]]))[2]
            if sweeps[-1] and gate[0] <= sweeps[-1][-1][1]:
                sweeps.append([])
            sweeps[-1].append([rate, *gate])
    if not stations:
        raise source.error(len(source.lines), "it ends with no rows of Hz data")
    return [
        Record(
            f"{station:g}",
            assemble(_channel(source, *group, defaults) for group in groups.values()),
            source.path,
            Place(along_line_m=station),
        )
        for station, groups in stations.items()
    ]


def _row(source: Source, line: int, columns: list[str], words: list[str]) -> list[float]:
    """Station, rate, time, magnitude, error and skip flag; nothing for a row that is left out."""
    row = dict(zip(columns, words))
    try:
        if len(words) != len(columns):
            raise source.error(
                line, f"the row has {len(words)} values under {len(columns)} headings"
            )
        values = [
            source.number(line, row.get(name, "*"), name) for name in (*_NEEDED, "%mag", "skp")
        ]
        if math.isnan(sum(values[:3])):
            raise source.error(line, "the row has no station, frequency or time")
    except FormatError as error:
        if len(source.faults) < 20:
            source.faults.append(str(error))
        return []
    if row.get("cmp", "hz").lower() != "hz":
        source.warn(None, f"component {quoted(row['cmp'])} is left out: only Hz is modelled")
        return []
    return values


def _channel(
    source: Source,
    line: int,
    settings: Settings,
    sweeps: list[list[list[float]]],
    defaults: TemDefaults,
) -> TemChannel:
    """Times are in ms from the end of the ramp, and magnitudes in µV/A."""

    def setting(key: str, usual_unit: float = 1.0) -> float:
        where, text = settings.get(key, (line, "*"))
        value, unit, *_ = (*text.split(), "", "")
        scale = 0.3048**2 if unit.lower() == "ft^2" else _UNITS.get(unit.lower(), usual_unit)
        return source.number(where, value, key) * scale

    moment = setting("txarea")  # area times turns
    side = setting("txdx") if setting("txdx") > 0 else math.sqrt(abs(moment))
    loop = complete_loop(source, line, Loop(side, setting("txdy")), defaults)
    where, array = settings.get("array", (line, "In Loop"))
    if "coincident" in array.lower():
        loop = replace(loop, receiver_side_x_m=side, receiver_side_y_m=loop.area_m2 / side)
    elif not re.search("in.?loop|central|INL", array, re.I):
        raise source.error(where, f"the array {quoted(array)} does not say where the receiver is")
    area = setting("rxarea")
    if not area > 1e-6:
        raise source.error(line, "there is no RXarea above this row, so the voltages have no scale")
    turns = max(round(moment / loop.area_m2), 1) if moment > 0 else 1
    stated = Waveform(setting("txramp", 1e-6), sweeps[0][0][0])
    waveform = complete_waveform(
        source, line, stated, loop, defaults, from_ramp_start=False, origin_is_certain=True
    )
    channels = []
    for sweep in sweeps:
        _, time_ms, magnitude, percent, keep = np.array(sweep).T
        voltage = magnitude * 1e-6 / (area * turns)
        error = np.where(percent > 0, percent / 100 * voltage, np.nan)
        channels.append(
            make_channel(source, line, loop, waveform, time_ms * 1e-3, voltage, error, keep < 2)
        )
    return mask_unsettled(stack(channels))
