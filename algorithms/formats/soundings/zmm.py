"""Reads the Z-files of Egbert's EMTF: .zmm, .zrr and .zss."""

from __future__ import annotations

import math
import re

import numpy as np

from ...geophysics.arrays import Complexes, Floats
from ...geophysics.soundings.mt import MtSounding
from ..positions import stated_place
from ..source import Source
from .mt_checks import checked
from .record import Record, TemDefaults

__all__ = ["is_zmm", "read_zmm"]


_CHANNEL = re.compile(r"\s*\d+\s+(\S+)\s+\S+\s.*?\b(H[xyz]|E[xy])\s*", re.I)
_PERIOD = re.compile(r"\s*period\s*:\s*(\S+)", re.I)
# Fixed-width numbers may run together.
_WORD = re.compile(r"[+-]?[\d.]+[eEdD][+-]\d+|\S+")


def is_zmm(source: Source) -> bool:
    return bool(re.search(r"number of channels\s+\d+\s+number of frequencies", source.opening))


def read_zmm(source: Source, _: TemDefaults) -> list[Record]:
    lines = source.lines
    starts = [index for index, text in enumerate(lines) if _PERIOD.match(text)]
    if not starts:
        raise source.error(len(lines), "it ends before its first period; is it cut short?")
    azimuths = {
        match[2].lower(): source.number(line, match[1], "an azimuth")
        for line, text in enumerate(lines[: starts[0]], start=1)
        if (match := _CHANNEL.fullmatch(text[:200]))
    }
    if list(azimuths)[:2] != ["hx", "hy"] or not math.isfinite(sum(azimuths.values())):
        raise source.error(starts[0], "the list of channels should start with Hx and Hy")
    outputs = list(azimuths)[2:]
    transfer = np.full((len(starts), 3, 2), np.nan, dtype=complex)
    variance, period = np.full(transfer.shape, np.nan), np.zeros(len(starts))
    rows = [("ex", "ey", "hz").index(name) for name in outputs]
    for index, (start, end) in enumerate(zip(starts, [*starts[1:], len(lines)])):
        period[index] = source.positive(start + 1, _PERIOD.findall(lines[start])[0], "the period")
        transfer[index, rows], variance[index, rows] = _period(source, start, end, len(outputs))
    stated = re.search(r"number of frequencies\s+(\d{1,6})", source.opening)
    if stated and int(stated[1]) > len(starts):
        source.warn(len(lines), f"it has {len(starts)} of {stated[1]} periods; is it cut short?")

    line, where = next(
        ((n, t) for n, t in enumerate(lines, 1) if t.strip().startswith("coord")), (0, "")
    )
    values = [source.number(line, word) for word in re.findall(r"[+-]?[\d.]+", where)]
    latitude, longitude, declination = (*values, math.nan, math.nan, math.nan)[:3]
    # The sensors need not be square to one another. The result has its x axis along Hx.
    magnetic, electric = (_directions(azimuths, kind) for kind in "he")
    if abs(np.linalg.det(electric)) < 0.1 or abs(np.linalg.det(magnetic)) < 0.1:
        raise source.error(starts[0], "two of its sensors point the same way")
    unmix = np.linalg.inv(electric)
    rotation = azimuths["hx"] + np.nan_to_num(declination)  # azimuths are from magnetic north
    sounding = MtSounding.from_arrays(
        period,
        unmix @ transfer[:, :2] @ magnetic,
        np.sqrt(unmix**2 @ variance[:, :2] @ magnetic**2),
        rotation,
        transfer[:, 2] @ magnetic,
        np.sqrt(variance[:, 2] @ magnetic**2),
        rotation,
    )
    name = re.sub(r"^station\s*:", "", lines[line - 2].strip()).strip() if line > 1 else ""
    place = stated_place(source, line, longitude, latitude, math.nan, geographic=True)
    return [Record(name or source.path.stem, checked(sounding, source), source.path, place)]


def _directions(azimuths: dict[str, float], kind: str) -> Floats:
    square = {"x": azimuths["hx"], "y": azimuths["hx"] + 90}
    angle = np.radians([azimuths.get(kind + axis, square[axis]) - azimuths["hx"] for axis in "xy"])
    return np.column_stack([np.cos(angle), np.sin(angle)])


def _period(source: Source, start: int, end: int, outputs: int) -> tuple[Complexes, Floats]:
    """The transfer functions, and their variances: residual power times inverse signal power."""
    values = [
        source.number(index + 1, word)
        for index in range(start + 1, end)
        if not re.match(r"\s*(number|transfer|inverse|residual)", source.lines[index], re.I)
        for word in _WORD.findall(source.lines[index])
    ]
    expected = 2 * (2 * outputs + 3 + outputs * (outputs + 1) // 2)
    if len(values) != expected:
        raise source.error(start + 1, f"this period has {len(values)} values and needs {expected}")
    transfer, signal, residual = np.split(
        np.array(values).view(complex), [2 * outputs, 2 * outputs + 3]
    )
    diagonal = np.cumsum(np.arange(1, outputs + 1)) - 1
    return transfer.reshape(-1, 2), np.abs(np.outer(residual[diagonal].real, signal[[0, 2]].real))
