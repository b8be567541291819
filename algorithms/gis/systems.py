"""What a coordinate system says of its units and its UTM zone, for the readers of tables."""

from __future__ import annotations

import math
import re

from qgis.core import QgsCoordinateReferenceSystem, QgsUnitTypes

from ..formats.source import SystemFacts
from .frames import is_undefined, to_wkt

_VERTICAL = re.compile(r'VERT(?:CRS|_CS)\[.*?UNIT\["[^"]*",\s*([\d.eE+-]+)', re.S)


def facts_of(crs: QgsCoordinateReferenceSystem) -> SystemFacts:
    if is_undefined(crs):
        return SystemFacts()
    zone = re.search(r"\+proj=utm\b.*\+zone=(\d+)", crs.toProj())
    metres = QgsUnitTypes.decodeDistanceUnit("meters")[0]
    return SystemFacts(
        math.nan
        if crs.isGeographic()
        else QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), metres),
        height_unit_m(to_wkt(crs)),
        int(zone[1]) if zone else 0,
        "+south" in crs.toProj(),
    )


def height_unit_m(wkt: str) -> float:
    """Of a compound system's vertical part; negative if it counts depth, and NaN if it has none."""
    vertical = _VERTICAL.search(wkt)
    if not vertical:
        return math.nan
    is_depth = re.search(r'AXIS\["[^"]*",\s*down', wkt[vertical.start() :], re.I)
    return float(vertical[1]) * (-1 if is_depth else 1)


def utm_zone(
    number: int, is_south: bool, like: QgsCoordinateReferenceSystem
) -> QgsCoordinateReferenceSystem:
    """On the datum of `like` if that is a UTM zone too, and otherwise on WGS 84."""
    own = facts_of(like)
    if not own.zone or "+datum=WGS84" in like.toProj():
        return QgsCoordinateReferenceSystem(f"EPSG:{(32700 if is_south else 32600) + number}")
    # The zones of one datum are mostly numbered in a row, and only a code brings its shifts.
    code = re.fullmatch(r"EPSG:(\d+)", like.authid())
    beside = QgsCoordinateReferenceSystem(
        f"EPSG:{int(code[1]) + number - own.zone}" if code else ""
    )
    is_same_datum = beside.description().partition("/")[0] == like.description().partition("/")[0]
    if is_same_datum and (facts_of(beside).zone, facts_of(beside).is_south) == (number, is_south):
        return beside
    plain = re.sub(r"\+zone=\d+| \+south", "", like.toProj())
    return QgsCoordinateReferenceSystem.fromProj(
        f"{plain} +zone={number}" + (" +south" if is_south else "")
    )
