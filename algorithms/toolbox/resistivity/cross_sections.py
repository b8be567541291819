from __future__ import annotations

from ...figures.page import Drawing
from ...formats.file_names import file_stems
from ...geophysics.errors import InputError
from ...geophysics.wording import counted
from ...gis import compat
from ...gis.profile_layer import read_profiles
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..extents import frame_around
from ..geology.overlays import OVERLAYS, TRACES, overlay_parameters, trace_parameters
from ..job import Job
from ..outputs import file_target
from ..unchanged import with_digest
from .cap_settings import cap_parameters
from .section_layers import section_files, write_section_layers
from .section_sources import SectionSources
from .volume_input import has_volume
from .volume_settings import (
    contour_parameter,
    ground_parameter,
    volume_parameters,
)


class CrossSections(Algorithm):
    """Draws a section along every line of a layer: resistivity, with the geology over it.

    Lines may be bent, drawn by hand, and in any coordinate system. The resistivity has the same
    interpolation and colours as the maps, so the two agree where they cross, and it fades below
    the depth of investigation. Over it go contours, the top and base of the cap, faults at their
    apparent dip, the extent of swarms, and the springs, wells and earthquakes near the line.
    Wells and faults alone make a section too, and so does a volume of any quantity.

    For each line the folder gets a PNG, a PDF, and layers in distance and elevation for a print
    layout. A field called name gives the files and the figures their names.
    """

    ID, TITLE, GROUP = "cross_sections", "Cross-sections", groups.RESISTIVITY

    def declare(self) -> list[p.Definition]:
        return [
            p.models(optional=True),
            p.volume(),
            p.features("LINES", "Section lines", "Any line layer.", [compat.LINES]),
            contour_parameter(),
            *overlay_parameters(),
            *trace_parameters(),
            p.layers("PLANNED", "Planned wells", "Layers made by Plan a well.", compat.LINES),
            p.layers(
                "RASTERS",
                "Magnetic and other maps",
                "Each is drawn as a curve above the section.",
                compat.RASTERS,
            ),
            p.features(
                "HUNG",
                "Hung sections",
                "From Hang a section. Each shows behind any line that runs along it.",
                [compat.LINES],
                True,
            ),
            ground_parameter(),
            p.choice(
                "STYLE",
                "Show resistivity as",
                "Columns show each model as it is, with nothing guessed between.",
                ["An interpolated image", "A column for each site"],
            ),
            *volume_parameters(),
            *cap_parameters(),
            *p.advanced(
                p.number(
                    "DEPTH",
                    "Depth of the sections (m)",
                    "Below the ground. If empty, as deep as the data reach, within reason.",
                ),
                p.corridor(
                    "Things are shown",
                    "60% of the spacing of the sites, or with none a tenth of the line",
                ),
                p.number(
                    "EXAGGERATION",
                    "Vertical exaggeration",
                    "If empty, a round value that fills the page.",
                    None,
                    0.01,
                    1000,
                ),
                p.switch(
                    "TWO_PANELS",
                    "Add a shallow panel to deep sections",
                    "The top 2 km, which TEM sees, above a section deeper than 5 km.",
                    True,
                ),
            ),
            p.folder_output("For the figures and layers."),
        ]

    def compute(self, job: Job) -> Outputs:
        if job.given("VOLUME") and job.choice("STYLE") == 1:
            raise InputError("A volume has no columns of its own. Set STYLE to an image.")
        sources = SectionSources.of(job) if has_volume(job) else _without_models(job)
        profiles = read_profiles(job.source("LINES"), sources.frame, job.leave_out)
        if not profiles:
            raise InputError(
                "The layer of section lines, or its selection, has no line. "
                "Draw one, or run Draw profiles."
            )
        record = sources.record()
        folder, drawn = file_target(job), 0
        stage = job.stage(folder)
        for index, (profile, stem) in enumerate(
            zip(profiles, file_stems(line.name for line in profiles))
        ):
            job.progress(index / len(profiles))
            content = sources.content(profile, job.number("DEPTH", 0), job.switch("TWO_PANELS"))
            if content is None:
                job.leave_out(f"Line {profile.name} does not cross the survey.")
                continue
            content = sources.with_curves(content)
            others = [other for other in profiles if other is not profile]
            page = sources.drawer(content, others)
            own = with_digest(record, page)
            if not job.keeps(section_files(folder / stem, content), own, stage):
                write_section_layers(stage / stem, content, own)
            if job.choice("STYLE") == 0:
                own = with_digest(record, content.look, page.args[1:])
            job.draw(stage, Drawing(folder / f"{stem}.png", page, own, (".pdf",)))
            drawn += 1
        if not drawn:
            raise InputError(
                "No line crosses the survey. Draw one over the sites, and check its "
                "coordinate system."
            )
        job.info(f"Drew {counted(drawn, 'section')}.")
        return {"OUTPUT": str(folder)}


def _without_models(job: Job) -> SectionSources:
    if not any(map(job.given, (*OVERLAYS, *TRACES, "RASTERS", "HUNG"))):
        raise InputError(
            "There is nothing to draw. Give models, wells, structures, springs or earthquakes."
        )
    return SectionSources.of(job, frame_around(job, "LINES"))
