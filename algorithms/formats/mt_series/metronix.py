"""Metronix ADU: a file a channel (.ats), and a table of calibration for each coil."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.clock import seconds_at
from ...geophysics.mt_series.runs import CHANNELS, NEEDED, Response, Run, joined
from ..positions import stated_place
from ..source import Source
from .record import Calibration, SeriesDefaults, SiteSeries, check_count

__all__ = ["is_ats", "is_coil_table", "metronix_site", "site_folder"]

_HEADER = struct.Struct("<H2xIfId13x?2s6sH6f24x3i")
_SLICED, _LOWEST_HZ = 1080, 1e-6


@dataclass(frozen=True, eq=False)
class _Channel:
    source: Source
    offset: int
    size: int
    rate_hz: float
    start_s: float
    mv_a_count: float
    is_chopped: bool
    name: str
    sensor: str
    serial: int
    arm_m: Floats  # north and east, from its first end to its second
    position: tuple[float, float, float]

    def samples(self, size: int) -> Floats:
        """In mV, less the first."""
        counts = np.fromfile(self.source.file, "<i4", size, offset=self.offset)
        return np.subtract(counts, counts[0], dtype=float).astype("float32") * np.float32(
            self.mv_a_count
        )


def is_ats(source: Source) -> bool:
    return source.path.suffix.lower() == ".ats"


def is_coil_table(source: Source) -> bool:
    return bool(re.search(r"(?im)^\s*chopper\s+o(n|ff)", source.opening))


def site_folder(path: Path) -> Path:
    """Each measurement has a folder of its own, in that of the site."""
    folder = path.absolute().parent
    return folder.parent if re.match(r"(?i)meas_|run_?\d", folder.name) else folder


def metronix_site(
    files: Sequence[Source], tables: Sequence[Source], defaults: SeriesDefaults
) -> SiteSeries:
    wanted, needed = (("hx", "hy"),) * 2 if defaults.is_remote else (CHANNELS, NEEDED)
    channels = [one for one in map(_channel, files) if one.name in wanted]
    check_count(files[0].path, sum(one.size for one in channels))
    groups: dict[tuple[Path, float, float], dict[str, _Channel]] = {}
    for one in channels:
        own = groups.setdefault((one.source.path.parent, one.rate_hz, one.start_s), {})
        if own.setdefault(one.name, one) is not one:
            raise one.source.error(None, "two files have this channel. Give each site a folder")
    for own in groups.values() or [{}]:
        if lacking := [name.capitalize() for name in needed if name not in own]:
            first = next(iter(own.values())).source if own else files[0]
            raise first.error(None, f"the file of {lacking[0]} at its rate and time is missing")
    responses = {} if defaults.is_remote else {one: _response(one, tables) for one in channels}

    def read() -> list[Run]:
        runs = []
        for (_, rate, start), own in groups.items():
            size = min(one.size for one in own.values())
            runs.append(
                Run(
                    start,
                    rate,
                    {name: one.samples(size) for name, one in own.items()},
                    {name: responses[one] for name, one in own.items() if one in responses},
                    _azimuths_deg(own),
                )
            )
        return joined(runs)

    head = channels[0].source
    place = stated_place(head, None, *channels[0].position, True)
    return SiteSeries(site_folder(head.path).name, head.path, read, place)


def _azimuths_deg(channels: dict[str, _Channel]) -> dict[str, float]:
    found = {
        name: math.degrees(math.atan2(*one.arm_m[::-1]))
        for name, one in channels.items()
        if name != "hz" and one.arm_m.any()
    }
    for kind in "he":
        apart = math.radians(found.get(f"{kind}y", 90) - found.get(f"{kind}x", 0))
        if abs(math.sin(apart)) < 0.2:
            raise channels[f"{kind}x"].source.error(None, "by their positions x and y are parallel")
    return found


def _channel(source: Source) -> _Channel:
    with source.file.open("rb") as file:
        head = file.read(_HEADER.size).ljust(_HEADER.size, b"\0")
    offset, size, rate, start, scale, is_chopped, name, sensor, serial, *rest = _HEADER.unpack(head)
    if int.from_bytes(head[2:4], "little") == _SLICED:
        raise source.error(None, "it is a sliced file. Export it from ProcMT as a plain one")
    held = (source.file.stat().st_size - offset) // 4
    is_sound = offset >= _HEADER.size and held > 0 and size and 1e-4 < rate < 2e6
    if not (is_sound and 1e-15 < abs(scale) < 1e6 and np.all(np.abs(rest[:6]) < 1e5)):
        raise source.error(None, "its header is damaged, or it has no samples")
    if held < size:
        source.warn(None, f"it announces {size:,} samples, and has {held:,}")
    latitude, longitude, height = np.divide(rest[6:], [3.6e6, 3.6e6, 100]).tolist()
    return _Channel(
        source,
        offset,
        min(size, held),
        rate,
        seconds_at(datetime(1970, 1, 1)) + start,
        scale,
        is_chopped,
        name.decode("latin-1").lower(),
        sensor.strip(b"\0 ").decode("latin-1"),
        serial,
        np.subtract(rest[3:5], rest[:2]),
        (longitude, latitude, height if latitude else math.nan),
    )


def _response(channel: _Channel, tables: Sequence[Source]) -> Response:
    """In mV for a mV/km or a nT."""
    source = channel.source
    if channel.name[0] == "e":
        if not (length := float(np.hypot(*channel.arm_m))):
            raise source.error(
                None, "its header gives no positions of the electrodes, so no length"
            )
        return lambda frequency_hz: np.full(frequency_hz.shape, length / 1000 + 0j)
    # The coil's type has digits too, as in MFS06e560.txt.
    own = [
        one
        for one in tables
        if re.fullmatch(rf"(?i)([a-z]+-?\d\d[a-z]?|.*\D)?0*{channel.serial}", one.path.stem)
    ]
    if not channel.serial and len(own := list(tables)) == 1:
        source.warn(None, f"it names no coil, so it gets the only calibration, {own[0].path.name}")
    elif not (own and channel.serial):
        coil = f"{channel.sensor}{channel.serial or ''}"
        raise source.error(
            None, f"the calibration of its coil is missing. Give {coil or 'its'}.txt"
        )
    typed = [one for one in own if one.path.stem.lower().startswith(channel.sensor.lower()[:5])]
    return _coil((typed or own)[0], channel.is_chopped)


def _coil(source: Source, is_chopped: bool) -> Calibration:
    """Its table is in V/(nT Hz). Far below its corner, a coil's output is a plain derivative."""
    rows, wanted, is_within = [], "on" if is_chopped else "off", False
    for line, text in enumerate(source.lines, start=1):
        if heading := re.match(r"(?i)\s*chopper\s+(on|off)", text):
            is_within = heading[1].lower() == wanted
        elif is_within and re.match(r"\s*[+.\d]", text):
            values = [source.number(line, cell) for cell in text.split()]
            if len(values) != 3 or not (values[0] > 0 and values[1] > 0 and abs(values[2]) <= 720):
                raise source.error(line, "each row needs a frequency, a magnitude and a phase")
            rows.append(values)
    if len(rows) < 2:
        raise source.error(None, f"it has no calibration with the chopper {wanted}")
    rows.sort()
    if is_chopped and 88 < rows[0][2] <= 90 and rows[0][0] > 1e-3:
        source.warn(None, f"below its first row, at {rows[0][0]:g} Hz, the coil is taken as linear")
        rows.insert(0, [_LOWEST_HZ, rows[0][1], 90])
    frequency, size, phase = np.array(rows).T
    return Calibration(frequency, 1000 * frequency * size * np.exp(1j * np.radians(phase)))
