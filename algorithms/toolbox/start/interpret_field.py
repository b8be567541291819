from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingOutputFile

from ...formats import subjects as s
from ...geophysics.errors import InputError
from ...geophysics.volumes.quantities import RESISTIVITY
from ...gis.copies import copy_result
from ...gis.frames import Frame
from ...gis.layouts.publishing import EDITABLE
from ...gis.results import Result, opened
from ...gis.volume_files import read_volume
from .. import groups
from .. import parameters as p
from ..base import Outputs
from ..extents import corners_of_box, surroundings_of
from ..geology.overlays import OVERLAYS
from ..importing import importer_parameters
from ..job import Job
from ..listed_positions import positions_parameter
from ..outputs import group_name
from ..report.target_report import heading_parameters
from ..resistivity.cap_settings import setting_parameter
from ..resistivity.draw_profiles import DrawProfiles
from ..soundings.import_models import ImportModels
from ..soundings.import_soundings import ImportSoundings
from ..targets.rank_targets import exclusion_parameters
from ..volumes.export_volume import ExportVolume
from ..volumes.import_volume import ImportVolume
from .assessment import ASSESSMENT_FILES, model_resource, rank, write_report
from .field_files import DEM, MODEL_3D, FieldFiles
from .field_methods import FieldMethods
from .field_steps import FieldSteps
from .last_run import STATE_FILE, LastRun
from .project_algorithm import ProjectAlgorithm
from .route_3d import Route, dimensions_parameter, files_3d
from .station_edits import StationEdits
from .survey_steps import SURVEY_FILES, draw_ground, model_ground

_VOLUME = "resistivity"


class InterpretField(ProjectAlgorithm):
    """Takes one folder of mixed field files to a project and a report that says where to drill.

    It says what it takes each file for, and runs what the data allow: soundings, in 3D if the MT
    needs that, or another program's 3D model; springs and their chemistry; wells, faults,
    earthquakes, gravity, magnetics, self-potential and resistivity profiles. From those it makes a
    temperature model, a conceptual model, the capacity and the targets. A 3D inversion takes
    minutes, and the log says how many before it starts.

    Open report.pdf, finish report.docx, and look at field.qgz. Each step is an algorithm of its
    own, which you can run by hand on the layers in the folder.

    The upflow, the outflow and the reservoir are drafts. Edit them, or mask data, or add files;
    save; and run this again into the same folder. It keeps your edits, and redoes only what they
    change.
    """

    ID, TITLE, GROUP = "interpret_field", "Interpret field", groups.START
    PROJECT_FILE = "field.qgz"
    WRITES = (PROJECT_FILE, STATE_FILE, *SURVEY_FILES, *files_3d(_VOLUME), *ASSESSMENT_FILES)
    KEEPS_EDITS, HAS_LAYOUT = True, False

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputFile("REPORT", "Report"))
        title, author, paper = heading_parameters()
        return [
            *importer_parameters("All the files of one field, in any mixture."),
            setting_parameter(),
            title,
            author,
            *p.advanced(
                dimensions_parameter(), positions_parameter(), *exclusion_parameters(), paper
            ),
            *self.folder_parameters(),
        ]

    def compute(self, job: Job) -> Outputs:
        outputs = super().compute(job)
        report = Path(outputs["OUTPUT"], "report.pdf")
        job.info(f"Read {report}, and finish it as report{EDITABLE}.")
        return {**outputs, "REPORT": str(report)}

    def fill(self, job: Job, folder: Path) -> list[Result]:
        last = LastRun(job, job.earlier.folder if job.earlier else job.scratch(), folder)
        files, steps = _files(job, last), FieldSteps(job, last)
        steps.during(0.02, 0.05)
        methods, edits = FieldMethods(steps, files, {}), _stations(steps, files)
        methods.around = edits.surroundings() if edits else {}
        _other_models(steps, files, methods, bool(edits))
        steps.during(0.05, 0.15)
        for step in (methods.wells, methods.surveys, methods.overlays, methods.chemistry):
            step()
        for step in (methods.gradients, methods.earthquakes, methods.profiles, methods.refraction):
            step()
        if not (edits or steps.layers):
            raise InputError(" ".join(["Nothing in FILES could be used.", *job.log[-5:]]))
        overlays = {name: steps.layers.get(name) for name in OVERLAYS}
        if edits:
            _invert(steps, edits, overlays)
        steps.during(0.62, 0.74)
        model_resource(steps)
        ground = {n: steps.layers[n] for n in ("INPUT", "VOLUME", "LINES") if n in steps.layers}
        if ground:
            heat = steps.layers.get("TEMPERATURE")
            steps.results += draw_ground(
                job, folder, 0.74, 0.8, **ground, **overlays, TEMPERATURE=heat
            )
        steps.during(0.8, 0.84)
        rank(steps)
        write_report(steps, 0.84)
        last.save()
        return steps.results


