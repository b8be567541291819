from __future__ import annotations

from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...formats.stored.digests import digest_of
from ...formats.stored.unfinished import clear_old_states, read_state, write_state
from ...geophysics.errors import InputError
from ...geophysics.inversion.pairing import PAIR_DISTANCE_M
from ...geophysics.mt3d.data import Floors
from ...geophysics.mt3d.design import Design
from ...geophysics.mt3d.ground import Ground
from ...geophysics.mt3d.inversion import Goal, Inversion
from ...geophysics.mt3d.objective import Objective
from ...geophysics.mt3d.periods import ThreadedPeriods
from ...geophysics.mt3d.survey import Partners, Survey
from ...geophysics.volumes.quantities import RESISTIVITY
from ...geophysics.volumes.volume import Volume
from ...gis import compat
from ...gis.frames import Frame
from ...gis.model_layer import read_models
from ...gis.records import version
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..inputs import stations_of
from ..job import Job
from ..outputs import check_keeps_json, raster_target
from ..process_settings import on_one_blas_thread
from ..resistivity.cap_settings import setting_parameter
from ..resistivity.volume_input import in_frame, require_quantity, stored_volume
from ..resistivity.volume_settings import volume_of
from . import machine
from .cluster import ClusterPeriods
from .planning import USUAL_ITERATIONS, planned, stations_on
from .results import write_results

__all__ = ["InvertMt3d"]

_SEARCH = 0.05, 0.95


