"""Reads the text export of TEM-FAST 48, with one sounding or several."""

from __future__ import annotations

import math
import re

import numpy as np

from ...geophysics.soundings.stacking import assemble, mask_unsettled
from ...geophysics.soundings.tem import Loop, Waveform
from ..errors import FormatError
from ..positions import stated_place
from ..source import Source
from .record import Record, TemDefaults
from .tem_setup import complete_loop, complete_waveform, make_channel

__all__ = ["is_temfast", "read_temfast"]


def is_temfast(source: Source) -> bool:
    return bool(re.search(r"^\s*TEM-FAST.*Date|^T-LOOP.*R-LOOP", source.opening, re.M))


def read_temfast(source: Source, defaults: TemDefaults) -> list[Record]:
    starts = [i for i, text in enumerate(source.lines) if text.lstrip().startswith("TEM-FAST")] or [
        0
    ]
    records = []
    for start, end in zip(starts, [*starts[1:], len(source.lines)]):
        try:
            records.append(_sounding(source, start, end, defaults))
        except FormatError as error:
            source.faults.append(str(error))
    return records


def _sounding(source: Source, start: int, end: int, defaults: TemDefaults) -> Record:
    lines = list(enumerate(source.lines[start:end], start=start + 1))
    table = next(
        (i for i, (_, text) in enumerate(lines) if text.lstrip().startswith("Channel")), None
    )
    if table is None:
        raise source.error(end, "it ends before its table of channels; is it cut short?")

    def stated(pattern: str) -> tuple[int, str]:
        found = ((line, re.search(pattern, text)) for line, text in lines[:table])
        return next(((line, match[1].strip()) for line, match in found if match), (start + 1, ""))

    def number(pattern: str, what: str) -> float:
        line, text = stated(pattern + r"\s*(\S+)")
        return source.number(line, text.replace(",", "."), what) if text else math.nan

    line = stated("(T-LOOP)")[0]
    side, receiver = number(r"T-LOOP\s*\(m\)", "T-LOOP"), number(r"R-LOOP\s*\(m\)", "R-LOOP")
    receiver = receiver if receiver >= 0.01 else side if side > 0 else defaults.loop_side_m
    loop = Loop(side, side, receiver_side_x_m=receiver, receiver_side_y_m=receiver)
    loop = complete_loop(source, line, loop, defaults)
    turns = number("TURN=", "TURN")  # the transmitter's times the receiver's
    if not turns >= 1:
        raise source.error(line, "TURN should be 1 or more")
    rows = []
    for row, text in lines[table + 1 :]:
        words = text.replace(",", ".").split()
        if words and len(words) != 5:
            raise source.error(row, f"the row has {len(words)} values and needs 5")
        rows += [source.number(row, word) for word in words]
    _, time_us, signal, error, _ = np.array(rows).reshape(-1, 5).T
    waveform = complete_waveform(
        source,
        line,
        Waveform(math.nan, 0.0),
        loop,
        defaults,
        from_ramp_start=True,
        origin_is_certain=False,
    )
    area = receiver**2 * turns
    channel = make_channel(
        source,
        lines[table][0],
        loop,
        waveform,
        time_us * 1e-6,
        signal / area,
        error / area,
        signal == 0,
    )
    x, y, z = (number(rf"^Location.*\b{axis}=", axis) for axis in "xyz")
    place = stated_place(source, stated("(Location)")[0], x, y, z or math.nan, geographic=False)
    name = stated(r"#Set\s(.*)")[1] or source.path.stem
    return Record(name, assemble([mask_unsettled(channel)]), source.path, place)
