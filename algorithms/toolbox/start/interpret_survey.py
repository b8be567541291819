from __future__ import annotations

from pathlib import Path

from ...geophysics.errors import InputError
from ...gis.results import Result
from .. import groups
from .. import parameters as p
from ..arguments import is_on_disk
from ..base import Algorithm, Outputs
from ..geology.import_observations import KINDS, ImportObservations
from ..geology.import_structures import ImportStructures
from ..geology.import_wells import ImportWells
from ..geology.overlays import OVERLAYS
from ..job import Job
from ..outputs import group_name
from ..resistivity.cap_settings import cap_parameters
from ..resistivity.resistivity_maps import level_parameter
from ..resistivity.volume_settings import volume_parameters
from ..soundings.import_soundings import ImportSoundings, sounding_parameters
from ..soundings.invert_soundings import model_parameters
from .last_run import STATE_FILE, LastRun
from .project_algorithm import ProjectAlgorithm
from .route_3d import Route, files_3d, route_parameter
from .station_edits import StationEdits
from .survey_steps import SURVEY_FILES, Ground, draw_ground, model_ground


class InterpretSurvey(ProjectAlgorithm):
    """Takes a folder of soundings to resistivity maps, cross-sections and the cap and core.

    It imports the files, inverts each site, grids the maps, finds the cap and core, chooses
    section lines and draws the sections. Only the files are needed. Tables with x and y also need
    their coordinate system. Structures, springs, wells and earthquakes go on the figures.

    It inverts each site as layers, and says if the ground is not so. The 3D route then runs Invert
    MT in 3D as well, and draws everything from its volume.

    The output folder gets survey.qgz, which opens ready to read, and figures.html, which shows
    every map and section below a list of what to beware of. To change one step, run that step's
    own algorithm on the layers in the folder. With no soundings at all, or to go on to a report,
    run Interpret field.

    Run it again into the same folder after masking data, or moving, raising or shifting stations.
    It keeps those edits, inverts only the sites that changed, and says what it kept.
    """

    ID, TITLE, GROUP = "interpret_survey", "Interpret survey", groups.START
    PROJECT_FILE = "survey.qgz"
    WRITES = (PROJECT_FILE, STATE_FILE, *SURVEY_FILES, *files_3d())
    KEEPS_EDITS = True

    def declare(self) -> list[p.Definition]:
        return [
            *sounding_parameters(),
            route_parameter(),
            *(
                p.table(name, label, f"{text} A layer, a table, or a folder of them.")
                for name, (label, text) in OVERLAYS.items()
            ),
            p.own_lines(),
            level_parameter(),
            *cap_parameters(),
            *p.advanced(*model_parameters(), *volume_parameters()),
            *self.folder_parameters(),
        ]

    def fill(self, job: Job, folder: Path) -> list[Result]:
        in_3d = job.choice("ROUTE") == 1
        shares = (0.06, 0.1, 0.9) if in_3d else (0.06, 0.45, 0.45)
        route = Route.ALWAYS if in_3d else Route.ADVISED
        ground, overlays, results = model_survey(job, folder, route, shares)
        drawn = draw_ground(job, folder, shares[2], 1, **ground.layers, **overlays)
        return results + ground.results + drawn


def model_survey(
    job: Job, folder: Path, route: Route, shares: tuple[float, float, float]
) -> tuple[Ground, Outputs, list[Result]]:
    """The ground, and the overlays as layers and for the map. The job is one of Interpret
    survey.
    """
    last = LastRun(job, job.earlier.folder if job.earlier else job.scratch(), folder)
    imported = last.step(ImportSoundings, 0, 0.03, OUTPUT=str(folder / "stations.gpkg"))
    edits = StationEdits(job, last, imported.has_run)
    overlays, results = _import_overlays(job, last, edits.surroundings())
    ground = model_ground(job, last, edits, overlays, route, shares)
    last.save()
    return ground, overlays, results


def _import_overlays(
    job: Job, last: LastRun, surroundings: Outputs
) -> tuple[dict[str, str | None], list[Result]]:
    """Each overlay as a layer of the folder. One that cannot be read does not stop the survey."""
    folder = last.stage
    steps: dict[str, tuple[type[Algorithm], Outputs]] = {
        "STRUCTURES": (ImportStructures, {"ROSE": str(folder / "rose_diagram.png")}),
        "OBSERVATIONS": (ImportObservations, {}),
        "WELLS": (ImportWells, {}),
        "EARTHQUAKES": (ImportObservations, {"KIND": KINDS.index("earthquake")}),
    }
    layers: dict[str, str | None] = dict.fromkeys(steps)
    results = []
    for name in filter(job.given, steps):
        (importer, extra), value, target = (
            steps[name],
            job.parameters[name],
            str(folder / f"{name.lower()}.gpkg"),
        )
        is_path = is_on_disk(value) and not str(value).endswith(".gpkg")
        try:
            last.step(
                importer,
                0.03,
                0.06,
                FILES=[value] if is_path else None,
                INPUT=None if is_path else value,
                OUTPUT=target,
                **extra,
                **surroundings,
            )
        except InputError as error:
            job.leave_out(f"{name}: {error}")
            continue
        layers[name] = target
        results.append(
            Result(target, OVERLAYS[name][0], group_name(job, "Geology"), name != "EARTHQUAKES")
        )
    return layers, results[::-1]
