from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...geophysics.errors import InputError
from ...geophysics.heat.recovery import CIRCULATION_H
from ...geophysics.temperature.ensemble import temperature_model
from ...geophysics.temperature.evidence import Evidence
from ...gis import compat
from ...gis.frames import Frame
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..chemistry.samples import chemistry_of, chemistry_parameter
from ..extents import frame_around
from ..geology.overlays import observations_of, overlay_parameters, wells_of
from ..job import Job
from ..process_settings import on_one_blas_thread
from ..resistivity.cap_settings import cap_parameters, cap_surfaces, geological_setting
from ..resistivity.volume_input import has_volume, resistivity_of
from ..resistivity.volume_settings import interpolation_parameters
from ..resource.concept_input import concept_parameters, outflows_of, upflows_of
from .corrections import circulation_parameter
from .model_results import ModelFiles, report_model, write_checks

_DEEPEST_M, _BELOW_WELLS_M = 3500.0, 500.0


class TemperatureModel(Algorithm):
    """Models the temperature under a field, with a range that holds the truth 8 times in 10.

    It needs wells with logs, or resistivity; and is the better for both, and for chemistry and
    springs. The base of the cap is taken as an isotherm where steam, hot springs or hot holes show
    that the system is alive. Geothermometers give the reservoir's temperature, and chloride springs
    its outflow. Where a well disagrees with all that, the well wins.

    It makes three volumes: the likeliest temperature, and a low and a high one. Beside them go a
    figure of each well as predicted without it, which you should read first, and a map of where the
    range is too wide to be of use.

    Draw the volumes with Resistivity maps and Cross-sections, find an isotherm with Surface in a
    volume, and go on to Resource capacity. If you move the upflow or the outflow that Conceptual
    model drafts, give them here, and the isotherms follow.
    """

    ID, TITLE, GROUP = "temperature_model", "Temperature model", groups.TARGETS

    def declare(self) -> list[p.Definition]:
        self.addOutput(
            QgsProcessingOutputNumber("MISS", "Mean miss of a well that is left out (°C)")
        )
        _, springs, wells, _ = overlay_parameters()
        usual = "If empty, it is found from the wells, or else assumed."
        return [
            wells,
            p.models(optional=True),
            p.volume("Of resistivity, in place of the models."),
            chemistry_parameter(),
            springs,
            p.dem(
                "If empty, the ground is that of the resistivity, or is drawn between the wells."
            ),
            *cap_parameters(),
            *p.advanced(
                *concept_parameters(),
                p.number(
                    "GROUND_TEMPERATURE",
                    "Mean temperature of the ground (°C)",
                    usual,
                    None,
                    -30,
                    50,
                ),
                p.number("REGIONAL_GRADIENT", "Regional gradient (°C/km)", usual, None, 5, 300),
                circulation_parameter(),
                *interpolation_parameters(),
                p.number("CELL_SIZE", "Cell size (m)", "If empty, some 80 cells across."),
                p.count(
                    "SEED",
                    "Random seed",
                    "Another seed shows how little the draws matter.",
                    1,
                    0,
                    10**9,
                ),
                p.switch(
                    "FIT_FIGURES", "Draw the fit", "The wells, and the map of the range.", True
                ),
            ),
            p.raster_output("OUTPUT", "Likeliest temperature", "A GeoTIFF with a band a level."),
            p.raster_output(
                "LOW", "Low temperature", "If skipped, it goes beside the likeliest.", True
            ),
            p.raster_output(
                "HIGH", "High temperature", "If skipped, it goes beside the likeliest.", True
            ),
            p.layer_output(
                "CHECKS", "Wells as predicted without them", "A row a reading.", compat.TABLES, True
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        files, (evidence, frame) = ModelFiles.of(job), _evidence(job)
        grid = evidence.grid(job.number("CELL_SIZE", 0))
        land = evidence.land(grid, job)
        latitude = frame.degrees(np.mean(np.reshape(grid.bounds, (2, 2)), axis=0)[None])[0, 1]
        surface, source = evidence.surface_c(latitude, land.ground_masl.mean())
        if job.given("GROUND_TEMPERATURE"):
            surface = job.number("GROUND_TEMPERATURE"), 1.0
        else:
            job.info(f"The ground is taken to be at {surface[0]:.0f} °C, from {source}.")
        profiles = evidence.profiles(
            land, surface[0], job.number("CIRCULATION", CIRCULATION_H), job
        )
        prior = evidence.prior(land, profiles, surface, job.number("REGIONAL_GRADIENT"))
        deepest = max([_DEEPEST_M, *(one.depth_m[-1] + _BELOW_WELLS_M for one in profiles)])
        job.chosen["CELL_SIZE"] = grid.cell_width_m
        with on_one_blas_thread():
            model = temperature_model(
                prior,
                profiles,
                evidence.caps is not None,
                deepest,
                job.count("SEED"),
                job.stretch(0.1, 0.9),
            )
        verdict, miss = report_model(job, prior, model)
        outputs = files.write(job, frame, evidence, prior, model, verdict)
        return {**outputs, "MISS": miss, "CHECKS": write_checks(job, frame, model.checks)}


def _evidence(job: Job) -> tuple[Evidence, Frame]:
    volume = caps = None
    if has_volume(job):
        volume, frame = resistivity_of(job)
        caps = cap_surfaces(job, volume)
    elif job.given("WELLS"):
        frame = frame_around(job, "WELLS")
    else:
        raise InputError("Give wells with temperature logs, or resistivity in INPUT or VOLUME.")
    wells = [well for well in wells_of(job, "WELLS", frame) if not well.is_planned]
    if not volume and not any(well.logs for well in wells):
        raise InputError(
            " ".join(["No well has both a position and a temperature log.", *job.log[-3:]])
        )
    fluids, springs = chemistry_of(job, frame), observations_of(job, "OBSERVATIONS", frame)
    setting, terrain = geological_setting(job), job.sampler("DEM", frame)
    upflows, lines = upflows_of(job, frame), outflows_of(job, frame)
    outflows = None if lines is None else [line.vertices for line in lines]
    return Evidence(
        wells, volume, caps, fluids, springs, terrain, setting, upflows, outflows
    ), frame
