"""Phoenix MTU-5A: a table (.TBL), a series for each rate (.TS2 to .TS5), and SysCal's .cts."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.clock import seconds_at
from ...geophysics.mt_series.runs import CHANNELS, Run, joined
from ..positions import stated_place
from ..source import Source
from .record import Calibration, SeriesDefaults, SiteSeries, check_count

__all__ = ["is_phoenix", "phoenix_site"]

_ENTRY, _TAG, _FULL_SCALE = 25, 32, 2**23
_Table = Mapping[str, Any]
_Record = tuple[float, float, Floats]  # its start, its rate, and its counts (scans, channels)


def is_phoenix(source: Source) -> bool:
    return bool(re.fullmatch(r"\.(tbl|ts[2-5]|cts|cl[bc])", source.path.suffix.lower()))


def phoenix_site(head: Source, files: Sequence[Source], defaults: SeriesDefaults) -> SiteSeries:
    """`head` is its table. Its series and its calibration are among `files`."""
    table, stem = _table(head), head.path.with_suffix("")
    series = [
        one
        for one in files
        if one.path.with_suffix("") == stem and one.path.suffix.lower().startswith(".ts")
    ]
    if not series:
        raise head.error(None, f"its series are missing: give {stem.name}.TS3, .TS4 or .TS5 too")
    check_count(head.path, sum(one.file.stat().st_size for one in series) / 3)
    columns = {name: table.get(f"CH{name.upper()}", 0) - 1 for name in CHANNELS}
    if defaults.is_remote:
        columns, rows = {name: columns[name] for name in ("hx", "hy")}, None
    else:
        rows = _calibration(head, table, files)
    turn = table.get("DECL", 0.0)
    azimuths = {
        f"{kind}{axis}": table.get(f"{kind.upper()}AZM", 0.0) + turn + 90 * (axis == "y")
        for kind in "eh"
        for axis in "xy"
    }

    def read() -> list[Run]:
        runs = []
        for source in series:
            responses = {} if rows is None else _responses(source, rows, columns)
            for start, rate, counts in _stretches(_records(source)):
                own = {n: c for n, c in columns.items() if 0 <= c < counts.shape[1]}
                samples = {name: counts[:, column].copy() for name, column in own.items()}
                if lacking := sorted(columns.keys() - own.keys() - {"hz"}):
                    raise head.error(None, f"it gives no channel for {lacking[0].capitalize()}")
                runs.append(Run(start, rate, samples, responses, azimuths))
        if not runs:
            raise series[0].error(None, "it is empty")
        return joined(runs)

    place = _degrees(table.get("LNGG")), _degrees(table.get("LATG")), table.get("ELEV", math.nan)
    name = str(table.get("SITE") or stem.name)
    return SiteSeries(name, head.path, read, stated_place(head, None, *place, True))


def _table(source: Source) -> dict[str, Any]:
    with source.file.open("rb") as file:
        content = file.read(_ENTRY * 1000)
    table: dict[str, Any] = {}
    for start in range(0, len(content) - _ENTRY + 1, _ENTRY):
        name, kind, value = struct.unpack_from("<5s6xB13s", content, start)
        key, text = (part.partition(b"\0")[0].decode("latin-1").strip() for part in (name, value))
        is_number = key not in ("SITE", "LATG", "LNGG")
        if (
            is_number
            and kind < 2
            and abs(n := struct.unpack_from("<" + "id"[kind], value)[0]) < 1e9
        ):
            table[key] = int(n) if key.startswith("CH") else n
        elif not is_number:
            table[key] = text
    if not {"SNUM", "CHHX"} <= table.keys():
        raise source.error(None, "it is no table of an MTU-5A, or it is damaged")
    return table


def _degrees(text: str | None) -> float:
    """From DDMM.mmm,N."""
    found = re.fullmatch(r"(\d+)(\d\d\.\d+),([NSEW])", text or "")
    if not found:
        return math.nan
    return (int(found[1]) + float(found[2]) / 60) * (-1 if found[3] in "SW" else 1)


def _calibration(head: Source, table: _Table, files: Sequence[Source]) -> Floats:
    """Rows of frequency, level, and each channel's real and imaginary part."""
    given = [one for one in files if one.path.suffix.lower() == ".cts" and one.head]
    named = [one for one in given if one.path.stem.lower() == head.path.stem.lower()]
    of_box = [
        o for o in given if o.head[0].replace(" ", "").split(",")[1:2] == [f"{table['SNUM']}"]
    ]
    if len(found := named[:1] or of_box) != 1:
        raise head.error(
            None,
            f"its calibration {head.path.stem}.cts is missing. Make it with Phoenix's SysCal from "
            f"{table['SNUM']}.CLB and the coils' .CLC files, which cannot be read themselves",
        )
    (source,), rows = found, list[list[float]]()
    for line, text in enumerate(source.lines[1:], start=2):
        if values := [source.number(line, cell) for cell in text.replace(",", " ").split()]:
            if len(values) != len((rows or [values])[0]) or not values[0] > 0 or len(values) < 10:
                raise source.error(
                    line, "each row needs a frequency, a level, and two parts a channel"
                )
            rows.append(values)
    if not rows:
        raise source.error(1, "it has no rows")
    # The response of a dipole has its length and its gain in it.
    for axis in "XY":
        column, length = 2 * table.get(f"CHE{axis}", 0), table.get(f"E{axis}LN", 0)
        size = max(math.hypot(*row[column : column + 2], 0) for row in rows)
        implied = size * table.get("FSCV", math.nan) / (table.get("EGN") or 1)
        if not abs(implied - length) < 0.15 * length:
            cause = f"{source.path.name} is for a dipole of {implied:.0f} m, and not {length:g}"
            if not named:
                raise head.error(None, f"{cause}. Make {head.path.stem}.cts with SysCal")
            head.warn(None, f"{cause}. The calibration is used")
    if not named:
        head.warn(None, f"{source.path.name} is its calibration, by its box and its dipoles")
    return np.array(sorted(rows))


