"""2D bodies as polygons whose x is distance along a profile and whose y is elevation."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from typing import Callable

import numpy as np
from qgis.core import QgsFeatureSource, QgsGeometry
from shapely import wkb
from shapely.geometry.base import BaseGeometry

from ..formats.tables.cells import parse_number
from ..geophysics.errors import InputError
from ..geophysics.magnetics.directions import Direction
from ..geophysics.potential.polygons import Body, untangled
from .vectors import Feature, Schema, read_features

# Each field, and the names that it may have. A shapefile cuts names to ten letters.
_PROPERTIES = {
    "susceptibility_si": ("susceptibility", "susceptibi", "susc", "k"),
    "remanence_am": (
        "remanence",
        "remanence_",
        "magnetisation_am",
        "magnetisation",
        "magnetization",
    ),
    "remanence_inc_deg": ("remanence_inc", "mag_inc_deg", "inclination", "inclinatio", "inc"),
    "remanence_dec_deg": ("remanence_dec", "mag_dec_deg", "declination", "declinatio", "dec"),
    "density_kgm3": ("density", "density_kg", "density_contrast"),
}
BODIES = Schema(
    "MultiPolygon",
    {"name": str, "line": str, **dict.fromkeys(_PROPERTIES, float), "fixed": bool, "error": float},
)


def drawn_polygons(
    source: QgsFeatureSource, field: str, line: str, noun: str, skip: Callable[[str], None]
) -> Iterator[tuple[Feature, str, BaseGeometry]]:
    """Each with its name and its outline, unless its `field` names another line."""
    for number, feature in enumerate(read_features(source), start=1):
        name = feature.text("name") or f"{noun} {number}"
        if line and feature.text(field) not in ("", line):
            continue
        straight = feature.geometry and QgsGeometry(feature.geometry.constGet().segmentize())
        shape = straight and untangled(wkb.loads(bytes(straight.asWkb())))
        if not shape or not shape.area:
            skip(f"{name} is not a polygon with an area.")
            continue
        yield feature, name, shape


def read_bodies(
    source: QgsFeatureSource, line: str, skip: Callable[[str], None]
) -> dict[int, Body]:
    """The bodies of one line, or of none in particular, by the ids of their features."""
    bodies = {}
    for feature, name, shape in drawn_polygons(source, "line", line, "Body", skip):
        susceptibility, remanence, inclination, declination, density = (
            stated_number(feature, name, (field, *others)) for field, others in _PROPERTIES.items()
        )
        if math.isnan(inclination) != math.isnan(declination):
            raise InputError(
                f"{name} needs both an inclination and a declination for its remanence, or neither."
            )
        direction = None if math.isnan(inclination) else Direction(inclination, declination)
        susceptibility, remanence, density = np.nan_to_num(
            [susceptibility, remanence, density]
        ).tolist()
        is_fixed = feature.text("fixed").lower() in ("true", "1", "yes")
        bodies[feature.fid] = Body(
            name, shape, susceptibility, remanence, direction, density, is_fixed
        )
    return bodies


def is_body_layer(fields: Collection[str]) -> bool:
    """From a polygon layer's field names, in lower case."""
    return any(
        name in fields
        for field in ("susceptibility_si", "remanence_am", "density_kgm3")
        for name in (field, _PROPERTIES[field][0])
    )


def stated_number(feature: Feature, body: str, names: tuple[str, ...]) -> float:
    name = next((name for name in names if name in feature.values), names[0])
    try:
        return parse_number(feature.text(name))
    except ValueError as error:
        raise InputError(f'{body}: "{feature.text(name)}" under {name} {error}.') from None


def body_feature(body: Body, line: str, error: float = math.nan) -> Feature:
    geometry = QgsGeometry.fromWkt(body.outline.wkt)
    geometry.convertToMultiType()
    values = {
        **vars(body),
        "line": line or None,
        "remanence_inc_deg": body.remanence and body.remanence.inclination_deg,
        "remanence_dec_deg": body.remanence and body.remanence.declination_deg,
        "fixed": body.is_fixed,
        "error": error,
    }
    return Feature(geometry, values)
