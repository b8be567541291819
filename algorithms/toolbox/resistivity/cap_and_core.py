from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...figures.colours import linear_scale
from ...figures.contours import contours, outlines
from ...geophysics.interpretation.alteration import ASSUMPTION
from ...geophysics.interpretation.cap import Cap, find_cap
from ...geophysics.interpretation.cap_surfaces import CapSurfaces
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.defaults import map_grid
from ...gis import compat
from ...gis.frames import Frame
from ...gis.model_layer import site_values
from ...gis.results import Result
from ...gis.styles.soundings import style_caps
from ...gis.vectors import Feature, Schema, point
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..inputs import models_of
from ..job import Job
from ..map_layers import MapSheet
from ..outputs import file_target, write_layer
from .map_sheets import SheetWriter, figure_parameters
from .volume_settings import (
    cap_parameters,
    cap_rule,
    interpolation_parameters,
    volume_of,
)

_CAPS = Schema(
    "Point",
    {
        "name": str, "stations": str, "methods": str, "elevation_m": float, "cap_top_masl": float,
        "cap_base_masl": float, "cap_top_m": float, "cap_base_m": float, "conductance_s": float,
        "lowest_ohmm": float, "has_core": bool, "deep_conductor_m": float, "finding": str,
    },
)  # fmt: skip


class CapAndCore(Algorithm):
    """Finds the conductive cap at each site, and whether a resistive core lies below it.

    The cap is where resistivity is below the threshold. There is a core if resistivity rises again
    below it, by half or more over the lowest value. Where the data end inside the cap, has_core
    is NULL and the conductance is only a least value. A deep conductor is reported apart, and is
    never taken for the cap.

    The folder gets contoured rasters of the top of the cap, the top of the core and the
    conductance, with the outline of the core. A cap and core show past heat, and saline sediments
    over a resistive basement look the same.
    """

    ID, TITLE, GROUP = "cap_and_core", "Cap and core", groups.RESISTIVITY

    def declare(self) -> list[p.Definition]:
        return [
            p.models(),
            *cap_parameters(),
            *interpolation_parameters(),
            *figure_parameters(),
            p.load("The maps, if they are made."),
            p.layer_output("OUTPUT", "Cap and core", "A point a site.", compat.POINTS),
            p.folder_output(
                "For the rasters, their contours and the core's outline.",
                "SURFACES",
                "Cap and core maps",
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        models, frame = models_of(job, keep_unsolved=True)
        if not any(model.earth for model in models):
            raise job.nothing_usable("model", "Invert soundings")
        caps = []
        for index, model in enumerate(models):
            job.progress(0.1 * index / len(models))
            caps.append(find_cap(model, cap_rule(job)))
        capped = [model for model, cap in zip(models, caps) if math.isfinite(cap.top_m)]
        job.info(
            f"{len(capped)} of {len(models)} sites have a cap, and "
            f"{sum(bool(c.has_core) for c in caps)} a core."
        )
        outputs: Outputs = {}
        maps: list[Result] = []
        if job.given("SURFACES") and any(model.is_placed for model in capped):
            outputs["SURFACES"], maps = _write_surfaces(
                job, [model for model in models if model.earth], frame
            )
        elif not capped:
            job.warn(
                f"No site is below {job.number('CAP_THRESHOLD'):g} Ωm near the surface, so there "
                "are no cap maps."
            )
        output = write_layer(
            job, "OUTPUT", _CAPS, frame.crs, map(_feature, models, caps), style_caps, "Cap and core"
        )
        job.results += maps * (job.is_step or job.switch("LOAD"))
        return {"OUTPUT": output, **outputs}


def _feature(model: SiteModel, cap: Cap) -> Feature:
    findings = {True: "Cap and core", False: "Cap, no core", None: "Cap, base not reached"}
    return Feature(
        point(model.easting_m, model.northing_m),
        {
            **site_values(model),
            "cap_top_masl": model.elevation_masl - cap.top_m,
            "cap_base_masl": model.elevation_masl - cap.base_m,
            "cap_top_m": cap.top_m,
            "cap_base_m": cap.base_m,
            "conductance_s": cap.conductance_s,
            "lowest_ohmm": cap.lowest_ohmm,
            "has_core": cap.has_core,
            "deep_conductor_m": cap.deep_conductor_m,
            "finding": findings[cap.has_core]
            if math.isfinite(cap.top_m)
            else "No cap"
            if model.earth
            else "No model",
        },
    )


def _write_surfaces(
    job: Job, models: Sequence[SiteModel], frame: Frame
) -> tuple[str, list[Result]]:
    volume, rule = volume_of(job, models, frame), cap_rule(job)
    grid, folder = map_grid(volume, job.number("CELL_SIZE", 0)), file_target(job, "SURFACES")
    cap = CapSurfaces(volume, rule).at(grid.centres(), job.stretch(0.1, 0.5))
    core = outlines(grid, (cap.core_share >= 0.5).reshape(grid.shape))
    sign, quantity, unit, colours = (
        (-1, "Depth", "m", "YlOrBr_r")
        if volume.by_depth
        else (1, "Elevation", "m a.s.l.", "YlOrBr")
    )
    footnote = f"The cap is below {rule.threshold_ohmm:g} Ωm. {ASSUMPTION}"
    results = []
    stage = job.stage(folder)
    writer = SheetWriter(job, volume, frame, grid, stage, folder, job.record())
    for index, (stem, title, values, *look) in enumerate(
        (
            ("cap_top", "Top of the cap", sign * cap.top_masl, quantity, unit, colours),
            ("core_top", "Top of the core", sign * cap.core_top_masl, quantity, unit, colours),
            (
                "conductance",
                "Conductance of the cap",
                cap.conductance_s,
                "Conductance",
                "S",
                "YlGnBu",
            ),
        )
    ):
        job.progress(0.5 + index / 6)
        if np.isfinite(values).any():
            values, scale = values.reshape(grid.shape), linear_scale(values, *look)
            lines = contours(grid, values, scale.edges[:: 1 + (len(scale.edges) > 9)])
            sheet = MapSheet(
                stem, title, values, scale, lines, core, "Outline of the core", False, footnote
            )
            results += writer.write(
                sheet, "Cap and core", visible=not job.is_step and stem == "cap_top"
            )
    return str(folder), results
