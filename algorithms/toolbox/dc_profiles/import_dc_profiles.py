from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem

from ...formats.dc.registry import DC_FILES
from ...geophysics.dc.head_on import with_a_ahead
from ...gis import compat
from ...gis.dc_layers import DC_PROFILES, MappedLine, dc_feature
from ...gis.styles.dc_profiles import style_dc_profiles
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..importing import importer_parameters, read_files
from ..job import Job
from ..outputs import check_keeps_json, write_layer
from .placing import on_the_map, placing_parameters
from .reading import GROUP_NAME


class ImportDcProfiles(Algorithm):
    """Reads head-on and multi-electrode resistivity profiles, and puts each on the map as a line.

    It reads Res2DInv and BERT files with their topography, and head-on tables with the headings
    centre, ab2, mn2, and rho_ac, rho_bc and rho_ab, or voltages and currents such as v_ac and
    i_ac. A column called line parts several lines in one table.

    Place a profile by a line of the same name, by its two ends, or by coordinates in its table.
    The line starts at the first electrode, or at the first centre of a head-on profile. A profile
    with no position keeps its row, and can still be inverted.
    """

    ID, TITLE, GROUP = "import_dc_profiles", "Import resistivity profiles", groups.DC_PROFILES

    def declare(self) -> list[p.Definition]:
        return [
            *importer_parameters("Res2DInv files, BERT files and head-on tables."),
            *placing_parameters(),
            *p.advanced(
                p.switch(
                    "A_AHEAD",
                    "In head-on tables, A is at the greater distance",
                    "The usual order is A, M, N, B towards greater distance. With the wrong order, "
                    "conductors are taken for resistors.",
                    False,
                ),
            ),
            p.layer_output("OUTPUT", "Resistivity profiles", "A line a profile.", compat.LINES),
        ]

    def compute(self, job: Job) -> Outputs:
        check_keeps_json(job)
        records = read_files(job, DC_FILES, "resistivity profiles").items
        if job.switch("A_AHEAD"):
            records = [
                replace(one, line=with_a_ahead(one.line)) if one.line.is_head_on else one
                for one in records
            ]
        frame, courses = on_the_map(job, records)
        lines = [MappedLine(*pair) for pair in courses]
        for own in (mapped.line for mapped in lines):
            start, end = own.spread_m
            job.info(
                f"{own.name}: {own.readings.size:,} {own.array} readings, with electrodes from "
                f"{start:,.0f} to {end:,.0f} m."
            )
        is_placed = any(mapped.course for mapped in lines)
        output = write_layer(
            job,
            "OUTPUT",
            DC_PROFILES,
            frame.crs if is_placed else QgsCoordinateReferenceSystem(),
            (dc_feature(mapped, Path(one.source).name) for mapped, one in zip(lines, records)),
            style_dc_profiles,
            GROUP_NAME,
        )
        return {"OUTPUT": output}
