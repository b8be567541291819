"""Resistivity profiles, their model cells and drawn blocks as features."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Callable

import numpy as np
from qgis.core import QgsFeatureSource

from ..formats.stored.dc_json import decode_line, encode_line
from ..geophysics.dc.blocks import Block
from ..geophysics.dc.model import DcModel
from ..geophysics.dc.readings import DcLine, median_depth
from ..geophysics.errors import InputError
from ..geophysics.inversion.settings import RESISTIVITY_BOUNDS_OHMM
from ..geophysics.mapping.profiles import Profile
from .body_layer import drawn_polygons, stated_number
from .frames import Frame
from .vectors import Feature, Schema, line, polygon

DC_PROFILES = Schema(
    "LineString",
    {
        "name": str,
        "array": str,
        "n_data": int,
        "spacing_m": float,
        "start_m": float,
        "length_m": float,
        "source": str,
        "data": str,
    },
    ("data",),
)
CELLS = Schema(
    "Polygon",
    {
        "profile": str,
        "distance_m": float,
        "depth_m": float,
        "elevation_masl": float,
        "resistivity_ohmm": float,
        "resolution_m": float,
        "seen": bool,
        "easting_m": float,
        "northing_m": float,
        "rms": float,
        "rms_percent": float,
    },
)
FIT = Schema(
    "",
    {
        "profile": str,
        "label": str,
        **dict.fromkeys(("a_m", "b_m", "m_m", "n_m", "distance_m", "pseudo_depth_m"), float),
        **dict.fromkeys(("observed", "predicted", "observed_ohm", "predicted_ohm"), float),
        "error": float,
        "misfit_percent": float,
        "used": bool,
    },
)
_RESISTIVITY_FIELDS = ("resistivity_ohmm", "resistivity", "resistivit", "rho", "res", "ohmm")


@dataclass(frozen=True, eq=False)
class MappedLine:
    """A profile's data, and its course on the map if it has one."""

    line: DcLine
    course: Profile | None

    def between(self, start_m: float, end_m: float) -> Profile:
        """With no course, a line along the x axis stands in."""
        level = Profile(self.line.name, np.array([[0.0, 0.0], [1.0, 0.0]]))
        return (self.course or level).between(start_m, end_m)


def dc_feature(mapped: MappedLine, source: str) -> Feature:
    """The geometry runs between the outermost electrodes, and starts at the distance `start_m`."""
    own = mapped.line
    start, end = own.spread_m
    values = {
        "name": own.name,
        "array": own.array,
        "n_data": own.readings.size,
        "spacing_m": round(own.spacing_m, 2),
        "start_m": start,
        "length_m": round(end - start, 2),
        "source": source,
        "data": encode_line(own),
    }
    return Feature(mapped.course and line(mapped.between(start, end).vertices), values)


def mapped_line(feature: Feature, name: str, course: Profile | None) -> MappedLine:
    own, start = decode_line(feature.values.get("data"), name), feature.number("start_m")
    start = start if np.isfinite(start) else own.spread_m[0]
    return MappedLine(own, course and Profile(name, course.vertices, start))


def course_of(
    feature: Feature, source: QgsFeatureSource, frame: Frame, name: str
) -> Profile | None:
    paths = feature.paths()
    course = paths and Profile(name, frame.take(paths[0][:, :2], source.sourceCrs()))
    return course if course and course.length_m > 0 else None


def cell_features(model: DcModel, course: Profile | None) -> Iterator[Feature]:
    """Polygons whose x is distance and whose y is elevation, or else minus the depth."""
    cells, mesh = model.cells, model.cells.mesh
    left, right, top, bottom = cells.boxes.T
    distance, depth, seen = (left + right) / 2, (top + bottom) / 2, model.is_seen()
    elevation = mesh.ground_at(distance) - depth if len(model.line.ground) else np.nan * depth
    places = course.points_at(distance) if course else np.full((distance.size, 2), np.nan)
    whole = {"profile": model.line.name, "rms": model.rms, "rms_percent": model.rms_percent}
    for index in np.flatnonzero(cells.is_inner):
        edges = slice(cells.extent[index, 0], cells.extent[index, 1] + 2)
        ground = np.column_stack([mesh.distance_m[edges], mesh.ground_masl[edges]])
        ring = np.vstack([ground - [0, top[index]], ground[::-1] - [0, bottom[index]]])
        values = {
            "distance_m": distance[index],
            "depth_m": depth[index],
            "elevation_masl": elevation[index],
            "resistivity_ohmm": model.resistivity_ohmm[index],
            "resolution_m": None if model.resolution_m is None else model.resolution_m[index],
            "seen": seen[index],
            "easting_m": places[index, 0],
            "northing_m": places[index, 1],
        }
        yield Feature(polygon([ring]), {**whole, **values})


def fit_features(model: DcModel) -> Iterator[Feature]:
    readings = model.line.readings
    to_ohms = readings.resistance_ohm / model.observed_ohmm
    columns = {
        "label": readings.label,
        **dict(zip(("a_m", "b_m", "m_m", "n_m"), readings.electrodes_m.T)),
        "distance_m": readings.centre_m,
        "pseudo_depth_m": median_depth(readings.electrodes_m),
        "observed": model.observed_ohmm,
        "predicted": model.computed_ohmm,
        "observed_ohm": readings.resistance_ohm,
        "predicted_ohm": model.computed_ohmm * to_ohms,
        "error": model.error,
        "misfit_percent": 100 * model.misfit,
        "used": model.used,
    }
    for values in zip(*columns.values()):
        yield Feature(None, {"profile": model.line.name, **dict(zip(columns, values))})


def read_blocks(source: QgsFeatureSource, profile: str, skip: Callable[[str], None]) -> list[Block]:
    """Those of one profile, or of none in particular."""
    blocks, (lowest, highest) = [], RESISTIVITY_BOUNDS_OHMM
    for feature, name, shape in drawn_polygons(source, "profile", profile, "Block", skip):
        resistivity = stated_number(feature, name, _RESISTIVITY_FIELDS)
        if not lowest <= resistivity <= 100 * highest:
            raise InputError(f"{name} needs a resistivity_ohmm from {lowest:g} to ten million")
        blocks.append(Block(name, shape, resistivity))
    return blocks
