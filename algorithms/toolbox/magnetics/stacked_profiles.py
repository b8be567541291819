from __future__ import annotations

import numpy as np

from ...figures.anomaly_maps import draw_line_names, draw_lobes
from ...figures.map_overlays import draw_overlays
from ...figures.maps import MapFigure
from ...figures.page import Page, plain_number
from ...geophysics.mapping.grid import bounds_of
from ...geophysics.mapping.lobes import default_scale, stacked_lobes
from ...geophysics.wording import counted
from ...gis import compat
from ...gis.styles.magnetics import style_lobes
from ...gis.vectors import Feature, Schema, polygon
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..geology.overlays import overlay_parameters, overlays_of
from ..grids.point_values import point_values, value_field_parameter
from ..job import Job
from ..outputs import setting_of, write_figure, write_layer

_LOBES = Schema("Polygon", {"line": str, "peak": float})


class StackedProfiles(Algorithm):
    """Draws the profile map: each line's values as a curve beside it, with the highs filled.

    It shows every reading and invents nothing between the lines, so narrow dykes and faults often
    stand out better than on a contour map. Highs stand to the north of a line, or to the west of
    one that runs north. The result has a polygon for each high and each low.
    """

    ID, TITLE, GROUP = "stacked_profiles", "Stacked profiles", groups.MAGNETICS

    def declare(self) -> list[p.Definition]:
        return [
            p.features(
                "INPUT", "Points", "With their line's name in a field called line.", [compat.POINTS]
            ),
            value_field_parameter(),
            p.number(
                "SCALE",
                "Scale (nT for each metre of map)",
                "If empty, a strong anomaly spans about two lines.",
            ),
            p.number(
                "BASE_LEVEL",
                "Base level (nT)",
                "The value that is drawn on the line. If empty, the median.",
                None,
                -1e9,
            ),
            *overlay_parameters()[:3],
            p.layer_output("OUTPUT", "Stacked profiles", "A polygon a lobe.", compat.POLYGONS),
            p.figure_output("Map", "Ready for a report, with the layers above on it."),
        ]

    def compute(self, job: Job) -> Outputs:
        data = point_values(job, ["line"])
        lines, level = (
            data.lines(job),
            job.number("BASE_LEVEL", float(f"{np.median(data.values):.5g}")),
        )
        scale = job.number("SCALE", 0) or default_scale(lines, data.values - level)
        job.chosen.update(SCALE=scale, BASE_LEVEL=level)
        lobes = stacked_lobes(lines, data.values - level, scale)
        footnote = (
            f"The base level is {plain_number(float(f'{level:.5g}'))} {data.unit}".rstrip() + "."
        )
        job.info(f"Drew {counted(len(lines), 'line')} at {scale:g} {data.unit} a metre. {footnote}")

        def draw() -> Page:
            bounds = bounds_of(np.concatenate([data.points, *(lobe.ring for lobe in lobes)]))
            figure = MapFigure(
                bounds,
                f"{data.quantity}: stacked profiles",
                setting_of(job, data.frame, data.points),
            )
            draw_lobes(figure, lobes, scale, data.unit)
            draw_overlays(figure, overlays_of(job, data.frame))
            draw_line_names(figure, lines)
            return figure.finish(footnote)

        outputs = write_figure(job, "FIGURE", draw)
        features = (Feature(polygon([lobe.ring]), vars(lobe)) for lobe in lobes)
        return {
            "OUTPUT": write_layer(
                job, "OUTPUT", _LOBES, data.frame.crs, features, style_lobes, "Magnetics"
            ),
            **outputs,
        }
