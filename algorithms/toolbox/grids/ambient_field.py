"""The direction of the earth's field and of the rocks' magnetisation, as parameters."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import datetime

import numpy as np

from ...formats.magnetics.igrf import igrf
from ...formats.tables.cells import parse_date
from ...geophysics.arrays import Floats
from ...geophysics.clock import decimal_year
from ...geophysics.errors import InputError
from ...geophysics.magnetics.directions import AmbientField, Direction
from ...gis.frames import Frame
from .. import parameters as p
from ..importing import date_parameter
from ..job import Job
from ..reading import Reading


def field_parameters() -> list[p.Definition]:
    return [
        p.angle(
            "INCLINATION",
            "Inclination of the earth's field",
            "Positive down. If empty, the IGRF's.",
            90,
        ),
        p.angle(
            "DECLINATION",
            "Declination of the earth's field",
            "East of true north; 20° W is −20. If empty, the IGRF's.",
        ),
        *p.advanced(
            date_parameter(
                "For the IGRF. If empty, the one that the input was made with, or today."
            )
        ),
    ]


def magnetisation_parameters(text: str) -> list[p.Definition]:
    return p.advanced(
        p.angle("MAG_INCLINATION", "Inclination of the magnetisation", text, 90),
        p.angle(
            "MAG_DECLINATION",
            "Declination of the magnetisation",
            "Give it with the inclination. Reversed rocks point up and south, in the northern "
            "hemisphere.",
        ),
    )


def sensor_height_parameter() -> p.Definition:
    text = "Of the staff, the backpack or the aircraft. Depths are given below the ground."
    return p.number("SENSOR_HEIGHT", "Height of the sensor above the ground (m)", text, 0.0)


def sensor_height_m(job: Job) -> float:
    height = job.number("SENSOR_HEIGHT")
    if height:
        job.info(f"The sensor is taken to be {height:g} m above the ground.")
    else:
        job.warn(
            "The sensor's height is 0 m, so depths count from the sensor. If it was on a staff or "
            "an aircraft, set SENSOR_HEIGHT, or they are too deep by that much."
        )
    return height


def ambient_field(
    job: Reading, frame: Frame, points: Floats, with_intensity: bool = False
) -> AmbientField | None:
    """What the user gave, and the IGRF for the rest. None if the survey is not on the globe."""
    names = {"inclination_deg": "INCLINATION", "declination_deg": "DECLINATION"}
    names.update({"intensity_nt": "INTENSITY"} if with_intensity else {})
    given = {part: job.number(name) for part, name in names.items() if job.given(name)}
    longitude, latitude = frame.degrees(np.median(points, axis=0)[None])[0]
    if len(given) == len(names) or math.isnan(longitude):
        return (
            AmbientField(**given) if {"inclination_deg", "declination_deg"} <= set(given) else None
        )
    stated = job.inherited("DATE")
    day = job.day("DATE") or (parse_date(stated) if stated else None)
    if day is None:
        day = min(datetime.now(), datetime(int(igrf().epochs[-1]), 1, 1))
        job.warn(
            "The survey's date is unknown, so today's field is used. For an old one, set DATE."
        )
    field = replace(igrf().at(longitude, latitude, decimal_year(day)), **given)
    job.chosen.update({name: round(getattr(field, part), 2) for part, name in names.items()})
    job.info(
        f"The earth's field has an inclination of {field.inclination_deg:.1f}° and a declination "
        f"of {field.declination_deg:.1f}°, by {igrf().name} for {day:%Y-%m-%d} where not given."
    )
    return field


def needed_field(
    job: Job, frame: Frame, points: Floats, with_intensity: bool = False
) -> AmbientField:
    field = ambient_field(job, frame, points, with_intensity)
    if field is None:
        raise InputError(
            "The input has no coordinate system, so the IGRF cannot serve. Set INCLINATION and "
            "DECLINATION."
        )
    return field


def magnetisation_of(job: Job) -> Direction | None:
    if job.given("MAG_INCLINATION") != job.given("MAG_DECLINATION"):
        raise InputError("Give both MAG_INCLINATION and MAG_DECLINATION, or neither.")
    given = job.given("MAG_INCLINATION")
    return (
        Direction(job.number("MAG_INCLINATION"), job.number("MAG_DECLINATION")) if given else None
    )
