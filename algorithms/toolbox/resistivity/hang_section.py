from __future__ import annotations

from pathlib import Path

from ...geophysics.errors import InputError
from ...gis import compat
from ...gis.hung_layer import HUNG, encode_picture
from ...gis.profile_layer import read_profiles
from ...gis.styles.soundings import style_profiles
from ...gis.vectors import Feature, line
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..extents import frame_around
from ..job import Job
from ..outputs import check_keeps_json, write_layer


class HangSection(Algorithm):
    """Hangs a picture of a section along a line, so that Cross-sections can draw it behind its own.

    It may be a seismic reflection section in depth, or any scanned one. Its left edge goes to the
    start of the line and its right edge to the end. Both its scales must be even, so a section in
    two-way time must first be converted to depth.

    The result is a line that carries the picture. Give it to Cross-sections as Hung sections, and
    as the lines too if you want a section just there. You can edit its line, top and bottom.
    """

    ID, TITLE, GROUP = "hang_section", "Hang a section", groups.RESISTIVITY

    def declare(self) -> list[p.Definition]:
        edge = "Of the picture within its margins, in metres above sea level."
        return [
            p.picture("PICTURE", "Picture of the section", "A PNG, JPEG or TIFF."),
            p.features("LINES", "Its line", "One line, or one that is selected.", [compat.LINES]),
            p.number("TOP", "Elevation of its top edge (m)", edge, None, -1e5, 1e4),
            p.number("BOTTOM", "Elevation of its bottom edge (m)", edge, None, -1e5, 1e4),
            p.words(
                "MARGINS",
                "Margins to cut off (pixels)",
                "At the left, top, right and bottom, such as 80, 40, 20, 60: its axes and legend.",
            ),
            p.switch(
                "MIRRORED", "Its left edge is at the end of the line", "Turns it round.", False
            ),
            p.layer_output("OUTPUT", "Hung sections", "A line with its picture.", compat.LINES),
        ]

    def compute(self, job: Job) -> Outputs:
        check_keeps_json(job)
        top, bottom, margins = (
            job.number("TOP"),
            job.number("BOTTOM"),
            job.numbers("MARGINS") or [0] * 4,
        )
        if not top > bottom:
            raise InputError("Give TOP, and a BOTTOM below it. Below sea level they are negative.")
        if len(margins) != 4 or not all(0 <= one < 1e6 for one in margins):
            raise InputError("MARGINS needs four numbers of pixels: left, top, right and bottom.")
        frame, path = frame_around(job, "LINES"), Path(job.text("PICTURE"))
        lines = read_profiles(job.source("LINES"), frame, job.leave_out)
        if len(lines) != 1:
            raise InputError(f"LINES has {len(lines)} lines. Draw the picture's own, or select it.")
        job.progress(0.5)
        left, above, right, below = map(round, margins)
        values = {
            "name": path.stem,
            "top_masl": top,
            "bottom_masl": bottom,
            "source": str(path),
            "data": encode_picture(path, (left, above, right, below)),
        }
        feature = Feature(line(lines[0].vertices[:: -1 if job.switch("MIRRORED") else 1]), values)
        job.info(
            f"{path.name} hangs along {lines[0].length_m:,.0f} m, and is {top - bottom:,.0f} m "
            "high."
        )
        return {
            "OUTPUT": write_layer(
                job, "OUTPUT", HUNG, frame.crs, [feature], style_profiles, "Sections"
            )
        }
