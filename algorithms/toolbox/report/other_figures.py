"""Figures that other algorithms drew. Each one's record says where in the report it belongs."""

from __future__ import annotations

import json
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from qgis.PyQt.QtGui import QImageReader

from ...figures.page import DPI
from ...formats.source import files_under
from ...geophysics.wording import listing
from ...gis.copies import copy_result
from ...gis.layouts.content import Picture
from ...gis.records import Record
from ..job import Job
from .phrases import algorithm_of, title_of

GEOLOGY, FIT, GEOPHYSICS, TEMPERATURE, WELLS, OTHERS = range(6)
# By algorithm: where its figures go, the heading over them, and what they show.
_PLACES = {
    "import_structures": (GEOLOGY, "", "The strike of the structures, weighted by their length"),
    "invert_mt_3d": (FIT, "", "How the 3D model fits the MT data, by site and by period"),
    "invert_dc_profile": (GEOPHYSICS, "2D resistivity", "A 2D model of resistivity or its fit"),
    "head_on_crossovers": (GEOPHYSICS, "Head-on profiles", "Curves that cross over a fracture"),
    "reduce_magnetics": (GEOPHYSICS, "Magnetics", "The daily variation of the magnetic field"),
    "stacked_profiles": (GEOPHYSICS, "Magnetics", "The anomaly along each line"),
    "fit_dykes": (GEOPHYSICS, "Magnetics", "The dykes and contacts that fit the lines"),
    "model_profile": (GEOPHYSICS, "Modelled profiles", "Bodies that fit a profile"),
    "reduce_gravity": (GEOPHYSICS, "Gravity", "The drift of the gravity meter"),
    "locate_earthquakes": (GEOPHYSICS, "Earthquakes", "The ratio Vp/Vs, from the P and S times"),
    "earthquake_statistics": (GEOPHYSICS, "Earthquakes", "The sizes and depths of earthquakes"),
    "earthquake_tomography": (GEOPHYSICS, "Earthquakes", "What the tomography can resolve"),
    "invert_refraction": (GEOPHYSICS, "Seismic refraction", "A section of velocity, or its fit"),
    "temperature_model": (TEMPERATURE, "How far it can be trusted", "A check of the model"),
    "aquifer_temperature": (TEMPERATURE, "Round an aquifer", "Isotherms round a fracture"),
    "plan_well": (WELLS, "", "The expected log of a planned well"),
}
# Where an algorithm draws several, by the last word of the file's name.
_PARTS = {
    ("temperature_model", "range"): "How wide the range of the temperature model is",
    ("temperature_model", "wells"): "How well each well is predicted when it is left out",
}
# The report draws these itself, from the layers.
_REDRAWN = (
    "resistivity_maps", "cross_sections", "cap_and_core", "geothermometers", "conceptual_model",
    "resource_capacity", "rank_targets", "grid_points", "magnetic_anomaly_map",
)  # fmt: skip
_MOST_EACH = 6


@dataclass(frozen=True)
class OtherFigure:
    place: int
    heading: str
    subject: str
    picture: Picture
    record: Record


def other_figures(job: Job, folder: Path) -> list[OtherFigure]:
    """Those of PICTURES, copied into the report's folder."""
    figures, counts, passed = list[OtherFigure](), Counter[str](), []
    for path, is_named in files_under(job.paths("PICTURES") if job.given("PICTURES") else []):
        if not is_named and path.suffix.lower() != ".png":
            continue
        reader, record = QImageReader(str(path)), Record()
        with suppress(ValueError, TypeError):
            record = dict(json.loads(reader.text("Description")))
        name, (width, height) = (
            algorithm_of(record),
            (reader.size().width(), reader.size().height()),
        )
        counts[name] += 1
        if min(width, height) <= 0:
            job.leave_out(f"{path}, of PICTURES, is no picture that can be read.")
        elif (job.is_step or not is_named) and (
            not name or name in _REDRAWN or counts[name] > _MOST_EACH
        ):
            passed += [path.name] if name else []
        else:
            usual = (GEOPHYSICS, title_of(record), "Its result") if name else (OTHERS, "", "")
            place, heading, subject = _PLACES.get(name, usual)
            copy_result(path, copy := folder / f"picture_{len(figures) + 1}{path.suffix}")
            called = path.stem.replace("_", " ")
            size = 25.4 * width / DPI, 25.4 * height / DPI
            subject = _PARTS.get((name, path.stem.rpartition("_")[2]), subject)
            caption = f"{subject} ({called})." if subject else f"{called}."
            picture = Picture(str(copy), None, (width, height), *size, caption)
            figures.append(OtherFigure(place, heading, subject, picture, record))
    if passed and not job.is_step:
        job.info(f"Not taken, as the report draws its own or has enough: {listing(passed)}.")
    return figures
