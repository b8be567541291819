from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from qgis.core import QgsProcessingOutputNumber

from ...figures.rose import rose_diagram
from ...formats.overlays.structures import STRUCTURE_FILES
from ...geophysics.errors import InputError
from ...geophysics.geology.structures import KINDS, Structure, dominant_strike, strike_lengths
from ...geophysics.wording import counted
from ...gis import compat
from ...gis.overlay_layers import STRUCTURES, structure_feature
from ...gis.styles.geology import style_structures
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..importing import importer_parameters, read_files_or_layer
from ..job import Job
from ..outputs import write_figure, write_layer
from .clipping import extent_parameter, locate_within
from .overlays import placed_structures


class ImportStructures(Algorithm):
    """Puts faults, fissures, dykes, fissure swarms and caldera rims on the map, with their symbols.

    It reads line and polygon layers, and tables with a row a vertex and an id or a name for each
    structure. The columns kind, dip, dip_direction and downthrow are used if present. A direction
    is an azimuth from true north, or a compass point such as NW. With no kind in the columns or
    in the file's name, a closed outline is a swarm and a line is a fault.

    Hachures stand on the downthrown side, and a triangle points down the dip. The log gives the
    dominant strike, and the rose diagram shows all strikes, weighted by length.
    """

    ID, TITLE, GROUP = "import_structures", "Import structures", groups.GEOLOGY

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputNumber("STRIKE", "Dominant strike (°)"))
        return [
            p.features(
                "INPUT", "Layer", "In place of files, or beside them.", [compat.TABLES], True
            ),
            *importer_parameters("Layers, or tables of vertices.", optional=True),
            p.choice(
                "KIND",
                "They are",
                "One kind for all, or what each says it is.",
                ["As the data say", *(k.capitalize() + "s" for k in KINDS)],
            ),
            p.number(
                "ASSUMED_DIP",
                "Dip where only its direction is known (°)",
                "Such as 60 for normal faults. If empty, they count as upright, and say so.",
                None,
                1,
                90,
            ),
            extent_parameter(),
            p.layer_output(
                "OUTPUT", "Structures", "A line a structure; a swarm is its outline.", compat.LINES
            ),
            p.figure_output("Rose diagram", "Of the strikes.", "ROSE"),
        ]

    def compute(self, job: Job) -> Outputs:
        records = read_files_or_layer(job, STRUCTURE_FILES, "structures", by_vertex=True)
        names, places = [r.structure.name for r in records], [r.places for r in records]
        records, frame, points = locate_within(job, records, names, places, "structure")
        structures = placed_structures(job, records, points, ("", *KINDS)[job.choice("KIND")])
        if not structures:
            raise InputError(
                "No structure has a position. If the table has x and y, set SOURCE_CRS."
            )
        structures = _with_assumed_dip(job, structures)
        norths = [frame.north_deg(structure.vertices) for structure in structures]
        strikes, lengths = strike_lengths(structures, norths)
        strike, outputs = dominant_strike(strikes, lengths), {}
        features = list(map(structure_feature, structures, norths))
        if math.isfinite(strike):
            job.info(
                f"Imported {counted(len(structures), 'structure')}. The dominant strike is "
                f"{strike:03.0f}°."
            )
            outputs = write_figure(
                job,
                "ROSE",
                partial(rose_diagram, strikes, lengths, strike, job.note),
                may_wait=True,
            )
        output = write_layer(
            job, "OUTPUT", STRUCTURES, frame.crs, features, style_structures, "Geology"
        )
        return {"OUTPUT": output, "STRIKE": strike if math.isfinite(strike) else None, **outputs}


def _with_assumed_dip(job: Job, structures: list[Structure]) -> list[Structure]:
    lacking = [math.isnan(s.dip_deg) and math.isfinite(s.dip_azimuth_deg) for s in structures]
    if any(lacking):
        outcome = (
            f"It is assumed to be {job.number('ASSUMED_DIP'):g}°."
            if job.given("ASSUMED_DIP")
            else "They count as upright, unless you set ASSUMED_DIP."
        )
        job.warn(
            f"For {counted(sum(lacking), 'structure')}, the dip has a direction and no angle. "
            f"{outcome}"
        )
    dip = job.number("ASSUMED_DIP")
    return [replace(s, dip_deg=dip) if lacks else s for s, lacks in zip(structures, lacking)]
