"""Stations as features."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Callable

from qgis.core import QgsCoordinateTransformContext, QgsFeatureSource

from ..formats.soundings.record import Record
from ..formats.stored.sounding_json import decode_sounding, encode_sounding
from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..geophysics.soundings.station import Station
from .frames import Frame
from .vectors import Feature, Schema, centres, point, read_features

STATIONS = Schema(
    "Point",
    {
        "name": str,
        "method": str,
        "elevation_m": float,
        "n_data": int,
        "source": str,
        "station_id": str,
        "data": str,
    },
    ("data",),
)


def station_features(records: Sequence[Record], positions: Floats) -> Iterator[Feature]:
    """`positions` (n, 3) are easting, northing and elevation.

    An id comes from the name and the data, so importing the same files again gives the same ids.
    """
    seen: Counter[str] = Counter()
    for record, (easting, northing, elevation) in zip(records, positions):
        data = encode_sounding(record.sounding)
        digest = hashlib.sha256((record.name + data).encode(errors="replace")).hexdigest()[:12]
        yield Feature(
            point(easting, northing),
            {
                "name": record.name,
                "method": record.sounding.method,
                "elevation_m": elevation,
                "n_data": record.sounding.size,
                "source": str(record.path),
                "station_id": unique_id(digest, seen),
                "data": data,
            },
        )


def read_stations(
    source: QgsFeatureSource, context: QgsCoordinateTransformContext, skip: Callable[[str], None]
) -> tuple[list[Station], list[Feature], Frame]:
    """The stations in a metric frame, each with its feature. `skip` is told of damaged ones."""
    features = read_features(source, ("data",), "Import soundings")
    places = centres(features)
    frame = Frame.around(places, source.sourceCrs(), context)
    stations, kept = [], []
    seen: Counter[str] = Counter()
    for feature, (easting, northing) in zip(
        features, frame.take(places, source.sourceCrs()).tolist()
    ):
        name = feature.name
        try:
            sounding = decode_sounding(feature.values.get("data"))
        except InputError as error:
            skip(f"Station {name}: {error}.")
            continue
        identity = unique_id(feature.text("station_id") or name, seen)  # a merge may repeat one
        stations.append(
            Station(identity, name, sounding, easting, northing, feature.number("elevation_m"))
        )
        kept.append(feature)
    return stations, kept, frame


def unique_id(identity: str, seen: Counter[str]) -> str:
    seen[identity] += 1
    return identity if seen[identity] == 1 else f"{identity}-{seen[identity]}"
