from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...formats.overlays.observations import observation_files
from ...formats.subjects import EARTHQUAKES, SPRINGS
from ...geophysics.wording import counted, listing
from ...gis import compat
from ...gis.overlay_layers import observation_features
from ...gis.styles.geology import style_observations
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..importing import importer_parameters, read_files_or_layer, with_elevations
from ..job import Job
from ..outputs import write_layer
from .clipping import extent_parameter, locate_within
from .overlays import placed_observations, temperature_unit_parameter

KINDS = ("", "spring", "fumarole", "earthquake", "point")


class ImportObservations(Algorithm):
    """Puts springs, fumaroles and any other values at points on the map.

    Springs and fumaroles are graded and labelled by temperature: cold, warm from 20 °C, hot from
    50 °C and boiling from 95 °C. A column may mix °C, °F, blanks and words such as hot, W or
    boiling. A word gives a grade, and never an invented temperature.

    Earthquakes need a depth below sea level, or an elevation, to show on sections. All other
    columns are kept.
    """

    ID, TITLE, GROUP = "import_observations", "Import springs and other points", groups.GEOLOGY

    def declare(self) -> list[p.Definition]:
        options = ["As the data say", "Springs", "Fumaroles", "Earthquakes", "Other points"]
        return [
            p.features(
                "INPUT", "Layer", "In place of files, or beside them.", [compat.TABLES], True
            ),
            *importer_parameters("Layers, or tables with a row a point.", optional=True),
            p.choice("KIND", "They are", "One kind for all, or what each says it is.", options),
            temperature_unit_parameter(),
            extent_parameter(),
            p.layer_output("OUTPUT", "Observations", "A point an observation.", compat.POINTS),
        ]

    def compute(self, job: Job) -> Outputs:
        subject = {"earthquake": EARTHQUAKES, "point": ""}.get(KINDS[job.choice("KIND")], SPRINGS)
        kind = observation_files("cf"[job.choice("TEMPERATURE_UNIT")], subject)
        records = read_files_or_layer(job, kind, "points", by_vertex=False)
        names = [
            record.observation.name or f"row {row}" for row, record in enumerate(records, start=1)
        ]
        kept, frame, points = locate_within(
            job, range(len(records)), names, [(record.place,) for record in records], "point"
        )
        records, names = [records[row] for row in kept], [names[row] for row in kept]
        places = [record.place for record in records]
        if np.isnan(points).any():
            job.warn(
                f"No position for {listing(names, np.isnan(points[:, 0]))}. They keep their rows."
            )
        if any(np.isfinite(record.observation.depth_m) for record in records):
            positions = np.column_stack([points, [place.elevation_masl for place in places]])
        else:
            positions = with_elevations(job, names, places, frame, points)
        observations = [
            replace(o, kind=KINDS[job.choice("KIND")] or o.kind)
            for o in placed_observations(records, positions)
        ]
        schema, features = observation_features(observations)
        job.info(f"Imported {counted(len(features), 'point')} in {frame.name}.")
        return {
            "OUTPUT": write_layer(
                job, "OUTPUT", schema, frame.crs, features, style_observations, "Geology"
            )
        }
