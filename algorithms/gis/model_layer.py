"""Models as features."""

from __future__ import annotations

from typing import Callable

from qgis.core import QgsCoordinateTransformContext, QgsFeatureSource

from ..formats.stored.model_json import decode_model, encode_model
from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..geophysics.inversion.model import SiteModel
from ..geophysics.inversion.settings import Settings
from .frames import Frame
from .vectors import Feature, Schema, centres, point, read_features

MODELS = Schema(
    "Point",
    {
        "name": str,
        "stations": str,
        "methods": str,
        "elevation_m": float,
        "rms": float,
        "static_shift": float,
        "shift_source": str,
        "doi_m": float,
        "status": str,
        "station_ids": str,
        "model": str,
    },
    ("model",),
)


def site_values(model: SiteModel) -> dict[str, object]:
    """The fields with which every layer of sites starts."""
    return {
        "name": model.name,
        "stations": ",".join(model.station_names),
        "methods": ",".join(model.methods),
        "elevation_m": model.elevation_masl,
    }


def model_feature(model: SiteModel, settings: Settings | None = None) -> Feature:
    return Feature(
        point(model.easting_m, model.northing_m),
        {
            **site_values(model),
            "rms": model.rms,
            "static_shift": model.static_shift,
            "shift_source": model.shift_source or None,
            "doi_m": model.doi_m,
            "status": model.status,
            "station_ids": ",".join(model.station_ids),
            "model": encode_model(model, settings),
        },
    )


def read_models(
    source: QgsFeatureSource, context: QgsCoordinateTransformContext, skip: Callable[[str], None]
) -> tuple[list[SiteModel], Frame]:
    """The sites in a metric frame, those without a model too. `skip` is told of damaged ones."""
    features = read_features(source, ("model",), "Invert soundings or Import models")
    places = centres(features)
    frame = Frame.around(places, source.sourceCrs(), context)
    models = []
    for feature, place in zip(features, frame.take(places, source.sourceCrs())):
        try:
            models.append(model_in(feature, place))
        except InputError as error:
            skip(f"Site {feature.name}: {error}.")
    return models, frame


def model_in(feature: Feature, place: Floats, with_fit: bool = True) -> SiteModel:
    ids, names, methods = (
        tuple(filter(None, feature.text(field).split(",")))
        for field in ("station_ids", "stations", "methods")
    )
    site = SiteModel(
        feature.name,
        None,
        "",
        float(place[0]),
        float(place[1]),
        feature.number("elevation_m"),
        feature.number("doi_m"),
        ids,
        names,
        methods,
        feature.text("status"),
        feature.number("rms"),
        static_shift=feature.number("static_shift"),
        shift_source=feature.text("shift_source"),
    )
    return decode_model(feature.values["model"], site, with_fit) if feature.text("model") else site
