"""Reads temperature logs from LAS 1.2 and 2.0, wrapped or not."""

from __future__ import annotations

import math
import re

import numpy as np

from ...geophysics.geology.wells import TemperatureLog
from ..errors import quoted
from ..source import Source
from ..tables.columns import METRES, compact
from .well_parts import WellPart
from .words import TEMPERATURE, celsius

_ENTRY = re.compile(r"\s*([^.]*?)\s*\.(\S*)\s*(.*):(.*)")


def is_las(source: Source) -> bool:
    return bool(
        re.search(r"^\s*~V", source.opening, re.M | re.I)
        and re.search(r"^\s*VERS\s*\.", source.opening, re.M | re.I)
    )


def read_las(source: Source, assumed_unit: str) -> list[WellPart]:
    section = ""
    header: dict[str, tuple[str, ...]] = {}
    curves: list[tuple[str, str]] = []
    values: list[float] = []
    for line, text in enumerate(source.lines, start=1):
        if text.lstrip().startswith("~"):
            section = text.lstrip()[1:2].upper()
        elif text.lstrip().startswith("#"):
            continue
        elif section == "A":
            row = [source.number(line, word) for word in text.split()]
            if (
                row
                and len(row) != len(curves)
                and not header.get("WRAP", ("",))[0].upper().startswith("Y")
            ):
                raise source.error(line, f"the row has {len(row)} values for {len(curves)} curves")
            values += row
        elif entry := _ENTRY.match(text[:500]):
            if section == "C":
                curves.append((entry[1].upper(), entry[2]))
            else:
                header[entry[1].upper()] = (entry[3].strip(), entry[4].strip())
    if not curves or not values or len(values) % len(curves):
        raise source.error(len(source.lines), "its data do not fill its curves; is it cut short?")
    data = np.reshape(values, (-1, len(curves)))
    data[data == source.number(1, header.get("NULL", ("",))[0] or "-999.25", "NULL")] = math.nan
    scale = {**METRES, "f": 0.3048}.get(compact(curves[0][1]))
    if scale is None:
        raise source.error(
            None, f"its first curve is in {quoted(curves[0][1])}, which is no unit of depth"
        )
    # LAS 1.2 puts the well's name after the colon.
    name = header.get("WELL", ("", ""))[header.get("VERS", ("2",))[0].startswith("1")]
    parts = []
    for (mnemonic, unit), column in zip(curves[1:], data.T[1:]):
        unit = compact(unit.replace("/", "per"))
        named = bool(re.search("TEM|TMP|^T$|BHT", mnemonic))
        if (unit in TEMPERATURE.units and (named or len(unit) > 1)) or (
            named and not unit and mnemonic[0] != "D"
        ):
            known = np.flatnonzero(np.isfinite(column + data[:, 0]) & (data[:, 0] >= 0))
            known = known[np.argsort(data[known, 0], kind="stable")]
            log = TemperatureLog(
                source.path.stem,
                scale * data[known, 0],
                celsius(column[known], unit or assumed_unit),
            )
            parts += [WellPart(name or source.path.stem, bool(name), str(source.path), log)] * bool(
                known.size
            )
    if not parts:
        raise source.error(
            None, f"it has no temperature curve, only {quoted(' '.join(m for m, _ in curves))}"
        )
    return parts
