"""Reads temperature logs from LAS 1.2, 2.0 and 3.0, wrapped or not."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.dummies import without_dummies
from ...geophysics.wording import listing
from ..errors import FormatError, quoted
from ..source import Source
from ..tables.columns import METRES, compact
from ..tables.sheets import split
from .well_depths import downward, temperature_log
from .well_parts import MEASURED, SUBSEA, WellPart, datum_of
from .words import NOT_OF_THE_GROUND, TEMPERATURE, celsius, measurable

__all__ = ["is_las", "read_las"]


# The format allows no blank in a unit, and "DEG F" is common all the same.
_ENTRY = re.compile(r"\s*([^.]*?)\s*\.((?:(?:deg(?:rees?)?|°) [CFK]\b)|[^\s:]*)\s*(.*):(.*)", re.I)
_LENGTHS = {**METRES, "f": 0.3048, "1in": 0.00254}
_DELIMITERS = {"COMMA": ",", "TAB": "\t"}
_OF_THE_TOOL = re.compile(
    r"(I|IN|INT|TOOL|TL|CART|ELEC|CPU|AIR|AMB|DIFF?|GRAD)_?TE?MP?\d*|TE?MP?_?INT?"
)


@dataclass(frozen=True)
class _Curve:
    mnemonic: str
    unit: str
    description: str

    @property
    def is_temperature(self) -> bool:
        is_named = bool(re.search("TEM|TMP|^T$|BHT", self.mnemonic))
        if self.unit:
            is_called = is_named or "temp" in self.description.lower()
            return self.unit in TEMPERATURE.units and (is_called or len(self.unit) > 1)
        return is_named and self.mnemonic[0] != "D"

    @property
    def is_of_the_hole(self) -> bool:
        said = compact(
            re.sub(r"(?i)inside (the )?(casing|hole|well|pipe|tubing)", "", self.description)
        )
        is_other = re.search(NOT_OF_THE_GROUND.partition("|err")[0], said)
        return not (is_other or _OF_THE_TOOL.fullmatch(self.mnemonic))


@dataclass
class _Data:
    """One section of data. Only the first curve, depths and temperatures are kept as numbers."""

    title: str
    curves: list[_Curve]
    values: array[float] = field(default_factory=lambda: array("d"))

    def columns(self) -> Floats:
        return np.frombuffer(self.values).reshape(-1, len(self.curves)).T


def is_las(source: Source) -> bool:
    return bool(
        re.search(r"^\s*~V", source.opening, re.M | re.I)
        and re.search(r"^\s*VERS\s*\.", source.opening, re.M | re.I)
    )


def read_las(source: Source, assumed_unit: str) -> list[WellPart]:
    header, sections = _sections(source)
    logged = [s for s in sections if s.values and any(c.is_temperature for c in s.curves[1:])]
    if not any(section.values for section in sections):
        raise source.error(source.line_count, "it ends with no data; is it cut short?")
    # LAS 1.2 puts the well's name after the colon.
    name = header.get("WELL", ("", ""))[header.get("VERS", ("2",))[0].startswith("1")]
    null = source.number(1, header.get("NULL", ("",))[0] or "-999.25", "NULL")
    parts = [part for data in logged for part in _logs(source, data, name, null, assumed_unit)]
    if not parts:
        found = " ".join(curve.mnemonic for section in sections for curve in section.curves)
        raise source.error(None, f"it has no temperature curve, only {quoted(found)}")
    if others := [
        section.title for section in sections if section.values and section not in logged
    ]:
        source.warn(None, f"sections with no temperature are not read: {listing(others)}")
    return parts


def _sections(source: Source) -> tuple[dict[str, tuple[str, str]], list[_Data]]:
    """The header's values and descriptions, and the data. LAS 3 may have several sets of them."""
    header: dict[str, tuple[str, str]] = {}
    definitions: dict[str, list[_Curve]] = {}
    sections: list[_Data] = []
    target: list[_Curve] | _Data | None = None
    lines = (text for block in source.line_blocks() for text in block)
    for line, text in enumerate(map(str.strip, lines), start=1):
        if text.startswith("~"):
            title, _, defined = (part.strip().upper() for part in text[1:].partition("|"))
            is_v3 = header.get("VERS", ("2",))[0].startswith("3")
            word, target = (title.split() or [""])[0], None
            if "_DATA" in word or (word[:1] == "A" and not (is_v3 and "_" in word)):
                last = list(definitions.values())[-1:] or [[]]
                curves = definitions.get((defined.split() or [""])[0], last[0])
                sections.append(target := _Data(text[1:].partition("|")[0].strip(), curves))
            elif "_DEFINITION" in word or (word[:1] == "C" and not (is_v3 and "_" in word)):
                target = definitions[word] = []
        elif not text or text.startswith("#"):
            continue
        elif isinstance(target, _Data):
            _add_row(source, line, text, target, header)
        elif entry := _ENTRY.match(re.sub(r"\{[^{}]*\}", "", text[:500])):
            mnemonic, unit, value, description = (part.strip() for part in entry.groups())
            if target is None:
                header.setdefault(mnemonic.upper(), (value, description))
            else:
                target.append(
                    _Curve(mnemonic.upper(), compact(unit.replace("/", "per")), description)
                )
    for data in sections:
        if data.curves and (rest := len(data.values) % len(data.curves)):
            source.warn(source.line_count, "its last depth lacks some values; is it cut short?")
            del data.values[-rest:]
    return header, sections


