"""Reads EMTF XML."""

from __future__ import annotations

import math

import numpy as np

from ...geophysics.arrays import Complexes
from ...geophysics.soundings.mt import MtSounding
from ..errors import quoted
from ..positions import stated_place
from ..source import Source
from ..xml_text import Element, document_of, has_element
from .mt_checks import FIELD_UNITS_PER_OHM, checked
from .record import Record, TemDefaults

__all__ = ["is_emtf_xml", "read_emtf_xml"]


_ROWS, _COLUMNS = {"ex": 0, "ey": 1, "hz": 0}, {"hx": 0, "hy": 1}
_UNITS = {
    "[mv/km]/[nt]": 1.0,
    "[v/m]/[t]": 1e-3,
    "[v/m]/[a/m]": FIELD_UNITS_PER_OHM,
    "ohm": FIELD_UNITS_PER_OHM,
}


def _matrix(element: Element) -> Complexes:
    values = np.full((2, 2), np.nan, dtype=complex)
    for entry in element.each("Value"):
        row = _ROWS.get(entry.attribute("output").lower())
        column = _COLUMNS.get(entry.attribute("input").lower())
        parts = [element.source.number(entry.line, word) for word in entry.text.split()]
        if row is None or column is None or not 1 <= len(parts) <= 2:
            raise element.source.error(entry.line, "a Value needs an output, an input and numbers")
        values[row, column] = complex(*parts) if abs(parts[0]) < 1e30 else np.nan
    return values


def is_emtf_xml(source: Source) -> bool:
    return has_element(source, "EM_TF")


def read_emtf_xml(source: Source, _: TemDefaults) -> list[Record]:
    roots = list(document_of(source).all("EM_TF"))
    if not roots:
        raise source.error(None, "its <EM_TF> is not the file's own element")
    return [_record(source, root) for root in roots]


def _record(source: Source, root: Element) -> Record:
    """The remote reference has a <Site> too, deeper down, so each element is taken by its path."""
    periods = root.child("Data").each("Period")
    if not periods:
        raise source.error(len(source.lines), "it ends with no <Period> of data; is it cut short?")
    scale = np.array([_scale(period.child("Z")) for period in periods])[:, None, None]
    impedance, variance, tipper, tipper_variance = (
        np.array([_matrix(period.child(name)) for period in periods])
        for name in ("Z", "Z.VAR", "T", "T.VAR")
    )
    convention = root.child("ProcessingInfo", "SignConvention").text
    if "-" in (convention or root.child("SignConvention").text):
        impedance, tipper = impedance.conj(), tipper.conj()
    site = root.child("Site")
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
    name = site.child("Id").text or source.path.stem
    return Record(name, checked(sounding, source), source.path, place)


def _period(period: Element) -> float:
    value = period.source.positive(period.line, period.attribute("value"), "the period")
    return 1 / value if period.attribute("units").lower() == "hz" else value


def _scale(impedance: Element) -> float:
    units = impedance.attribute("units").lower().replace(" ", "") or "[mv/km]/[nt]"
    if units not in _UNITS:
        raise impedance.source.error(impedance.line, f"{quoted(units)} is not a unit of impedance")
    return _UNITS[units]


def _rotation(root: Element, site: Element) -> float:
    """The stated frame or, for data left in the site's layout, the azimuth of Hx."""
    orientation = site.first("Orientation")
    angle = orientation.attribute("angle_to_geographic_north")
    if not angle or orientation.text.lower() == "sitelayout":
        layout = root.child("SiteLayout") if root.each("SiteLayout") else root
        coils = layout.child("InputChannels").each("Magnetic")
        coils.sort(key=lambda coil: coil.attribute("name").lower() != "hx")
        angle = (coils[0].attribute("orientation") if coils else "") or "0"
    return root.source.number(orientation.line, angle, "the orientation")
