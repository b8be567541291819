"""From a folder's stations to a model of the ground, and from that to its maps and sections."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...geophysics.errors import InputError
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.footprint import usual_spacing
from ...gis.copies import copy_result
from ...gis.frames import Frame
from ...gis.profile_layer import PROFILES, profile_feature, read_profiles
from ...gis.results import Result
from ...gis.styles.soundings import style_profiles
from ..base import Outputs
from ..inputs import models_of
from ..job import Job
from ..outputs import group_name, write_table_file
from ..reading import LEFT_OUT
from ..resistivity.cap_and_core import CapAndCore
from ..resistivity.cross_sections import CrossSections
from ..resistivity.draw_profiles import DrawProfiles
from ..resistivity.resistivity_maps import ResistivityMaps
from ..resistivity.temperature_from_resistivity import TemperatureFromResistivity
from .last_run import LastRun
from .reinversion import invert_what_changed
from .route_3d import Route, invert_in_3d, takes_3d
from .station_edits import StationEdits

SURVEY_FILES = (
    "figures.html", "stations.gpkg", "models.gpkg", "cap_and_core.gpkg", "alteration.gpkg",
    "section_lines.gpkg", "maps/*", "sections/*",
)  # fmt: skip


@dataclass
class Ground:
    """`layers` are its INPUT, VOLUME and LINES, as far as it has them; and `results` for
    the map.
    """

    layers: Outputs
    results: list[Result]


def model_ground(
    job: Job,
    last: LastRun,
    edits: StationEdits,
    overlays: Outputs,
    route: Route,
    shares: tuple[float, float, float],
    volume: str = "resistivity_3d",
) -> Ground:
    """`shares` are the job's progress at the start, after the layered models, and after
    any 3D one.
    """
    stations, models = (str(last.stage / f"{name}.gpkg") for name in ("stations", "models"))
    before = len(job.log)
    invert_what_changed(job, last, edits, *shares[:2])
    after = len(job.log)
    shared = {name: job.held_open(path) for name, path in {"INPUT": models, **overlays}.items()}
    with DrawProfiles().job_within(job, shares[1], shares[1], shared) as reader:
        sites, frame = models_of(reader, keep_unsolved=True)
    lines = _write_lines(job, last, shared, sites, frame, shares[1])
    if edited := edits.told():
        job.warn(f"Kept from the earlier run in this folder: {'; '.join(edited)}.")
    layers, soundings = {"INPUT": shared["INPUT"], "LINES": lines}, group_name(job, "Soundings")
    in_3d, results = takes_3d(job, route, sites), []
    if in_3d:  # the warnings about the layered models would head the page of figures
        job.log[before:after] = [
            said for said in job.log[before:after] if said.startswith(LEFT_OUT)
        ]
        job.info("The layered models serve the sounding dock, and no map or section.")
        if edits.kept["static shift"]:
            job.warn("In 3D a static shift is held only if it is in the layer of stations.")
        results = invert_in_3d(job, last, volume, *shares[1:])
        layers["VOLUME"] = job.held_open(results[0].source)
    results += [
        Result(models, "Models", soundings, not in_3d),
        Result(stations, "Stations", soundings, False),
    ]
    return Ground(layers, results)


def draw_ground(job: Job, folder: Path, start: float, end: float, **layers: Any) -> list[Result]:
    """The maps, the cap and core, and the sections. `layers` are a `Ground`'s and any overlays."""
    caps, zones = (str(folder / f"{name}.gpkg") for name in ("cap_and_core", "alteration"))
    mapped, capped = start + (end - start) * np.array([0.45, 0.65])
    lines = layers.get("LINES")
    shared = {**{name: job.held_open(value) for name, value in layers.items()}, "FIGURES": True}
    maps = ResistivityMaps.step(
        job, start, mapped, **shared, OUTPUT=str(folder / "maps" / "resistivity.tif")
    )
    surfaces = CapAndCore.step(
        job, mapped, capped, **shared, OUTPUT=caps, SURFACES=str(folder / "maps")
    )
    interpreted = group_name(job, "Cap and core")
    results = [Result(caps, "Cap and core", interpreted, False)]
    if surfaces and "VOLUME" not in layers:  # it reads the layered models
        TemperatureFromResistivity.step(job, capped, capped, **shared, OUTPUT=zones)
        results.append(Result(zones, "Alteration zones", interpreted, False))
    if lines:
        CrossSections.step(job, capped, end, **shared, OUTPUT=str(folder / "sections"))
        results.append(Result(lines, "Section lines", group_name(job, "Sections")))
    else:
        job.warn("The sites lie on one spot, so there is no section.")
    return results + surfaces + maps


def _write_lines(
    job: Job, last: LastRun, layers: Outputs, models: Sequence[SiteModel], frame: Frame, done: float
) -> str | None:
    """The user's, or those that they edited in the folder; or else lines are chosen."""
    path = last.stage / "section_lines.gpkg"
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
    elif edited := last.edited(path.name, may_be_empty=False):
        copy_result(Path(edited), path)
    elif usual_spacing(places):
        DrawProfiles.step(job, done, done, **layers, OUTPUT=str(path))
        last.drafted(path.name)
    return str(path) if path.exists() else None
