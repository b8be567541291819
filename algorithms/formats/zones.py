"""The coordinate system that each row of a table names, by an EPSG code or a UTM zone."""

from __future__ import annotations

import re

from ..geophysics.arrays import Floats
from .errors import quoted
from .source import SystemFacts
from .tables.cells import filled_down, is_empty
from .tables.columns import Column, compact
from .tables.table import Field, Table

__all__ = ["EPSG", "UTM_PREFIX", "systems_in"]


EPSG = Column("epsg", "epsg epsgcode crs srid", is_text=True)
# A zone on the user's datum, or else on WGS 84, is named as in UTM:36S.
UTM_PREFIX = "UTM:"

_ZONE = Column("zone", "", is_text=True)
_TITLE = re.compile(r"(utm)?(zone|zona|huso|fuseau)(utm)?(no|nr|number)?|utm|gridzone")
_CELL = re.compile(r"(?:wgs84)?(?:utm)?(?:zone)?0?(\d\d?)(?:\.0)?(north|south|[c-x]?)")
_BAND_S_M = (3_540_000, 4_440_000)  # 32° to 40° north


def systems_in(table: Table, northing: Floats) -> list[str]:
    """Of the x and y of each row; empty where the user's system holds."""
    codes, zones = table.texts(EPSG), _zones(table, northing)
    named = {text: _epsg(table, text) for text in set(codes)}
    return [named[code] or zone for code, zone in zip(codes, zones)]


def _epsg(table: Table, text: str) -> str:
    code = re.fullmatch(r"(?:epsg:?\s*)?(\d{4,6})(?:\.0)?", text.lower())
    if not code and not is_empty(text):
        table.source.warn(table.heading.line, f"{quoted(text)} is no EPSG code, and is not used")
    return f"EPSG:{code[1]}" if code else ""


def _zones(table: Table, northing: Floats) -> list[str]:
    chosen = table.source.options.system("")
    for index, title in enumerate(table.heading.cells):
        if not _TITLE.fullmatch(compact(title)):
            continue
        stated = {
            text: _CELL.fullmatch("".join(text.lower().split()))
            for text in {row.cell(index) for row in table.all_rows[:2000]}
            if not is_empty(text)
        }
        found = [(int(m[1]), m[2]) for m in stated.values() if m and 1 <= int(m[1]) <= 60]
        # A bare "zone" may as well number the areas of a field.
        is_near = all(abs(number - chosen.zone) <= 1 or letter >= "e" for number, letter in found)
        is_utm = "utm" in compact(title) or (is_near and (chosen.zone or all(z[1] for z in found)))
        if found and is_utm and 2 * len(found) > len(stated):
            texts = filled_down(table.with_field(_ZONE, Field(title, "", index)).texts(_ZONE))
            keys = list(
                zip(texts, ((northing > _BAND_S_M[0]) & (northing < _BAND_S_M[1])).tolist())
            )
            systems = {key: _zone(table, *key, chosen) for key in set(keys)}
            return [systems[key] for key in keys]
    return [""] * len(table.rows)


def _zone(table: Table, text: str, may_be_band_s: bool, chosen: SystemFacts) -> str:
    """The letter is a band of latitude, of which C to M are south; or else a hemisphere."""
    match = _CELL.fullmatch("".join(text.lower().split()))
    if not match or not 1 <= int(match[1]) <= 60:
        table.source.warn(None, f"{quoted(text)} is no UTM zone, and is not used")
        return ""
    number, letter = int(match[1]), match[2]
    if not letter and not chosen.zone:
        table.source.warn(None, f"UTM zone {number} names no hemisphere. Set SOURCE_CRS")
        return ""
    is_south = letter == "south" or "c" <= letter <= "m"
    if not letter or (letter == "s" and may_be_band_s and chosen.zone):
        is_south = chosen.is_south
    elif letter == "s":
        is_south = not may_be_band_s
        if may_be_band_s:
            cause = (
                f"zone {number}S is read as the band at 32° to 40° north. If not, set SOURCE_CRS"
            )
            table.source.warn(None, cause)
    is_chosen = (number, is_south) == (chosen.zone, chosen.is_south)
    return "" if is_chosen else f"{UTM_PREFIX}{number}{'NS'[is_south]}"
