"""2D bodies as polygons whose x is distance along a profile and whose y is elevation."""

from __future__ import annotations

import math
from typing import Callable

from qgis.core import QgsFeatureSource, QgsGeometry
from shapely import wkb
from shapely.geometry import MultiPolygon
from shapely.validation import make_valid

from ..formats.tables.cells import parse_number
from ..geophysics.errors import InputError
from ..geophysics.magnetics.directions import Direction
from ..geophysics.potential.polygons import Body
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


def read_bodies(
    source: QgsFeatureSource, line: str, skip: Callable[[str], None]
) -> tuple[list[Body], list[bool]]:
    """The bodies of one line, or of none in particular, and whether each may be solved for."""
    bodies, free = [], []
    for number, feature in enumerate(read_features(source), start=1):
        name = feature.text("name") or f"Body {number}"
        if line and feature.text("line") not in ("", line):
            continue
        shape = feature.geometry and make_valid(
            wkb.loads(bytes(QgsGeometry(feature.geometry.constGet().segmentize()).asWkb()))
        )
        if not shape or not shape.area:
            skip(f"{name} is not a polygon with an area.")
            continue
        susceptibility, remanence, inclination, declination, density = (
            _property(feature, name, (field, *others)) for field, others in _PROPERTIES.items()
        )
        if math.isnan(inclination) != math.isnan(declination):
            raise InputError(
                f"{name} needs both an inclination and a declination for its remanence, or neither."
            )
        parts = [
            p
            for part in getattr(shape, "geoms", [shape])
            for p in getattr(part, "geoms", [part])
            if p.area
        ]
        direction = None if math.isnan(inclination) else Direction(inclination, declination)
        known = (
            0.0 if math.isnan(value) else value for value in (susceptibility, remanence, density)
        )
        bodies.append(
            Body(name, MultiPolygon(parts), next(known), next(known), direction, next(known))
        )
        free.append(feature.text("fixed").lower() not in ("true", "1", "yes"))
    return bodies, free


def _property(feature: Feature, body: str, names: tuple[str, ...]) -> float:
    name = next((name for name in names if name in feature.values), names[0])
    try:
        return parse_number(feature.text(name))
    except ValueError as error:
        raise InputError(f'{body}: "{feature.text(name)}" under {name} {error}.') from None


def body_feature(body: Body, line: str, is_free: bool, error: float) -> Feature:
    geometry = QgsGeometry.fromWkt(body.outline.wkt)
    geometry.convertToMultiType()
    values = {
        **vars(body),
        "line": line or None,
        "remanence_inc_deg": body.remanence and body.remanence.inclination_deg,
        "remanence_dec_deg": body.remanence and body.remanence.declination_deg,
        "fixed": not is_free,
        "error": error,
    }
    return Feature(geometry, values)