def _responses(source: Source, rows: Floats, columns: Mapping[str, int]) -> dict[str, Calibration]:
    """In counts for a nT or a mV/km, at the file's own level."""
    level = int(source.path.suffix[-1])
    own = rows[rows[:, 1] == level]
    if len(own) < 2:
        raise source.error(None, f"its calibration has no rows of level {level}")
    return {
        name: Calibration(
            own[:, 0],
            (own[:, 2 * column + 2] + 1j * own[:, 2 * column + 3])
            * _FULL_SCALE
            * (1e-6 if name[0] == "e" else 1e-9),
        )
        for name, column in columns.items()
        if 0 <= 2 * column < own.shape[1] - 3
    }


def _stretches(records: Iterator[_Record]) -> Iterator[_Record]:
    """Records that follow on each other become one, some hundreds at a time."""
    start, rate, end, parts = 0.0, 0.0, 0.0, list[Floats]()
    for at, own_rate, counts in records:
        follows = (
            parts and (own_rate, counts.shape) == (rate, parts[0].shape) and abs(at - end) < 1e-3
        )
        if not follows or len(parts) == 500:
            if parts:
                yield start, rate, np.concatenate(parts)
            start, rate, parts = at, own_rate, []
        parts.append(counts)
        end = at + len(counts) / rate
    if parts:
        yield start, rate, np.concatenate(parts)


def _records(source: Source) -> Iterator[_Record]:
    with source.file.open("rb") as file:
        while tag := file.read(_TAG):
            at, start = file.tell() - len(tag), None
            scans, width, rate, unit = struct.unpack("<10xHB5xHB11x", tag.ljust(_TAG, b"\0"))
            with suppress(ValueError, IndexError):
                start = datetime(100 * tag[7] + tag[5], tag[4], tag[3], tag[2], tag[1], tag[0])
            content = file.read(3 * scans * width) if width <= 8 else b""
            if not (start and rate and unit < 4 and 0 < 3 * scans * width == len(content)):
                cause = f"it is damaged or cut short at byte {at:,}"
                if not at:
                    raise source.error(None, cause)
                source.warn(None, f"{cause}, and is read up to there")
                return
            whole = np.zeros((scans * width, 4), "uint8")
            whole[:, 1:] = np.frombuffer(content, "uint8").reshape(-1, 3)
            counts = (whole.view("<i4") >> 8).astype("float32").reshape(scans, width)
            yield seconds_at(start), rate / (1, 60, 3600, 86_400)[unit], counts
