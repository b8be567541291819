"""The sites of a layer of stations and a layer of models, read one at a time as they are wanted."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ...algorithms.formats.stored.model_json import decode_settings
from ...algorithms.formats.stored.sounding_json import decode_sounding, encode_sounding
from ...algorithms.geophysics.arrays import Floats
from ...algorithms.geophysics.errors import InputError
from ...algorithms.geophysics.inversion.draft import Draft
from ...algorithms.geophysics.inversion.model import SiteModel
from ...algorithms.geophysics.inversion.pairing import PAIR_DISTANCE_M, pair_stations
from ...algorithms.geophysics.inversion.settings import Settings
from ...algorithms.geophysics.soundings.station import Station
from ...algorithms.gis.editing import editing
from ...algorithms.gis.frames import Frame
from ...algorithms.gis.model_layer import MODELS, model_feature, model_in
from ...algorithms.gis.station_layer import STATIONS, unique_id
from ...algorithms.gis.vectors import Feature, as_feature, centres, point

_NEIGHBOURS = 4


@dataclass(frozen=True)
class StationRow:
    """A station without its data."""

    fid: int
    station_id: str
    name: str
    method: str
    easting_m: float
    northing_m: float
    elevation_masl: float

    @property
    def is_placed(self) -> bool:
        return math.isfinite(self.easting_m)


@dataclass(frozen=True, eq=False)
class SiteRow:
    """`key` stays the same when the site gains a model, or its features get new ids."""

    key: str
    name: str
    rms: float
    place: Floats
    model_fid: int | None
    stations: tuple[StationRow, ...]


class Sites:
    """Each model, and then the stations that have none, paired as an inversion would pair them."""

    def __init__(self, stations: QgsVectorLayer | None, models: QgsVectorLayer | None) -> None:
        self._ids = [layer.id() if layer is not None else "" for layer in (stations, models)]
        listed = [_without_json(layer) if layer is not None else [] for layer in (stations, models)]
        first = int(not listed[0] and models is not None)
        layer, context = (stations, models)[first], QgsProject.instance().transformContext()
        self.frame = Frame.around(centres(listed[first]), layer.crs(), context)  # type: ignore[union-attr]
        places: list[Any] = [
            self.frame.take(centres(f), s.crs()) if s is not None else []
            for f, s in zip(listed, (stations, models))
        ]
        seen: Counter[str] = Counter()
        rows = [
            StationRow(
                f.fid,
                unique_id(f.text("station_id") or f.text("name"), seen),
                f.text("name"),
                f.text("method"),
                *place,
                f.number("elevation_m"),
            )  # type: ignore[call-arg]
            for f, place in zip(listed[0], places[0])
        ]
        known, keys = {row.station_id: row for row in rows}, Counter()  # type: ignore[var-annotated]
        self.rows: list[SiteRow] = []
        self._outlines: dict[SiteRow, SiteModel] = {}
        for feature, place in zip(listed[1], places[1]):
            ids = feature.text("station_ids").split(",")
            own = tuple(known[i] for i in ids) if set(ids) <= set(known) else ()
            key = unique_id(feature.text("station_ids") or feature.text("name"), keys)
            self.rows.append(
                SiteRow(key, feature.text("name"), feature.number("rms"), place, feature.fid, own)
            )
        modelled = {station for row in self.rows for station in row.stations}
        left = [row for row in rows if row not in modelled and row.method in ("TEM", "MT", "VES")]
        for group in pair_stations(left, PAIR_DISTANCE_M):
            key, place = (
                ",".join(s.station_id for s in group),
                np.array([group[0].easting_m, group[0].northing_m]),
            )
            self.rows.append(SiteRow(key, group[0].name, math.nan, place, None, tuple(group)))

    def places(self) -> tuple[Floats, list[SiteRow]]:
        """Every point that stands for a site, and that site."""
        pairs = [
            (place, row)
            for row in self.rows
            for place in (row.place, *(np.array([s.easting_m, s.northing_m]) for s in row.stations))
            if math.isfinite(place[0])
        ]
        return np.reshape([place for place, _ in pairs], (-1, 2)), [row for _, row in pairs]

    def stations(self, row: SiteRow) -> list[Station]:
        return [
            Station(
                s.station_id,
                s.name,
                decode_sounding(self._feature(0, s.fid).values.get("data")),
                s.easting_m,
                s.northing_m,
                s.elevation_masl,
            )
            for s in row.stations
        ]

    def draft(self, row: SiteRow) -> Draft:
        model, settings = None, Settings()
        if row.model_fid is not None:
            feature = self._feature(1, row.model_fid)
            model = model_in(feature, row.place)
            settings = decode_settings(feature.values["model"]) if model.earth else settings
        if model and model.earth and not row.stations:
            return Draft(model, settings)
        if not row.stations:
            raise InputError("it has no model, and its stations are not in the layer of stations")
        return Draft.of(self.stations(row), model, settings)

    def neighbours(self, row: SiteRow) -> list[SiteModel]:
        others = [other for other in self.rows if other is not row and other.model_fid is not None]
        apart = np.hypot(*(np.reshape([other.place for other in others], (-1, 2)) - row.place).T)
        found = []
        for other in (others[i] for i in np.argsort(apart)[:_NEIGHBOURS] if np.isfinite(apart[i])):
            try:
                if other not in self._outlines:
                    self._outlines[other] = model_in(
                        self._feature(1, other.model_fid), other.place, False
                    )
                found.append(self._outlines[other])
            except InputError:  # it says so when it is opened itself
                continue
        return [model for model in found if model.earth]

    def save_masks(
        self, row: SiteRow, stations: list[Station] | tuple[Station, ...]
    ) -> list[QgsVectorLayer]:
        """Returns the layer, if anything in it changed."""
        stored = (encode_sounding(station.sounding) for station in self.stations(row))
        texts = zip(
            row.stations, stored, (encode_sounding(station.sounding) for station in stations)
        )
        changed = {station.fid: new for station, old, new in texts if new != old}
        if changed:
            with editing(self._layer(0), STATIONS, f"Mask data of {row.name}") as edit:
                for fid, text in changed.items():
                    edit.change(fid, Feature(None, {"data": text}))
        return [self._layer(0)] if changed else []

    def save_model(self, row: SiteRow, draft: Draft, layer: QgsVectorLayer) -> None:
        values = dict(model_feature(draft.model, draft.settings).values)
        with editing(layer, MODELS, f"Save the model of {row.name}") as edit:
            if row.model_fid is None:
                edit.add(Feature(point(*self.frame.give(row.place[None], layer.crs())[0]), values))
            else:  # the name, the height and the place are the user's
                edit.change(
                    row.model_fid,
                    Feature(
                        None, {k: v for k, v in values.items() if k not in ("name", "elevation_m")}
                    ),
                )

    def _layer(self, which: int) -> QgsVectorLayer:
        layer = QgsProject.instance().mapLayer(self._ids[which])
        if layer is None:
            raise InputError("Its layer has been removed.")
        return layer

    def _feature(self, which: int, fid: int | None) -> Feature:
        return as_feature(self._layer(which).getFeature(fid))


def _without_json(layer: QgsVectorLayer) -> list[Feature]:
    names = [name.lower() for name in layer.fields().names()]
    request = QgsFeatureRequest().setSubsetOfAttributes(
        [i for i, name in enumerate(names) if name not in ("data", "model")]
    )
    return [as_feature(feature, names) for feature in layer.getFeatures(request)]
