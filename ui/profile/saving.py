"""Puts a line's bodies and dyke picks into layers."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer

from ...algorithms.gis.body_layer import BODIES, body_feature, read_bodies
from ...algorithms.gis.dyke_layers import PICKS, Magnetism, pick_features
from ...algorithms.gis.editing import editing, scratch_layer
from ...algorithms.gis.records import Record
from ...algorithms.gis.styles.magnetics import style_bodies, style_picks
from ...algorithms.gis.vectors import Feature, point
from ...algorithms.toolbox.grids.observed_profile import ObservedProfile
from ..layer_choice import LayerChoice
from .state import Sketch


def stored_sketch(layer: QgsVectorLayer | None, line: str) -> Sketch:
    bodies = read_bodies(layer, line, lambda message: None) if layer is not None else {}
    return Sketch(tuple(bodies.values()), tuple(bodies))


def save_bodies(choice: LayerChoice, line: str, sketch: Sketch, record: Record) -> None:
    """The line's bodies become these. A body keeps its feature, and so its other fields."""
    if choice.layer is None:
        choice.choose(
            scratch_layer(
                "Bodies",
                BODIES,
                QgsCoordinateReferenceSystem(),
                style_bodies,
                record,
                visible=False,
            )
        )
    stored = set(stored_sketch(choice.layer, line).fids)
    with editing(choice.layer, BODIES, f"Save the bodies of line {line}") as edit:
        for body, fid in zip(sketch.bodies, sketch.fids):
            if fid is not None and fid in stored:
                edit.change(fid, body_feature(body, line))
            else:
                edit.add(body_feature(body, line))
        for fid in stored - set(sketch.fids):
            edit.delete(fid)  # type: ignore[arg-type]


def save_picks(
    choice: LayerChoice, seen: ObservedProfile, sketch: Sketch, magnetism: Magnetism, record: Record
) -> None:
    if choice.layer is None:
        choice.choose(scratch_layer("Dyke picks", PICKS, seen.frame.crs, style_picks, record))
    with editing(choice.layer, PICKS, f"Save the dykes of line {seen.name}") as edit:
        for survey in sketch.dykes:
            for pick, feature in zip(survey.picks, pick_features(survey, magnetism)):
                place = seen.frame.give(pick.place[None], choice.layer.crs())[0]
                edit.add(Feature(point(*place), {**feature.values, "line": seen.name}))
