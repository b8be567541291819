"""Between a line that is drawn on the map and the line layers of the project."""

from __future__ import annotations

from itertools import count

import numpy as np
from qgis.core import QgsFeatureRequest, QgsPointXY, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas

from ..algorithms.geophysics.arrays import Floats
from ..algorithms.geophysics.errors import InputError
from ..algorithms.geophysics.mapping.profiles import Profile
from ..algorithms.gis.editing import editing, scratch_layer
from ..algorithms.gis.frames import Frame
from ..algorithms.gis.profile_layer import PROFILES, profile_feature, profile_name
from ..algorithms.gis.styles.soundings import style_profiles
from ..algorithms.gis.vectors import Feature, as_feature, line, read_features
from .layer_choice import LayerChoice, field_names, has_geometry
from .map_marks import to_pixels
from .map_tools import REACH, MapLine


def is_profile_layer(layer: QgsVectorLayer) -> bool:
    return has_geometry("Line")(layer) and field_names(layer) - {"fid"} == set(PROFILES.fields)


def in_frame(drawn: MapLine | None, frame: Frame) -> Profile | None:
    """None for no line, or one that has no length yet."""
    if drawn is None:
        return None
    vertices = frame.take(drawn.vertices, drawn.crs)
    vertices = vertices[np.r_[True, np.any(np.diff(vertices, axis=0) != 0, axis=1)]]
    profile = Profile(drawn.name, vertices)
    return profile if np.isfinite(vertices).all() and profile.length_m >= 1 else None


def first_line(layer: QgsVectorLayer | None) -> MapLine | None:
    features = layer.getFeatures(QgsFeatureRequest().setLimit(1)) if layer is not None else ()
    for feature in map(as_feature, features):
        for path in feature.paths():
            return MapLine(path[:, :2], layer.crs(), profile_name(feature))  # type: ignore[union-attr]
    return None


def line_at(canvas: QgsMapCanvas, point: QgsPointXY, pixel: Floats) -> MapLine:
    """The line under the mouse in any layer that shows. One of a profile layer comes first."""
    reach, found = REACH * canvas.mapUnitsPerPixel(), []
    around = QgsRectangle(
        point.x() - reach, point.y() - reach, point.x() + reach, point.y() + reach
    )
    for layer in filter(has_geometry("Line"), canvas.layers()):
        request = QgsFeatureRequest(canvas.mapSettings().mapToLayerCoordinates(layer, around))
        for feature in map(as_feature, layer.getFeatures(request)):
            for path in feature.paths():
                apart = Profile("", to_pixels(canvas, path[:, :2], layer.crs())).project(
                    pixel[None]
                )[1][0]
                drawn = MapLine(path[:, :2], layer.crs(), profile_name(feature))
                if apart <= REACH:
                    found.append(
                        (not is_profile_layer(layer), "level" in feature.values, apart, drawn)
                    )
    if not found:
        raise InputError("There is no line there. Click on one in a layer that shows.")
    return min(found, key=lambda entry: entry[:3])[3]


def keep_line(choice: LayerChoice, profile: Profile, frame: Frame) -> str:
    """Put it in the chosen layer, or a new one. Returns its name, which no other line there has."""
    if choice.layer is None:
        choice.choose(scratch_layer("Section lines", PROFILES, frame.crs, style_profiles, None))
    layer = choice.layer
    vertices, taken = frame.give(profile.vertices, layer.crs()), set()
    for feature in read_features(layer):
        taken.add(profile_name(feature))
        paths = [path[:, :2] for path in feature.paths() if len(path) == len(vertices)]
        if profile_name(feature) and any(
            np.abs(frame.take(p, layer.crs()) - profile.vertices).max() < 0.01 for p in paths
        ):
            return profile_name(feature)
    numbered = (f"{profile.name or 'Line'} {number}" for number in count(1 + bool(profile.name)))
    name = (
        profile.name
        if profile.name and profile.name not in taken
        else next(n for n in numbered if n not in taken)
    )
    with editing(layer, PROFILES, f"Keep line {name}") as edit:
        edit.add(Feature(line(vertices), {**profile_feature(profile).values, "name": name}))
    return name
