from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...formats.stored.digests import digest_of
from ...geophysics.errors import InputError
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.footprint import usual_spacing
from ...gis.copies import copy_result
from ...gis.frames import Frame
from ...gis.profile_layer import PROFILES, profile_feature, read_profiles
from ...gis.results import Result, opened
from ...gis.styles.soundings import style_profiles
from ...gis.vectors import read_features
from .. import groups
from .. import parameters as p
from ..arguments import is_on_disk
from ..base import Algorithm, Outputs
from ..geology.import_observations import KINDS, ImportObservations
from ..geology.import_structures import ImportStructures
from ..geology.import_wells import ImportWells
from ..geology.overlays import OVERLAYS
from ..inputs import models_of
from ..job import Job
from ..outputs import group_name, write_table_file
from ..reading import LEFT_OUT
from ..resistivity.cap_and_core import CapAndCore
from ..resistivity.cap_settings import cap_parameters
from ..resistivity.cross_sections import CrossSections
from ..resistivity.draw_profiles import DrawProfiles
from ..resistivity.resistivity_maps import ResistivityMaps, level_parameter
from ..resistivity.temperature_from_resistivity import TemperatureFromResistivity
from ..resistivity.volume_settings import volume_parameters
from ..soundings.import_soundings import ImportSoundings, sounding_parameters
from ..soundings.invert_soundings import model_parameters
from .last_run import STATE_FILE, LastRun
from .project_algorithm import ProjectAlgorithm
from .reinversion import invert_what_changed
from .route_3d import FILES_3D, advise_3d, invert_in_3d, is_3d, route_parameter
from .station_edits import StationEdits


class InterpretSurvey(ProjectAlgorithm):
    """Takes a folder of soundings to resistivity maps, cross-sections and the cap and core.

    It imports the files, inverts each site, grids the maps, finds the cap and core, chooses
    section lines and draws the sections. Only the files are needed. Tables with x and y also need
    their coordinate system. Structures, springs, wells and earthquakes go on the figures.

    It inverts each site as layers, and says if the ground is not so. The 3D route then runs Invert
    MT in 3D as well, and draws everything from its volume.

    The output folder gets survey.qgz, which opens ready to read, and figures.html, which shows
    every map and section below a list of what to beware of. To change one step, run that step's
    own algorithm on the layers in the folder. With no soundings at all, import what you have with
    the other groups, and go on to Rank targets.

    Run it again into the same folder after masking data, or moving, raising or shifting stations.
    It keeps those edits, inverts only the sites that changed, and says what it kept.
    """

    ID, TITLE, GROUP = "interpret_survey", "Interpret survey", groups.START
    PROJECT_FILE = "survey.qgz"
    WRITES = (
        PROJECT_FILE, "figures.html", "stations.gpkg", "models.gpkg", "cap_and_core.gpkg",
        "alteration.gpkg", "section_lines.gpkg", "maps/*", "sections/*", STATE_FILE, *FILES_3D,
    )  # fmt: skip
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
        stations, models, caps, zones = (
            str(folder / f"{name}.gpkg")
            for name in ("stations", "models", "cap_and_core", "alteration")
        )
        in_3d = is_3d(job)
        inverted, drawn = (0.1, 0.9) if in_3d else (0.45, 0.45)
        mapped, capped = drawn + (1 - drawn) * np.array([0.45, 0.65])
        last = LastRun(job, job.earlier.folder if job.earlier else job.scratch(), folder)
        edits = StationEdits(job, last, last.step(ImportSoundings, 0.0, 0.03, OUTPUT=stations))
        overlays, results = _import_overlays(job, last, edits.surroundings())
        before = len(job.log)
        invert_what_changed(job, last, edits, 0.06, inverted)
        if in_3d:  # the warnings about them would head the page of figures
            job.log[before:] = [line for line in job.log[before:] if line.startswith(LEFT_OUT)]
            job.info("The layered models serve the sounding dock, and no map or section.")
        shared = {name: job.held_open(path) for name, path in {"INPUT": models, **overlays}.items()}
        with DrawProfiles().job_within(job, inverted, inverted, shared) as reader:
            sites, frame = models_of(reader, keep_unsolved=True)
        lines = _write_lines(job, last, shared, sites, frame, inverted)
        if edited := edits.told():
            job.warn(f"Kept from the earlier run in this folder: {'; '.join(edited)}.")
        if last.unread:
            job.info(f"Not imported again, as their files are unchanged: {', '.join(last.unread)}.")
        if in_3d:
            if edits.kept["static shift"]:
                job.warn("In 3D a static shift is held only if it is in the layer of stations.")
            volume, fits = invert_in_3d(job, last, inverted, drawn)
            shared["VOLUME"], results = job.held_open(volume.source), [*results, fits]
        else:
            advise_3d(job, sites)
        last.save()
        shared.update(LINES=job.held_open(lines), FIGURES=True)
        maps = ResistivityMaps.step(
            job, drawn, mapped, **shared, OUTPUT=str(folder / "maps" / "resistivity.tif")
        )
        surfaces = CapAndCore.step(
            job, mapped, capped, **shared, OUTPUT=caps, SURFACES=str(folder / "maps")
        )
        soundings, interpreted = group_name(job, "Soundings"), group_name(job, "Cap and core")
        results += [
            Result(models, "Models", soundings, not in_3d),
            Result(stations, "Stations", soundings, False),
        ]
        results.append(Result(caps, "Cap and core", interpreted, False))
        if surfaces and not in_3d:  # it reads the layered models
            TemperatureFromResistivity.step(job, capped, capped, **shared, OUTPUT=zones)
            results.append(Result(zones, "Alteration zones", interpreted, False))
        if lines:
            CrossSections.step(job, capped, 1.0, **shared, OUTPUT=str(folder / "sections"))
            results.append(Result(lines, "Section lines", group_name(job, "Sections")))
        else:
            job.warn("The sites lie on one spot, so there is no section.")
        return results + surfaces + maps + ([volume] if in_3d else [])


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


def _write_lines(
    job: Job, last: LastRun, layers: Outputs, models: Sequence[SiteModel], frame: Frame, done: float
) -> str | None:
    """The user's, or those that they edited in the folder; or else lines are chosen."""
    path = last.stage / "section_lines.gpkg"
    earlier = last.copy_of(path.name) if last.before.lines else None
    places = np.array([(m.easting_m, m.northing_m) for m in models if m.is_placed and m.earth])
    if not places.size:
        raise InputError(
            "No sounding has a position, so nothing can be mapped. Give POSITIONS, or SOURCE_CRS "
            "for tables with x and y. To see the models alone, run Import soundings and Invert "
            "soundings."
        )
    if job.given("LINES"):
        features = map(profile_feature, read_profiles(job.source("LINES"), frame, job.leave_out))
        write_table_file(
            path, path.stem, PROFILES, frame.crs, features, style_profiles, job.record()
        )
    elif earlier and _digest_of_lines(earlier) not in ("", last.before.lines):
        job.warn(f"The edited {path.name} is kept. To have lines chosen again, delete it.")
        copy_result(Path(earlier), path)
        last.now.lines = last.before.lines
    elif usual_spacing(places):
        DrawProfiles.step(job, done, done, **layers, OUTPUT=str(path))
        last.now.lines = _digest_of_lines(str(path))
    return str(path) if path.exists() else None


def _digest_of_lines(source: str) -> str:
    """Empty if there are none."""
    with opened(source) as layer:
        lines = (
            [(f.text("name"), f.paths()) for f in read_features(layer)] if layer.isValid() else []
        )
    return digest_of(lines) if lines else ""
