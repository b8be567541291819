from __future__ import annotations

import math

import numpy as np

from ...figures.colours import conductance_scale, surface_scale
from ...figures.contours import contours, outlines
from ...geophysics.interpretation.cap import Cap
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.defaults import map_grid
from ...geophysics.volumes.volume import Volume
from ...geophysics.wording import listing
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
from .cap_settings import cap_parameters, cap_surfaces, geological_setting
from .map_sheets import SheetWriter, figure_parameters
from .site_caps import SiteCaps
from .temperature_input import live_caps, temperature_parameter
from .volume_input import marked_sites, resistivity_of
from .volume_settings import (
    ground_parameter,
    interpolation_parameters,
)

_CAPS = Schema(
    "Point",
    {
        "name": str, "stations": str, "methods": str, "elevation_m": float, "cap_top_masl": float,
        "cap_base_masl": float, "cap_top_m": float, "cap_base_m": float, "conductance_s": float,
        "lowest_ohmm": float, "has_core": bool, "deep_conductor_m": float, "finding": str,
        "trust": float, "unlike_neighbours": bool,
    },
)  # fmt: skip


class CapAndCore(Algorithm):
    """Finds the conductive cap at each site, and whether a resistive core lies below it.

    The cap is the shallowest marked conductor, followed from site to site; or, if you set a
    threshold, what is below that. There is a core if thick, resistive ground lies under it. Under a
    conductor as wide as a basin there is a core only where its base domes, unless the setting is
    volcanic. Where the data end inside the cap, has_core is NULL and the conductance is only a
    least value. A deep conductor is reported apart, and is never taken for the cap.

    The folder gets contoured rasters of the top and base of the cap, the top of the core and the
    conductance, with the outline of the core. With a temperature model, these maps show a core only
    where it is hot today.
    """

    ID, TITLE, GROUP = "cap_and_core", "Cap and core", groups.RESISTIVITY

    def declare(self) -> list[p.Definition]:
        return [
            p.models(optional=True),
            p.volume("It is read at the sites of the models, or on a grid if there are none."),
            temperature_parameter(),
            *cap_parameters(),
            *interpolation_parameters(),
            ground_parameter(),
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
        if job.given("VOLUME") or not job.given("INPUT"):
            volume, frame = resistivity_of(job)
            sites = marked_sites(job, frame) if job.given("INPUT") else []
            found, models = SiteCaps.within(job, volume, sites)
        else:
            models, frame = models_of(job, keep_unsolved=True)
            if not any(model.earth for model in models):
                raise job.nothing_usable("model", "Invert soundings")
            found = SiteCaps.of(job, models, frame)
        if unsolved := [model.name for model in models if not model.earth]:
            job.warn(f"There is no model for {listing(unsolved)}, so any cap there is unknown.")
        noun = geological_setting(job).conductor
        caps = [found.cap_of(model) for model in models]
        capped = sum(math.isfinite(cap.top_m) for cap in caps)
        where = "sites" if job.given("INPUT") else "columns"
        job.info(
            f"{capped} of {len(models)} {where} have a {noun}, and "
            f"{sum(bool(c.has_core) for c in caps)} a core."
        )
        outputs: Outputs = {}
        maps: list[Result] = []
        if not capped:
            job.warn(
                f"No site has a {noun}, so there are no maps of one. {found.rule.described(noun)}"
            )
        else:
            job.warn(geological_setting(job).caveat)
        if job.given("SURFACES") and found.volume and capped:
            outputs["SURFACES"], maps = _write_surfaces(job, found.volume, frame)
        features = (_feature(m, cap, *found.standing_of(m)) for m, cap in zip(models, caps))
        output = write_layer(job, "OUTPUT", _CAPS, frame.crs, features, style_caps, "Cap and core")
        if job.is_step or job.switch("LOAD"):
            job.results += maps
        return {"OUTPUT": output, **outputs}


def _feature(model: SiteModel, cap: Cap, trust: float, is_odd: bool | None) -> Feature:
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
            "trust": trust,
            "unlike_neighbours": is_odd,
            "finding": findings[cap.has_core]
            if math.isfinite(cap.top_m)
            else "No cap"
            if model.earth
            else "No model",
        },
    )


def _write_surfaces(job: Job, volume: Volume, frame: Frame) -> tuple[str, list[Result]]:
    setting, surfaces = geological_setting(job), live_caps(job, cap_surfaces(job, volume), frame)
    grid, folder = map_grid(volume, job.number("CELL_SIZE", 0)), file_target(job, "SURFACES")
    cap, _ = surfaces.on(grid, job.stretch(0.1, 0.5))
    core = outlines(grid, np.isfinite(cap.core_top_masl).reshape(grid.shape))
    sign, look = (-1, ("Depth", "m")) if volume.by_depth else (1, ("Elevation", "m a.s.l."))
    noun, results, stage = setting.conductor, [], job.stage(folder)
    # The least conductance of one that has no base would stand beside the others as a step.
    is_whole = np.isfinite(cap.base_masl)
    conductance = np.where(is_whole | ~is_whole.any(), cap.conductance_s, np.nan)
    maps = {
        "cap_top": (f"Top of the {noun}", sign * cap.top_masl),
        "cap_base": (f"Base of the {noun}", sign * cap.base_masl),
        "core_top": ("Top of the core", sign * cap.core_top_masl),
        "conductance": (f"Conductance of the {noun}", conductance),
    }
    known = [stem for stem, (_, values) in maps.items() if np.isfinite(values).any()]
    with_caveat = [stem for stem in known if stem != "conductance"][-1:]
    writer = SheetWriter(job, volume, frame, grid, stage, folder, job.record())
    for index, stem in enumerate(known):
        job.progress(0.5 + index / 8)
        title, values = maps[stem][0], maps[stem][1].reshape(grid.shape)
        if stem == "conductance":
            scale = conductance_scale(values)
        else:
            scale = surface_scale(values, *look, volume.by_depth)
        footnote = surfaces.rule.described(noun)
        if stem == "conductance":
            seen = (
                "Blank where its base is not seen." if is_whole.any() else "These are least values."
            )
            footnote += f" {seen}"
        if stem in with_caveat:
            footnote += f" {setting.caveat}"
        lines = contours(grid, values, scale.edges[:: 1 + (len(scale.edges) > 9)])
        sheet = MapSheet(
            stem, title, values, scale, lines, core, "Outline of the core", False, footnote
        )
        results += writer.write(sheet, "Cap and core", not job.is_step and stem == "cap_top")
    return str(folder), results