class InvertMt3d(Algorithm):
    """Finds the 3D resistivity under an MT survey, with its topography and any sea.

    It designs the mesh, picks the periods and error floors, and fits the full impedance and the
    tipper. It solves each site's distortion, and TEM beside a site holds its static shift and the
    shallow ground. A site that cannot be fitted is named, and left out of the model.

    It says first how long it will take: minutes, for some dozens of sites. If you cancel it, or
    QGIS stops, run it again with the same stations and settings, and it goes on from there.

    The volume serves wherever layered models do. Beside it go a figure of the fit, which you should
    read first, each site's curves, and the mesh and responses in ModEM's formats.
    """

    ID, TITLE, GROUP = "invert_mt_3d", "Invert MT in 3D", groups.SOUNDINGS

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputNumber("RMS", "Misfit of the median site (RMS)"))
        return [
            p.stations(),
            p.dem("With the sea's depths, if it is near. If empty, the sites' own heights."),
            p.number(
                "CELL_SIZE", "Cell size (m)", "If empty, a third of the sites' spacing.", None, 1
            ),
            setting_parameter(),
            *p.advanced(
                p.features(
                    "START_MODELS",
                    "Start from layered models",
                    "If empty, from a half-space, which hands on none of their errors.",
                    [compat.POINTS],
                    True,
                ),
                p.raster("START_VOLUME", "Start from a volume", "Of resistivity."),
                p.number(
                    "TARGET_RMS",
                    "Target misfit (RMS)",
                    "1 fits the data to their errors.",
                    1.0,
                    0.01,
                    100,
                ),
                p.number(
                    "IMPEDANCE_FLOOR",
                    "Error floor on the tensor (%)",
                    "Of √|Zxy Zyx|. If both floors are empty, 5 and 0.03; and if those are "
                    "soon fitted, the noise that the curves show.",
                    None,
                    0.1,
                    100,
                ),
                p.number(
                    "TIPPER_FLOOR", "Error floor on the tipper", "Such as 0.03.", None, 0.001, 10
                ),
                p.count("ITERATIONS", "Most iterations", "It mostly stops sooner.", 100, 0, 1000),
                p.switch("FIT_FIGURES", "Draw the fit", "A PNG, and a PDF of the curves.", True),
                p.words(
                    "SCHEDULER",
                    "Dask scheduler",
                    "Such as tcp://host:8786, for a survey that outgrows this machine.",
                ),
            ),
            p.raster_output("OUTPUT", "Volume", "A GeoTIFF with a band a level."),
            p.layer_output(
                "SITES", "Fit of the sites", "A point an MT station.", compat.POINTS, True
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        check_keeps_json(job, "SITES")
        target, load = raster_target(job)
        stations, features, frame = stations_of(job)
        terrain = job.sampler("DEM", frame)
        north = frame.north_deg(np.array([(s.easting_m, s.northing_m) for s in stations]))
        survey = Survey.of(stations, terrain, north, job)
        design, goal = planned(job, survey, terrain), _goal(job)
        shifts = {s.station_id: f.number("static_shift") for s, f in zip(stations, features)}
        with on_one_blas_thread():
            ground, start = Ground.of(design.mesh, design.sites, terrain, job), _start(job, frame)
            near = stations_on(job, design, survey.others)
            partners = Partners.of(
                survey, near, shifts, PAIR_DISTANCE_M, job.stretch(0, _SEARCH[0]), job
            )
            objective = Objective(design, ground, partners, start)
            if start is None:
                job.info(f"It starts from a half-space of {objective.half_space_ohmm:.3g} Ωm.")
            kept = _state_file(design, objective, partners, goal)
            inversion = _search(job, objective, goal, kept)
        outputs = write_results(job, (target, load), frame, survey, objective, partners, inversion)
        clear_old_states(kept.parent)
        with suppress(OSError):
            kept.unlink()
        return outputs


def _goal(job: Job) -> Goal:
    usual = Floors()
    floors = Floors(
        job.number("IMPEDANCE_FLOOR", 100 * usual.impedance) / 100,
        job.number("TIPPER_FLOOR", usual.tipper),
    )
    is_set = job.given("IMPEDANCE_FLOOR") or job.given("TIPPER_FLOOR")
    return Goal(job.number("TARGET_RMS"), floors if is_set else None, job.count("ITERATIONS"))


def _start(job: Job, frame: Frame) -> Volume | None:
    if job.given("START_VOLUME") and job.given("START_MODELS"):
        raise InputError("Give START_MODELS or START_VOLUME, and not both.")
    if job.given("START_VOLUME"):
        volume, own = stored_volume(job, "START_VOLUME")
        require_quantity(volume, RESISTIVITY, "START_VOLUME")
        return in_frame(volume, own, frame)
    if not job.given("START_MODELS"):
        return None
    sites, own = read_models(job.source("START_MODELS"), frame.context, job.leave_out)
    if not (models := [site for site in sites if site.earth]):
        raise job.nothing_usable("model", "Invert soundings")
    return in_frame(volume_of(job, models, own), own, frame)


def _state_file(design: Design, objective: Objective, partners: Partners, goal: Goal) -> Path:
    """Named by all that decides the search, but for how long it may go on."""
    start = objective.smoothing.model(np.zeros(objective.smoothing.size, "float32"))[0]
    shallow = [
        np.log(solution.trial.earth.resistivity_ohmm).round(2) for solution in partners.solutions
    ]
    digest = digest_of(
        version(),
        design,
        design.mesh,
        start,
        partners.gains,
        shallow,
        replace(goal, most_iterations=0),
    )
    return machine.unfinished_folder() / f"{digest}.npz"


def _search(job: Job, objective: Objective, goal: Goal, kept: Path) -> Inversion:
    state, progress = read_state(kept), job.stretch(*_SEARCH)
    done = len(state.history) - 1 if state else 0
    if state:
        job.info(f"Resuming an unfinished run of this survey, from its iteration {done}.")

    def report() -> None:
        usual = min(USUAL_ITERATIONS, max(goal.most_iterations, 1))
        progress(float(-np.expm1(-1.5 * done / usual)))

    tasks = objective.tasks
    periods = (
        ClusterPeriods(job, tasks, report)
        if job.given("SCHEDULER")
        else ThreadedPeriods(tasks, report)
    )
    with closing(periods):
        inversion = Inversion(objective, periods, goal, state)
        for state in inversion.run():
            done, now = len(state.history) - 1, state.history[-1]
            try:
                write_state(kept, state)
            except OSError as error:
                job.warn(
                    f"It cannot be resumed, as {kept.parent} cannot be written: {error.strerror}."
                )
            job.info(
                f"Iteration {done}: RMS {now.rms:.2f}, and {now.median_rms:.2f} at the median "
                f"site, with a floor of {now.floor:.1%}."
            )
    return inversion
