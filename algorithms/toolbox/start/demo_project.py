from __future__ import annotations

from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem

from ...geophysics.synthetic.field import CRS, SyntheticField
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
from ..demo.targets import choose_targets
from ..job import Job
from .interpret_survey import InterpretSurvey
from .project_algorithm import ProjectAlgorithm


class DemoProject(ProjectAlgorithm):
    """Invents a geothermal field, surveys it, and interprets the survey. All of it is synthetic.

    The field has the size and structure of Hellisheiði in Iceland: a conductive clay cap that domes
    over a resistive core, and a deep conductor below. Beside it, saline sediments imitate a cap and
    core. Its TEM, MT and Schlumberger soundings are written as raw field files, with noise and
    static shifts, and then go through the same algorithms as yours would. So do its faults,
    springs and their analyses, wells, earthquakes, gravity and self-potential, which end in ranked
    targets and a report.

    At its southern edge lies a small low-temperature area like Sumarliðabær, where a ground
    magnetic survey, head-on lines and gradient holes cross a reversed dyke and a fault. Zoom to the
    group Magnetics to see it.

    Open report.pdf, demo.qgz or figures.html in the output folder. The files in raw show the
    formats.
    """

    ID, TITLE, GROUP = "demo_project", "Demo project (synthetic)", groups.START
    PROJECT_FILE = "demo.qgz"
    WRITES = (PROJECT_FILE, "report.pdf", "*.gpkg", "*/*")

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
            ),
            p.note("Synthetic data"),
            *self.folder_parameters(),
        ]

    def fill(self, job: Job, folder: Path) -> list[Result]:
        if "synthetic" not in job.note.lower():
            job.parameters = {**job.parameters, "NOTE": f"Synthetic data. {job.note}".strip(". ")}
        field, raw = SyntheticField(), folder / "raw"
        frame = Frame(QgsCoordinateReferenceSystem(CRS), job.context.transformContext())
        stations = synthetic_survey(
            field, job.count("SEED"), job.count("SITES"), job.stretch(0, 0.05)
        )
        write_soundings(raw / "soundings", stations, frame)
        write_dem(raw / "synthetic_dem.tif", field, frame)
        layout = ", ".join(f"{name} = {value}" for name, value in LAYOUT.items())
        (folder / "README.txt").write_text(
            f"{NOTICE}\nx and y are in {frame.name}.\nThe magnetic notebook has {layout}.\n",
            encoding="utf-8",
        )
        survey = InterpretSurvey()
        values = {
            "FILES": [str(raw / "soundings")],
            "SOURCE_CRS": CRS,
            "SETTING": 1,
            "DEM": str(raw / "synthetic_dem.tif"),
        }
        overlays = write_geology(raw / "geology", field, job.count("SEED"))
        results = survey.fill(survey.job_within(job, 0.05, 0.56, {**values, **overlays}), folder)
        write_magnetic_files(raw / "magnetics", frame, job.count("SEED"))
        springs = str(folder / "observations.gpkg")
        results += interpret_magnetics(
            job, raw / "magnetics", folder / "magnetics", springs, 0.56, 0.66
        )
        results += interpret_head_on(job, folder, 0.66, 0.72)
        results += interpret_other_methods(
            job, folder, frame, raw / "synthetic_dem.tif", 0.72, 0.77
        )
        results += interpret_chemistry(job, folder, 0.77, 0.8)
        return results + choose_targets(job, folder, raw / "synthetic_dem.tif", 0.8)