def _files(job: Job, last: LastRun) -> FieldFiles:
    """A DEM and a coordinate system among them stand for those that are not given."""
    for path in job.paths("FILES"):
        if last.folder.resolve() in (path.resolve(), *path.resolve().parents):
            raise InputError(
                f"{path} is in the output folder, where results would be taken for data. Choose "
                "another OUTPUT, such as a new folder within it."
            )
        if not path.exists():
            raise InputError(f"{path}, of FILES, does not exist.")
    files = FieldFiles.of(job, last.folder)
    (last.stage / "files.txt").write_text(files.tell(job), encoding="utf-8", errors="replace")
    found: Outputs = {"DEM": files.of_subject(DEM)[0]} if DEM in files.taken else {}
    if not job.given("SOURCE_CRS") and (stated := files.stated_system()):
        found["SOURCE_CRS"] = stated[0].authid() or stated[0]
        job.warn(
            f"Any x and y that name no system are taken to be in {stated[0].description()}, as "
            f"{stated[1].name} is. If they are not, set SOURCE_CRS."
        )
    job.parameters = {**job.parameters, **found}
    return files


def _stations(steps: FieldSteps, files: FieldFiles) -> StationEdits | None:
    job = steps.job
    values = files.to_import(s.SOUNDINGS, job.parameters.get("POSITIONS"))
    if not (values and steps.run(ImportSoundings, "stations.gpkg", **values)):
        return None
    return StationEdits(job, steps.last, "stations.gpkg" not in steps.last.unread)


def _other_models(
    steps: FieldSteps, files: FieldFiles, methods: FieldMethods, has_soundings: bool
) -> None:
    """Those of other programs. A 3D one outranks the plugin's own, and layered ones do not."""
    job, source = steps.job, None
    if paths := files.of_subject(s.MODELS):
        if has_soundings:
            job.warn(
                "The layered models among the files are not used, as the soundings are inverted."
            )
        else:
            shown = "Models", "Soundings"
            source = steps.run(ImportModels, "models.gpkg", "INPUT", shown, True, FILES=paths)
    paths, system = files.of_subject(MODEL_3D), methods.around.get("TARGET_CRS")
    if paths and (path := steps.run(ImportVolume, "model_3d.tif", FILES=paths, TARGET_CRS=system)):
        if (quantity := read_volume(path, job.warn).quantity) == RESISTIVITY:
            steps.layers["VOLUME"] = source = _as_the_volume(Path(path), steps.last.stage)
        else:
            job.warn(f"The 3D model holds {quantity.name.lower()}, so it is only put on the map.")
    if source and not has_soundings:
        with opened(source) as layer:
            frame = Frame(layer.crs(), job.context.transformContext())
            methods.around = surroundings_of(corners_of_box(layer.extent()), frame)
        steps.run(DrawProfiles, "section_lines.gpkg", "LINES", **steps.layers)


def _as_the_volume(source: Path, stage: Path) -> str:
    for suffix in (".qml", ".tif"):
        copy_result(source.with_suffix(suffix), path := stage / f"{_VOLUME}{suffix}")
    return str(path)


def _invert(steps: FieldSteps, edits: StationEdits, overlays: Outputs) -> None:
    job, last = steps.job, steps.last
    route = Route.NEVER if "VOLUME" in steps.layers else Route.of(job)
    try:
        ground = model_ground(job, last, edits, overlays, route, (0.15, 0.22, 0.62), _VOLUME)
    except InputError as error:
        if not steps.layers:
            raise
        job.leave_out(f"The soundings: {error}")
        return
    steps.layers.update(ground.layers)
    steps.results += ground.results
    if "VOLUME" not in steps.layers:
        ExportVolume.step(
            job, 0.6, 0.62, INPUT=ground.layers["INPUT"], OUTPUT=str(made := job.scratch())
        )
        path = _as_the_volume(next(made.glob("geotiff/*.tif")), last.stage)
        steps.results.append(Result(path, "Resistivity volume", group_name(job, "Volumes"), False))
