from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

from ...formats.chemistry.analyses import analysis_files, joined
from ...geophysics.wording import counted, listed, listing
from ...gis import compat
from ...gis.sample_layer import sample_features
from ...gis.styles.geology import style_observations
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..geology.overlays import temperature_unit_parameter
from ..importing import importer_parameters, placed, read_files_or_layer
from ..job import Job
from ..listed_positions import listed_places, positions_parameter
from ..outputs import write_layer


class ImportChemistry(Algorithm):
    """Reads analyses of water and gas, as laboratories and papers give them.

    Samples may be in rows or in columns, or each result may have a row. Amounts may be in mg/l,
    mg/kg, ppm, mmol or meq, and gases in mmol/kg of steam or as shares of the dry gas. Silica may
    be Si, and bicarbonate may be alkalinity. All become mg/kg, and mmol/kg or mol %.

    What is below detection is left empty and listed in the field below_detection, and what was not
    analysed is only left empty. A sample with no position keeps its row.

    The layer serves wherever springs do. Next, run Geothermometers on it.
    """

    ID, TITLE, GROUP = "import_chemistry", "Import chemistry", groups.GEOLOGY

    def declare(self) -> list[p.Definition]:
        return [
            *importer_parameters("Tables or workbooks of analyses.", optional=True),
            positions_parameter(),
            p.features(
                "INPUT", "Layer", "In place of files, or beside them.", [compat.TABLES], True
            ),
            temperature_unit_parameter(),
            p.layer_output("OUTPUT", "Samples", "A point a sample.", compat.POINTS),
        ]

    def compute(self, job: Job) -> Outputs:
        kind = analysis_files("cf"[job.choice("TEMPERATURE_UNIT")])
        records, merged = joined(read_files_or_layer(job, kind, "analyses", by_vertex=False))
        if merged:
            job.info(f"Joined across tables, by their names: {listing(merged)}.")
        names = [record.sample.name for record in records]
        aliases = [record.aliases or [name] for record, name in zip(records, names)]
        places = listed_places(job, names, [record.place for record in records], aliases)
        frame, positions = placed(job, names, places, needs_elevation=False, one_survey=False)
        samples = [
            replace(record.sample, easting_m=x, northing_m=y, elevation_masl=height)
            for record, (x, y, height) in zip(records, positions.tolist())
        ]
        if bare := [one.name for one in samples if not (one.has_water or one.has_gas)]:
            job.warn(f"No solute or gas is given for {listing(bare)}. They keep their rows.")
        if own := list(dict.fromkeys(title for one in samples for title in one.others)):
            job.info(f"These columns are kept as they are, and not used: {listing(own)}.")
        if unmeasured := [
            one.name for one in samples if one.has_water and math.isnan(one.temperature_c)
        ]:
            job.warn(
                f"No temperature is given for {listing(unmeasured)}. It tells cold, boiling and "
                "steam-heated waters apart; head it temperature."
            )
        kinds = [counted(n, kind) for kind, n in Counter(one.kind for one in samples).items()]
        job.info(
            f"Imported {counted(len(samples), 'sample')}, taken as of {listed(kinds)}: "
            f"{sum(one.has_water for one in samples):,} with water and "
            f"{sum(one.has_gas for one in samples):,} with gas."
        )
        schema, features = sample_features(samples)
        output = write_layer(
            job, "OUTPUT", schema, frame.crs, features, style_observations, "Geology"
        )
        return {"OUTPUT": output}
