"""Reads Jones's J format, as BIRRP and others write it."""

from __future__ import annotations

import math
import re

import numpy as np

from ...geophysics.arrays import Complexes, Floats
from ...geophysics.soundings.mt import MtSounding, apparent_resistivity, impedance_of
from ..positions import stated_place
from ..source import Source
from .mt_checks import FIELD_UNITS_PER_OHM, checked, in_first_quadrant
from .record import Record, TemDefaults

__all__ = ["is_jones", "read_jones"]


_LABEL = re.compile(r"^[ \t]*([ZRT](?:XX|XY|YX|YY|ZX|ZY))\b(.*)\n\s*(\d{1,6})[ \t]*$", re.M)
_COMPONENTS = ("XX", "XY", "YX", "YY")


def is_jones(source: Source) -> bool:
    return bool(_LABEL.search(source.opening))


def read_jones(source: Source, _: TemDefaults) -> list[Record]:
    keys: dict[str, float] = {}
    blocks: dict[str, Floats] = {}
    name, says_si = "", False
    for index, text in enumerate(source.lines):
        key = re.match(r"\s*>\s*(\w+)\s*=\s*(\S+)", text)
        label = _LABEL.match("\n".join(source.lines[index : index + 2]))
        if key and key[1].upper() in ("LATITUDE", "LONGITUDE", "ELEVATION", "AZIMUTH"):
            keys[key[1].upper()] = source.number(index + 1, key[2], key[1])
        elif label and label[1] in blocks:
            raise source.error(
                index + 1, "a second station starts here. Save one station to a file."
            )
        elif label:
            blocks[label[1]] = _rows(source, index + 2, int(label[3]), label[1])
            says_si |= label[1][0] == "Z" and "SI" in label[2].upper().replace(".", "")
        elif not blocks and text.strip()[:1] not in ("", "#", ">"):
            name = text.strip()
    period = np.unique(np.concatenate([rows[:, 0] for rows in blocks.values()] or [np.zeros(0)]))
    if not period.size:
        raise source.error(len(source.lines), "it ends with no period that holds data")
    impedance, error = np.moveaxis(
        np.array([_impedance(blocks, c, period) for c in _COMPONENTS]), 0, -1
    )
    tipper, tipper_error = np.moveaxis(
        np.array([_complex(blocks.get(label), period) for label in ("TZX", "TZY")]), 0, -1
    )
    scale = _scale(source, blocks, says_si)
    azimuth = np.nan_to_num(keys.get("AZIMUTH", 0.0))
    sounding = MtSounding.from_arrays(
        period, scale * impedance.reshape(-1, 2, 2), scale * error.real.reshape(-1, 2, 2),
        azimuth, tipper, tipper_error.real, azimuth,
    )  # fmt: skip
    x, y, height = (keys.get(key, math.nan) for key in ("LONGITUDE", "LATITUDE", "ELEVATION"))
    place = stated_place(source, None, x, y, height or math.nan, geographic=True)
    return [Record(name or source.path.stem, checked(sounding, source), source.path, place)]


def _rows(source: Source, start: int, count: int, label: str) -> Floats:
    """The rows that hold data. A negative period is a frequency, and -999 is missing."""
    needed = 7 if label[0] == "R" else 4
    rows = []
    for index in range(start, start + count):
        words = source.lines[index].split() if index < len(source.lines) else []
        if len(words) < needed:
            cause = f"{label} needs {count} rows of {needed} or more values; is it cut short?"
            raise source.error(min(index + 1, len(source.lines)), cause)
        row = [source.number(index + 1, word) for word in words[:needed]]
        if -999 not in row[:2] and 1e-12 < abs(row[0]) < 1e12:
            rows.append([row[0] if row[0] > 0 else -1 / row[0], *row[1:]])
    return np.array(rows).reshape(-1, needed)


def _complex(rows: Floats | None, period: Floats) -> Complexes:
    """Values and errors at every period."""
    both = np.full((2, period.size), np.nan, dtype=complex)
    if rows is not None:
        both[:, np.searchsorted(period, rows[:, 0])] = (
            rows[:, 1] + 1j * rows[:, 2],
            np.abs(rows[:, 3]),
        )
    return both


def _impedance(blocks: dict[str, Floats], component: str, period: Floats) -> Complexes:
    rows = blocks.get(f"R{component}")
    if rows is None or any(label[0] == "Z" for label in blocks):
        return _complex(blocks.get(f"Z{component}"), period)
    impedance = impedance_of(rows[:, 0], rows[:, 1], rows[:, 2])
    if component == "YX":
        impedance = -in_first_quadrant(impedance)
    error = np.abs(impedance) * np.radians(rows[:, 5] - rows[:, 6]) / 2
    return _complex(np.column_stack([rows[:, 0], impedance.real, impedance.imag, error]), period)


def _scale(source: Source, blocks: dict[str, Floats], says_si: bool) -> float:
    """BIRRP labels field units as S.I., so the file's own resistivities outrank the label."""
    rows, stated = blocks.get("ZXY"), blocks.get("RXY")
    if rows is None or not rows.size:
        return 1.0
    as_field = np.median(apparent_resistivity(rows[:, 0], rows[:, 1] + 1j * rows[:, 2]))
    if stated is not None and stated.size:
        return FIELD_UNITS_PER_OHM if np.median(stated[:, 1]) > 1e3 * as_field else 1.0
    if says_si and as_field > 0.1:
        source.warn(None, "its impedances are labelled S.I. but are of the size of field units")
    return FIELD_UNITS_PER_OHM if says_si and as_field <= 0.1 else 1.0
