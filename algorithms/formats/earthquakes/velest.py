"""Reads the picks (.cnv), stations (.sta) and model (.mod) of VELEST, whose columns are fixed."""

from __future__ import annotations

import math
import re
from datetime import datetime

import numpy as np

from ...geophysics.clock import seconds_at
from ...geophysics.seismicity.rays import VelocityModel
from ..errors import FormatError, quoted
from ..positions import Place, stated_place
from ..source import Source
from .record import Pick, PickedEvent, Seismometer

__all__ = ["is_model", "is_picks", "is_stations", "read_model", "read_picks", "read_stations"]


_POSITION = r"(?P<lat>[ \d]\d\.\d+)(?P<ns>[NS]) *(?P<lon>\d+\.\d+)(?P<ew>[EW])"
_EVENT = re.compile(
    r"^([ \d]\d)([ \d]\d)([ \d]\d) ([ \d]\d)([ \d]\d) *(-?[\d.]+) ?"
    + _POSITION
    + r" *(?P<depth>-?[\d.]+)(?: +(?P<size>-?[\d.]+))?",
    re.M,
)
_STATION = re.compile(r"^(?P<name>.{3,6}?)" + _POSITION + r" *(?P<height>-?\d+)(?P<rest>.*)", re.M)
_PICK = re.compile(r"(.{4,6}?)([PS])(\d)([ \d-]{2}\d\.\d\d)", re.I)
_LAYER = re.compile(r" *(\d*\.\d+) +(-?\d*\.\d+)( .*)?")


def is_picks(source: Source) -> bool:
    return bool(_EVENT.search(source.opening))


def is_stations(source: Source) -> bool:
    return source.opening.lstrip().lower().startswith("(a") and bool(
        _STATION.search(source.opening)
    )


def is_model(source: Source) -> bool:
    lines = source.head[:3]
    return len(lines) == 3 and bool(
        re.match(r" *\d+(\s|$)", lines[1]) and _LAYER.fullmatch(lines[2])
    )


def _place(source: Source, line: int, match: re.Match[str], height: float = math.nan) -> Place:
    x = float(match["lon"]) * (-1 if match["ew"] == "W" else 1)
    return stated_place(
        source, line, x, float(match["lat"]) * (-1 if match["ns"] == "S" else 1), height, True
    )


def read_picks(source: Source) -> list[PickedEvent]:
    starts = [index for index, text in enumerate(source.lines) if _EVENT.match(text)]
    events = []
    for start, end in zip(starts, [*starts[1:], len(source.lines)]):
        try:
            events.append(_event(source, start, end))
        except FormatError as error:
            source.faults.append(str(error))
    return events


def _event(source: Source, start: int, end: int) -> PickedEvent:
    heading = source.lines[start]
    (match,) = _EVENT.finditer(heading)
    year, month, day, hour, minute = map(int, match.groups()[:5])
    try:
        moment = datetime(year + (2000 if year < 70 else 1900), month, day, hour, minute)
    except ValueError:
        raise source.error(start + 1, f"{quoted(heading[:11])} is no date and time") from None
    seconds, depth, size = (
        source.number(start + 1, text or "nan")
        for text in (match[6], match["depth"], match["size"])
    )
    origin, picks = seconds_at(moment) + seconds, []
    for line, text in enumerate(source.lines[start + 1 : end], start=start + 2):
        if _PICK.sub("", text).strip() not in ("", "0", "9999"):
            source.faults.append(str(source.error(line, f"{quoted(text)} is not a row of picks")))
            continue
        picks += [
            Pick(name.strip(), phase in "Ss", origin + source.number(line, after), int(quality))
            for name, phase, quality, after in _PICK.findall(text)
        ]
    named = re.search(r"EVID:? *(\S+)", heading)
    name = named[1] if named else f"{moment:%Y%m%d%H%M}{seconds:02.0f}"
    return PickedEvent(name, picks, size, origin, _place(source, start + 1, match), 1000 * depth)


def read_stations(source: Source) -> list[Seismometer]:
    stations = []
    for line, text in enumerate(source.lines[1:], start=2):
        if match := _STATION.match(text):
            delays = [float(value) for value in re.findall(r"-?\d*\.\d+", match["rest"])][:2]
            place = _place(source, line, match, float(match["height"]))
            stations.append(Seismometer(match["name"].strip(), place, *delays))
        elif text.strip():
            source.faults.append(str(source.error(line, f"{quoted(text)} is not a station")))
    return stations


def read_model(source: Source) -> list[VelocityModel]:
    """A block of P, and perhaps one of S, whose layers may differ."""
    blocks: list[list[tuple[float, float]]] = []
    for line, text in enumerate(source.lines[1:], start=2):
        if (layer := _LAYER.fullmatch(text)) and blocks:
            blocks[-1].append(
                (1000 * float(layer[2]), 1000 * source.positive(line, layer[1], "the speed"))
            )
            if len(blocks[-1]) > 1 and blocks[-1][-1][0] <= blocks[-1][-2][0]:
                raise source.error(line, "the layer's top is not below the one before")
        elif re.match(r" *\d+(\s|$)", text):
            blocks.append([])
        elif text.strip():
            raise source.error(line, f"{quoted(text)} is not a speed and a depth")
    waves = [np.array(block).T for block in blocks[:2] if block]
    tops = np.unique(np.concatenate([top for top, _ in waves]))
    speeds = [speed[np.maximum(np.searchsorted(top, tops, "right") - 1, 0)] for top, speed in waves]
    return [VelocityModel(tops, speeds[0], speeds[1] if len(speeds) > 1 else np.nan * tops)]
