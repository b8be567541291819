from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...formats.models.registry import MODEL_FILES
from ...geophysics.wording import counted, listing
from ...gis import compat
from ...gis.model_layer import MODELS, model_feature
from ...gis.styles.soundings import style_models
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..importing import importer_parameters, locate, read_files, with_elevations
from ..job import Job
from ..outputs import check_keeps_json, write_layer
from ..resistivity.cap_settings import setting_parameter


class ImportModels(Algorithm):
    """Reads layered models made elsewhere, so that old surveys can be mapped too.

    It takes the .xyz export of Aarhus Workbench, and any table with a row a layer and the headings
    station, x, y, elevation, resistivity_ohmm and thickness_m (or top_m, or bottom_m). The table
    that Export models writes is one.

    Add doi_m if you know how deep each model is valid. Without it, a model is drawn to one and a
    half times the depth of its last boundary.
    """

    ID, TITLE, GROUP = "import_models", "Import models", groups.SOUNDINGS

    def declare(self) -> list[p.Definition]:
        output = p.layer_output("OUTPUT", "Models", "A point a model.", compat.POINTS)
        return [
            *importer_parameters("Tables of layers, or Aarhus Workbench .xyz files."),
            setting_parameter(),
            output,
        ]

    def compute(self, job: Job) -> Outputs:
        check_keeps_json(job)
        records = read_files(job, MODEL_FILES, "models").items
        names, places = (
            [record.model.name for record in records],
            [record.place for record in records],
        )
        frame, points = locate(job, names, places)
        if np.isnan(points).any():
            job.warn(
                f"No position for {listing(names, np.isnan(points[:, 0]))}. Add x and y to the "
                "table."
            )
        features = (
            model_feature(replace(record.model, easting_m=x, northing_m=y, elevation_masl=height))
            for record, (x, y, height) in zip(
                records, with_elevations(job, names, places, frame, points)
            )
        )
        output = write_layer(job, "OUTPUT", MODELS, frame.crs, features, style_models, "Soundings")
        job.info(f"Imported {counted(len(records), 'model')} in {frame.name}.")
        return {"OUTPUT": output}
