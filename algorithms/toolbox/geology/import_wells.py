from __future__ import annotations

import numpy as np

from ...formats.overlays.well_assembly import assemble_wells
from ...formats.overlays.well_tables import well_files
from ...geophysics.errors import InputError
from ...geophysics.wording import counted, listing
from ...gis import compat
from ...gis.overlay_layers import WELLS, well_feature
from ...gis.styles.geology import style_wells
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..importing import importer_parameters, read_files_or_layer
from ..job import Job
from ..outputs import check_keeps_json, write_layer
from .clipping import extent_parameter, locate_within
from .overlays import placed_wells, temperature_unit_parameter


class ImportWells(Algorithm):
    """Builds a 3D line for each well, carrying its temperature logs and intervals.

    Give all the files together: collars (well, x, y, elevation), deviation surveys (md,
    inclination, azimuth), paths given as positions, temperature logs (LAS, or depth and
    temperature), and intervals such as alteration zones, casing and feed zones (top, bottom,
    kind, label). Units go in the headings: m or ft, °C or °F.

    They are matched by the well's name, or by the file's. Rows that match no well are named in
    the log. A well with no survey is vertical. A survey with no collar keeps its row, without a
    line. Paths follow minimum curvature.
    """

    ID, TITLE, GROUP = "import_wells", "Import wells", groups.GEOLOGY

    def declare(self) -> list[p.Definition]:
        return [
            p.features(
                "INPUT",
                "Layer",
                "Collars as points, or paths as 3D lines; in place of files, or beside them.",
                [compat.TABLES],
                True,
            ),
            *importer_parameters("Tables, LAS files and layers.", optional=True),
            temperature_unit_parameter(),
            extent_parameter(),
            p.layer_output("OUTPUT", "Wells", "A 3D line a well.", compat.LINES),
        ]

    def compute(self, job: Job) -> Outputs:
        check_keeps_json(job)
        parts = read_files_or_layer(
            job, well_files("cf"[job.choice("TEMPERATURE_UNIT")]), "wells", by_vertex=True
        )
        records = assemble_wells(parts, job.warn, job.leave_out)
        names, places = [r.name for r in records], [r.places for r in records]
        records, frame, points = locate_within(job, records, names, places, "well")
        wells = placed_wells(job, records, frame, points)
        if not wells:
            raise InputError("No well could be built. " + " ".join(job.log[-5:]))
        names = [well.name for well in wells]
        for lacking, message in (
            (
                [np.isnan(well.collar[0]) for well in wells],
                "No collar for {}. They keep their rows, without a line.",
            ),
            (
                [np.isnan(well.collar[2]) for well in wells],
                "No elevation for {}. Their lines hang from 0; give a DEM.",
            ),
            ([well.md_m[-1] == 0 for well in wells], "No depth for {}."),
        ):
            if any(lacking):
                job.warn(message.format(listing(names, np.array(lacking))))
        if branches := [well.name for well in wells if well.is_sidetrack]:
            job.info(
                f"Sidetracks: {listing(branches)}. Their elevation_m and tvd_m count from the "
                "branch, and md_m from the mother well's collar."
            )
        logs, marks = (sum(len(getattr(w, name)) for w in wells) for name in ("logs", "intervals"))
        job.info(
            f"Imported {counted(len(wells), 'well')} in {frame.name}, with "
            f"{counted(logs, 'temperature log')} and {counted(marks, 'interval')}."
        )
        return {
            "OUTPUT": write_layer(
                job, "OUTPUT", WELLS, frame.crs, map(well_feature, wells), style_wells, "Geology"
            )
        }
