from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...figures.colours import ColourScale
from ...figures.page import drawing
from ...figures.section_drawing import SectionContent, draw_section
from ...formats.file_names import file_stems
from ...geophysics.errors import InputError
from ...geophysics.geology.bare_section import bare_section
from ...geophysics.geology.on_section import Overlays, project_overlays
from ...geophysics.interpretation.cap_surfaces import cap_surfaces
from ...geophysics.mapping.profiles import Profile
from ...geophysics.mapping.section import cut_section
from ...geophysics.mapping.volume import ResistivityVolume
from ...gis import compat
from ...gis.frames import Frame
from ...gis.profile_layer import read_profiles
from ...gis.staging import staged
from ...gis.vectors import centres, read_features
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..geology.overlays import OVERLAYS, overlay_parameters, overlays_of
from ..inputs import models_of
from ..job import Job
from ..outputs import file_target, setting_of
from .section_layers import write_section_layers
from .volume_settings import (
    cap_parameters,
    cap_rule,
    caveats,
    colour_scale,
    ground_parameter,
    volume_of,
    volume_parameters,
)


class CrossSections(Algorithm):
    """Draws a section along every line of a layer: resistivity, with the geology over it.

    Lines may be bent, drawn by hand, and in any coordinate system. The resistivity has the same
    interpolation and colours as the maps, so the two agree where they cross, and it fades below
    the depth of investigation. Over it go contours, the top and base of the cap, faults at their
    apparent dip, the extent of swarms, and the springs, wells and earthquakes near the line.
    Wells and faults alone make a section too.

    For each line the folder gets a PNG, a PDF, and layers in distance and elevation for a print
    layout. A field called name gives the files and the figures their names.
    """

    ID, TITLE, GROUP = "cross_sections", "Cross-sections", groups.RESISTIVITY

    def declare(self) -> list[p.Definition]:
        return [
            p.models(optional=True),
            p.features("LINES", "Section lines", "Any line layer.", [compat.LINES]),
            *overlay_parameters(),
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
                p.number(
                    "CORRIDOR",
                    "Show what lies within (m)",
                    "To either side of the line. If empty, 60% of the spacing of the sites, or "
                    "with none a tenth of the line.",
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
        frame, volume, scale = _resistivity(job)
        profiles, overlays = (
            read_profiles(job.source("LINES"), frame, job.leave_out),
            overlays_of(job, frame),
        )
        if not profiles:
            raise InputError("The layer of section lines, or its selection, has no line.")
        setting = setting_of(job, frame, np.vstack([profile.vertices for profile in profiles]))
        places = (
            volume.places
            if volume
            else np.reshape([well.collar[:2] for well in overlays.wells], (-1, 2))
        )
        record = job.record(COLOUR_RANGE=scale and [scale.edges[0], scale.edges[-1]])
        folder, drawn = file_target(job), 0
        with staged(folder) as stage:
            for index, (profile, stem) in enumerate(
                zip(profiles, file_stems(line.name for line in profiles))
            ):
                job.progress(index / len(profiles))
                content = _content(job, profile, frame, volume, scale, overlays, setting.north_deg)
                if content is None:
                    job.leave_out(f"Line {profile.name} does not cross the survey.")
                    continue
                others: Sequence[Profile] = [other for other in profiles if other is not profile]
                with drawing():
                    page = draw_section(
                        content,
                        setting,
                        others,
                        places,
                        caveats([site.model for site in content.section.sites]),
                        job.number("EXAGGERATION", 0),
                        as_columns=job.choice("STYLE") == 1,
                    )
                    page.save(stage / f"{stem}.png", stage / f"{stem}.pdf", record=record)
                write_section_layers(stage / stem, content, record)
                job.figures.append(folder / f"{stem}.png")
                drawn += 1
            if not drawn:
                raise InputError(
                    "No line crosses the survey. Draw one over the sites, and check its "
                    "coordinate system."
                )
            job.progress(1.0)
        job.info(f"Drew {drawn} section{'s' * (drawn > 1)}.")
        return {"OUTPUT": str(folder)}


def _resistivity(job: Job) -> tuple[Frame, ResistivityVolume | None, ColourScale | None]:
    if job.given("INPUT"):
        models, frame = models_of(job)
        return frame, volume_of(job, models, frame), colour_scale(job, models)
    if not any(map(job.given, OVERLAYS)):
        raise InputError(
            "There is nothing to draw. Give models, wells, structures, springs or earthquakes."
        )
    lines = job.source("LINES")
    return (
        Frame.around(
            centres(read_features(lines)), lines.sourceCrs(), job.context.transformContext()
        ),
        None,
        None,
    )


def _content(
    job: Job,
    profile: Profile,
    frame: Frame,
    volume: ResistivityVolume | None,
    scale: ColourScale | None,
    overlays: Overlays,
    north_deg: float,
) -> SectionContent | None:
    """None if the line meets neither the models nor any overlay."""
    corridor, depth = job.number("CORRIDOR", 0), job.number("DEPTH", 0)
    section = volume and cut_section(volume, profile, corridor, depth, job.switch("TWO_PANELS"))
    if volume and section:
        cap = cap_surfaces(volume, cap_rule(job), profile.points_at(section.distance_m))
        return SectionContent(
            section, project_overlays(overlays, section, north_deg), scale, cap, cap_rule(job)
        )
    section = bare_section(
        profile, overlays, job.sampler("DEM", frame), corridor, depth, job.choice("VERTICAL") == 1
    )
    projected = project_overlays(overlays, section, north_deg)
    return SectionContent(section, projected) if any(vars(projected).values()) else None
