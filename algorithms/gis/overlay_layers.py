"""Structures, observations and wells as features."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable

import numpy as np
from qgis.core import QgsFeatureSource

from ..formats.stored.well_json import decode_well, encode_well
from ..formats.tables.cells import is_empty, is_number, parse_number
from ..geophysics.errors import InputError
from ..geophysics.geology.observations import Observation
from ..geophysics.geology.structures import Structure, dominant_strike, strike_lengths
from ..geophysics.geology.wells import Well
from .frames import Frame
from .vectors import Feature, Schema, free_field_name, line, point, read_features

STRUCTURES = Schema(
    "LineString",
    {
        "name": str,
        "kind": str,
        "strike_deg": float,
        "length_m": float,
        "dip_deg": float,
        "dip_azimuth_deg": float,
        "downthrow_azimuth_deg": float,
        "dip_side": str,
        "downthrow_side": str,
    },
)
WELLS = Schema(
    "LineStringZ",
    {
        "name": str,
        "elevation_m": float,
        "md_m": float,
        "tvd_m": float,
        "max_temperature_c": float,
        "data": str,
    },
    ("data",),
)
OBSERVATION_FIELDS = {
    "name": str,
    "kind": str,
    "temperature_c": float,
    "grade": str,
    "elevation_m": float,
    "depth_m": float,
}


def structure_feature(structure: Structure, north_deg: float) -> Feature:
    return Feature(
        line(structure.vertices),
        {
            **vars(structure),
            "strike_deg": dominant_strike(*strike_lengths([structure], [north_deg])),
            "length_m": structure.trace.length_m,
            "dip_side": structure.side_of(structure.dip_azimuth_deg, north_deg) or None,
            "downthrow_side": structure.side_of(structure.downthrow_azimuth_deg, north_deg)
            or structure.inner_side
            or None,
        },
    )


def observation_features(
    observations: Sequence[Observation], usual: Mapping[str, type] = OBSERVATION_FIELDS
) -> tuple[Schema, list[Feature]]:
    """The user's other columns are kept after the `usual` fields, as numbers where all are."""
    fields, others = dict(usual), {}
    for title in dict.fromkeys(
        title for observation in observations for title in observation.others
    ):
        name = free_field_name(title, fields)
        cells = [observation.others.get(title, "") for observation in observations]
        try:
            numbers = [parse_number(cell) for cell in cells]
            fields[name] = float if any(map(is_number, cells)) else str
        except ValueError:
            fields[name] = str
        others[name] = (
            numbers
            if fields[name] is float
            else [None if is_empty(cell) else cell for cell in cells]
        )
    features = [
        Feature(
            point(found.easting_m, found.northing_m),
            {
                **{name: values[index] for name, values in others.items()},
                "name": found.name,
                "kind": found.kind,
                "temperature_c": found.temperature_c,
                "grade": found.grade or None,
                "elevation_m": found.elevation_masl,
                "depth_m": found.depth_m,
            },
        )
        for index, found in enumerate(observations)
    ]
    return Schema("Point", fields), features


def well_feature(well: Well) -> Feature:
    """Without an elevation the line hangs from 0, and `elevation_m` is NULL."""
    path = np.nan_to_num(well.collar) + well.offsets_m * [1, 1, -1]
    return Feature(
        line(path) if np.isfinite(well.collar[:2]).all() else None,
        {
            "name": well.name,
            "elevation_m": well.collar[2],
            "md_m": well.md_m[-1] or None,
            "tvd_m": well.offsets_m[-1, 2] if well.md_m[-1] else None,
            "max_temperature_c": max((log.temperature_c.max() for log in well.logs), default=None),
            "data": encode_well(well),
        },
    )


def is_well_layer(source: QgsFeatureSource) -> bool:
    return {"md_m", "data"} <= {name.lower() for name in source.fields().names()}


def read_wells(
    source: QgsFeatureSource, frame: Frame, skip: Callable[[str], None], keep_unplaced: bool = False
) -> list[Well]:
    """The wells of a layer that this plugin made, in any frame."""
    wells = []
    for feature in read_features(source):
        name, paths = feature.name, feature.paths()
        try:
            if not paths and not keep_unplaced:
                raise InputError("it has no position")
            plan = (
                frame.take(paths[0][:, :2], source.sourceCrs())
                if paths
                else np.full((1, 2), np.nan)
            )
            well = decode_well(
                feature.values.get("data"), name, np.append(plan[0], feature.number("elevation_m"))
            )
        except InputError as error:
            skip(f"Well {name}: {error}.")
            continue
        if len(plan) == len(well.offsets_m):  # another system has another grid north
            well.offsets_m[:, :2] = plan - plan[0]
        wells.append(well)
    return wells
