"""Reads EMTF XML.

The few elements needed are found by pattern. That expands no entities, and also reads the many
archived files whose free text is not well-formed XML.
"""

from __future__ import annotations

import bisect
import html
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ...geophysics.arrays import Complexes
from ...geophysics.soundings.mt import MtSounding
from ..errors import quoted
from ..positions import stated_place
from ..source import Source
from .mt_checks import FIELD_UNITS_PER_OHM, checked
from .record import Record, TemDefaults

_ROWS, _COLUMNS = {"ex": 0, "ey": 1, "hz": 0}, {"hx": 0, "hy": 1}
_UNITS = {
    "[mv/km]/[nt]": 1.0,
    "[v/m]/[t]": 1e-3,
    "[v/m]/[a/m]": FIELD_UNITS_PER_OHM,
    "ohm": FIELD_UNITS_PER_OHM,
}


@dataclass(frozen=True)
class _Element:
    source: Source
    document: str
    line_ends: list[int]
    start: int
    end: int
    tag: str = ""

    @property
    def line(self) -> int:
        return bisect.bisect_right(self.line_ends, self.start) + 1

    @property
    def text(self) -> str:
        return html.unescape(self.document[self.start : self.end]).strip()

    def attribute(self, name: str, default: str = "") -> str:
        match = re.search(rf"""\b{name}\s*=\s*["']([^"']*)""", self.tag, re.I)
        return match[1].strip() if match else default

    def all(self, name: str) -> Iterator[_Element]:
        opening = re.compile(rf"<{re.escape(name)}(\s[^<>]{{0,500}})?(?<!/)>", re.I)
        closing = re.compile(rf"</{re.escape(name)}\s*>", re.I)
        position = self.start
        while start := opening.search(self.document, position, self.end):
            end = closing.search(self.document, start.end(), self.end)
            position = end.start() if end else self.end
            found = _Element(
                self.source, self.document, self.line_ends, start.end(), position, start[0]
            )
            if not end:
                raise self.source.error(found.line, f"<{name}> is never closed; is it cut short?")
            yield found

    def first(self, name: str) -> _Element:
        """The first such element, or an empty one."""
        absent = _Element(self.source, self.document, self.line_ends, self.start, self.start)
        return next(self.all(name), absent)

    def number(self) -> float:
        return self.source.number(self.line, self.text) if self.text else math.nan

    def matrix(self) -> Complexes:
        values = np.full((2, 2), np.nan, dtype=complex)
        for entry in self.all("Value"):
            row = _ROWS.get(entry.attribute("output").lower())
            column = _COLUMNS.get(entry.attribute("input").lower())
            parts = [self.source.number(entry.line, word) for word in entry.text.split()]
            if row is None or column is None or not 1 <= len(parts) <= 2:
                raise self.source.error(entry.line, "a Value needs an output, an input and numbers")
            values[row, column] = complex(*parts) if abs(parts[0]) < 1e30 else np.nan
        return values


def is_emtf_xml(source: Source) -> bool:
    return "<EM_TF" in source.opening


def read_emtf_xml(source: Source, _: TemDefaults) -> list[Record]:
    document = "\n".join(source.lines)
    ends = list(accumulate(len(line) + 1 for line in source.lines))
    root = _Element(source, document, ends, 0, len(document))
    periods = list(root.first("Data").all("Period"))
    if not periods:
        raise source.error(len(source.lines), "it ends with no <Period> of data; is it cut short?")
    scale = np.array([_scale(period.first("Z")) for period in periods])[:, None, None]
    impedance, variance, tipper, tipper_variance = (
        np.array([period.first(name).matrix() for period in periods])
        for name in ("Z", "Z.VAR", "T", "T.VAR")
    )
    if "-" in root.first("SignConvention").text:
        impedance, tipper = impedance.conj(), tipper.conj()
    site = root.first("Site")
    rotation = _rotation(root, site)
    sounding = MtSounding.from_arrays(
        np.array([_period(period) for period in periods]),
        impedance * scale,
        np.sqrt(np.abs(variance)) * scale,
        rotation,
        tipper[:, 0],
        np.sqrt(np.abs(tipper_variance[:, 0])),
        rotation,
    )
    x, y, height = (site.first(name) for name in ("Longitude", "Latitude", "Elevation"))
    metres = height.number() * (
        0.3048 if height.attribute("units").lower() in ("feet", "ft") else 1.0
    )
    place = stated_place(source, y.line, x.number(), y.number(), metres or math.nan, True)
    name = site.first("Id").text or source.path.stem
    return [Record(name, checked(sounding, source), source.path, place)]


def _period(period: _Element) -> float:
    value = period.source.positive(period.line, period.attribute("value"), "the period")
    return 1 / value if period.attribute("units").lower() == "hz" else value


def _scale(impedance: _Element) -> float:
    units = impedance.attribute("units").lower().replace(" ", "") or "[mv/km]/[nt]"
    if units not in _UNITS:
        raise impedance.source.error(impedance.line, f"{quoted(units)} is not a unit of impedance")
    return _UNITS[units]


def _rotation(root: _Element, site: _Element) -> float:
    """The stated frame or, for data left in the site's layout, the azimuth of Hx."""
    orientation = site.first("Orientation")
    angle = orientation.attribute("angle_to_geographic_north")
    if not angle or orientation.text.lower() == "sitelayout":
        tags = re.findall(r"<Magnetic\s[^<>]{0,500}>", root.first("InputChannels").text)
        stated = re.search(r'orientation="([^"]*)"', tags[0]) if tags else None
        angle = stated[1] if stated else "0"
    return root.source.number(orientation.line, angle, "the orientation")
