"""Reads IPI2Win .dat files: a list of spacings, then a name and resistivities for each sounding."""

from __future__ import annotations

import re

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.soundings.ves import VesSounding
from ..errors import FormatError
from ..source import Source
from .record import Record, TemDefaults

__all__ = ["is_ipi2win", "read_ipi2win"]


_COUNTS = re.compile(r"\s*(\d{1,4})\s+([01])\s+(\d{1,3})(?:\s+_?([A-Za-z])_?)?\s*")


def _bare(text: str) -> str:
    return re.split(r"[!{]", text)[0].strip()


def is_ipi2win(source: Source) -> bool:
    """Two lines of free text come before the counts."""
    lines = source.head
    counts = _COUNTS.fullmatch(_bare(lines[2])) if len(lines) > 3 else None
    return bool(counts and (counts[4] or source.path.suffix.lower() == ".dat") and _bare(lines[3]))


def read_ipi2win(source: Source, _: TemDefaults) -> list[Record]:
    soundings, has_ip, spacings, array = _COUNTS.findall(_bare(source.lines[2]))[0]
    if array.upper() not in ("", "S", "V", "W"):
        raise source.error(3, f"array {array} is not Schlumberger (S) or Wenner (W)")
    lines = iter([(n, _bare(t)) for n, t in enumerate(source.lines[3:], start=4) if _bare(t)])

    def take() -> tuple[int, str]:
        entry = next(lines, None)
        if entry is None:
            raise source.error(len(source.lines), "it ends early; is it cut short?")
        return entry

    def numbers(count: int, what: str) -> Floats:
        values: list[float] = []
        while len(values) < count:
            line, text = take()
            values += [source.number(line, word, what) for word in text.replace(",", ".").split()]
            if len(values) > count:
                raise source.error(line, f"{len(values)} values stand where {count} should")
        return np.array(values)

    ab2 = numbers(int(spacings), "a spacing")
    if not np.all((ab2 > 1e-3) & (ab2 < 1e6)):
        raise source.error(4, "every spacing must be above zero")
    if array.upper() == "W":
        source.warn(3, "its Wenner spacings are read as AB/2")
    else:
        source.warn(None, "it gives no MN, so the gradient limit is used")

    def sounding() -> Record:
        line, name = take()
        count = numbers(1, "the number of readings")[0]
        if count not in range(1, ab2.size + 1):
            raise source.error(line + 1, f"the number of readings should be 1 to {ab2.size}")
        own, resistivity = ab2[: int(count)], numbers(int(count), "a resistivity")
        if has_ip == "1":
            numbers(own.size, "a chargeability")
        mn2 = own / 3 if array.upper() == "W" else 0 * own
        readings = VesSounding(own, mn2, resistivity, np.nan * own, np.zeros(own.size, dtype=bool))
        return Record(name, readings, source.path)

    records: list[Record] = []
    try:
        while len(records) < int(soundings):
            records.append(sounding())
    except FormatError as error:  # nothing marks where the next sounding starts
        source.faults.append(f"{error} ({int(soundings) - len(records)} soundings are left out)")
        return records
    if rest := next(lines, None):
        source.faults.append(
            str(source.error(rest[0], f"more follows the {soundings} soundings that line 3 counts"))
        )
    return records
