from __future__ import annotations

from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem

from ...geophysics.mt3d.survey import FEWEST_SITES
from ...geophysics.synthetic.field import CENTRE, CRS, SyntheticField
from ...geophysics.synthetic.mt_3d import with_mt_in_3d
from ...geophysics.synthetic.survey import TEM_SITES, synthetic_survey
from ...gis.frames import Frame
from ...gis.results import Result
from .. import groups
from .. import parameters as p
from ..demo.chemistry import interpret_chemistry
from ..demo.files import NOTICE, write_dem, write_geology, write_soundings
from ..demo.head_on import interpret_head_on
from ..demo.magnetics import LAYOUT, interpret_magnetics, write_magnetic_files
from ..demo.other_methods import interpret_other_methods
from ..demo.targets import plan_first_well
from ..job import Job
from .assessment import model_resource, rank, write_report
from .field_steps import FieldSteps
from .interpret_survey import InterpretSurvey, model_survey
from .last_run import LastRun
from .project_algorithm import ProjectAlgorithm
from .route_3d import Route
from .survey_steps import draw_ground


class DemoProject(ProjectAlgorithm):
    """Invents a geothermal field, surveys it, and interprets the survey. All of it is synthetic.

    The field has the size and structure of Hellisheiði in Iceland: a conductive clay cap that domes
    over a resistive core, and a deep conductor below. Beside it, saline sediments imitate a cap and
    core. Its TEM, Schlumberger and 3D MT soundings are written as raw field files, with noise and
    distortion, and then go through the same algorithms as yours would. So do its faults, springs
    and their analyses, wells, earthquakes, gravity and self-potential. They end in a temperature
    model, a conceptual model, the capacity, the targets and a report. It takes a few minutes.

    At its southern edge lies a small low-temperature area like Sumarliðabær, where a ground
    magnetic survey, head-on lines and gradient holes cross a reversed dyke and a fault. Zoom to the
    group Magnetics to see it.

    Open report.pdf, demo.qgz or figures.html in the output folder. The files in raw show the
    formats.
    """

    ID, TITLE, GROUP = "demo_project", "Demo project (synthetic)", groups.START
    PROJECT_FILE = "demo.qgz"
    WRITES = (PROJECT_FILE, "report.*", "*.tif", "*.gpkg", "*/*")

    def declare(self) -> list[p.Definition]:
        return [
            *p.advanced(
                p.count(
                    "SITES",
                    "Number of TEM sites",
                    "Nearly half get MT as well.",
                    TEM_SITES,
                    6,
                    5000,
                ),
                p.count(
                    "SEED",
                    "Random seed",
                    "Another seed gives another survey of the same field.",
                    1,
                    0,
                    10**9,
                ),
                p.optional(
                    p.switch("IN_3D", "Invert its MT in 3D", "As layers it is much quicker.", True)
                ),
            ),
            p.note("Synthetic data"),
            *self.folder_parameters(),
        ]

    def fill(self, job: Job, folder: Path) -> list[Result]:
        if "synthetic" not in job.note.lower():
            job.parameters = {**job.parameters, "NOTE": f"Synthetic data. {job.note}".strip(". ")}
        field, raw = SyntheticField(), folder / "raw"
        frame = Frame(QgsCoordinateReferenceSystem(CRS), job.context.transformContext())
        job.undrawn = None  # the report takes some of the figures
        dem, overlays = _write_survey(job, raw, field, frame)
        (folder / "README.txt").write_text(
            f"{NOTICE}\nx and y are in {frame.name}.\nThe magnetic notebook has "
            f"{', '.join(f'{name} = {value}' for name, value in LAYOUT.items())}.\n",
            encoding="utf-8",
        )
        values = {"FILES": [str(raw / "soundings")], "SOURCE_CRS": CRS, "SETTING": 1, "DEM": dem}
        survey = InterpretSurvey().job_within(job, 0, 1, {**values, **overlays})
        has_enough = len(list(raw.glob("soundings/mt/*.edi"))) >= FEWEST_SITES
        route = Route.ALWAYS if job.switch("IN_3D") and has_enough else Route.NEVER
        ground, geology, results = model_survey(survey, folder, route, (0.08, 0.14, 0.5))
        others = _other_surveys(job, folder, frame)
        steps = FieldSteps(job, LastRun(job, job.scratch(), folder))
        steps.layers = {
            **ground.layers,
            **geology,
            "DEM": dem,
            "CHEMISTRY": steps.path("chemistry/geothermometers.gpkg"),
            "GRADIENTS": steps.path("temperature/gradients.gpkg"),
        }
        steps.add_map(steps.path("gravity/residual.tif"), "GRAVITY")
        steps.add_map(steps.path("self_potential/self_potential.tif"), "SELF_POTENTIAL")
        # These are of the small low-temperature area, and say nothing of the main field.
        for name in ("magnetics/anomaly.tif", "temperature/gradient.tif"):
            steps.add_map(steps.path(name))
        steps.during(0.68, 0.74)
        model_resource(steps)
        heat = steps.layers.get("TEMPERATURE")
        results += ground.results + draw_ground(
            survey, folder, 0.74, 0.8, **ground.layers, **geology, TEMPERATURE=heat
        )
        steps.during(0.8, 0.82)
        rank(steps, "targets/targets.gpkg")
        planned = plan_first_well(job, folder, steps.layers, 0.82)
        write_report(
            steps,
            0.82,
            TITLE="The demo's geothermal field",
            PLANNED=[one.source for one in planned[:1]],
            FRACTURES=steps.path("head_on/traces.gpkg"),
            DYKES=steps.path("magnetics/dyke_traces.gpkg"),
        )
        return results + others + steps.results + planned


def _write_survey(
    job: Job, raw: Path, field: SyntheticField, frame: Frame
) -> tuple[str, dict[str, str]]:
    """The soundings, the DEM and the geology. Returns the paths of the last two."""
    seed, north = job.count("SEED"), frame.north_deg(CENTRE)
    stations = synthetic_survey(field, seed, job.count("SITES"), job.stretch(0, 0.01))
    stations = with_mt_in_3d(stations, field, seed, north, job, job.stretch(0.01, 0.08))
    write_soundings(raw / "soundings", stations, frame)
    write_dem(dem := raw / "synthetic_dem.tif", field, frame)
    return str(dem), write_geology(raw / "geology", field, seed)


def _other_surveys(job: Job, folder: Path, frame: Frame) -> list[Result]:
    raw, springs = folder / "raw", str(folder / "observations.gpkg")
    write_magnetic_files(raw / "magnetics", frame, job.count("SEED"))
    return [
        *interpret_magnetics(job, raw / "magnetics", folder / "magnetics", springs, 0.5, 0.57),
        *interpret_head_on(job, folder, 0.57, 0.62),
        *interpret_other_methods(job, folder, frame, raw / "synthetic_dem.tif", 0.62, 0.66),
        *interpret_chemistry(job, folder, 0.66, 0.68),
    ]