def _add_row(
    source: Source, line: int, text: str, data: _Data, header: dict[str, tuple[str, str]]
) -> None:
    """A bad row costs that depth alone, unless rows are wrapped and the rest would shift."""
    if not data.curves:
        raise source.error(line, "no section above names the curves of these data")
    delimiter = _DELIMITERS.get(header.get("DLM", ("",))[0].upper())
    words = split(text, delimiter) if delimiter else re.findall(r'"[^"]*"|\S+', text)
    is_wrapped = header.get("WRAP", ("",))[0].upper().startswith("Y")
    if len(words) != len(data.curves) and not is_wrapped:
        cause = f"the row has {len(words)} values for {len(data.curves)} curves"
        source.skip(line, source.error(line, cause))
        return
    for word in words:
        index, value = len(data.values) % len(data.curves), math.nan
        try:
            value = source.number(line, word.replace(",", ".") or "nan")
        except FormatError as error:
            if not index or data.curves[index].is_temperature:  # another curve may hold text
                source.skip(line, error)
        data.values.append(value)


def _depths(source: Source, data: _Data, null: float) -> tuple[Floats, str]:
    """The index; or another curve of depth, where the index is time or is not along the hole."""
    lengths = [
        (index, *datum_of(curve.mnemonic if index else f"{curve.mnemonic} {curve.description}"))
        for index, curve in enumerate(data.curves)
        if curve.unit in _LENGTHS
        and (not index or re.fullmatch("DEPTH?|MD|TVD(SS)?", curve.mnemonic))
    ]
    if not lengths:
        unit = quoted(data.curves[0].unit)
        raise source.error(None, f"its first curve is in {unit}, which is no unit of depth")
    index, datum, sign = min(lengths, key=lambda found: found[1] != MEASURED)
    column = data.columns()[index]
    depth, dummies = without_dummies(np.where(column == null, np.nan, column))
    for dummy in dummies:
        source.warn(None, f"a depth of {dummy:g} is taken as no value")
    depth = sign * _LENGTHS[data.curves[index].unit] * depth
    return depth if datum == SUBSEA else downward(depth, partial(source.warn, None)), datum


def _logs(source: Source, data: _Data, well: str, null: float, assumed: str) -> Iterator[WellPart]:
    (depth, datum), warn = _depths(source, data, null), partial(source.warn, None)
    found = [pair for pair in zip(data.curves[1:], data.columns()[1:]) if pair[0].is_temperature]
    own = [pair for pair in found if pair[0].is_of_the_hole]
    if others := [curve.mnemonic for curve, _ in found if not curve.is_of_the_hole]:
        if not own:
            raise source.error(None, f"{listing(others)} is not the temperature of the hole")
        warn(f"curves that are not the temperature of the hole are left out: {listing(others)}")
    if len(own) > 1:
        warn(
            f"each of {listing([curve.mnemonic for curve, _ in own])} is read as a log of the hole"
        )
    for curve, column in own:
        if not curve.unit:
            warn(
                f"{curve.mnemonic} has no unit, so °{assumed.upper()} is assumed. Set "
                "TEMPERATURE_UNIT"
            )
        written = np.where(column == null, np.nan, column)
        values, wrong = measurable(celsius(written, curve.unit or assumed), written)
        for value in wrong[:5]:
            warn(f"{value:.10g} in {curve.mnemonic} is no temperature, and is taken as no value")
        name = source.path.stem + (f" {curve.mnemonic}" if len(own) > 1 else "")
        if log := temperature_log(name, depth, values, datum, warn):
            yield WellPart(well or source.path.stem, bool(well), str(source.path), log, datum)
