"""Structures, springs, wells and earthquakes, from whatever was read to their place on the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...formats.overlays.observations import ObservationRecord, earthquake_files, observation_files
from ...formats.overlays.structures import STRUCTURE_FILES, StructureRecord
from ...formats.overlays.well_assembly import WellRecord, assemble_wells
from ...formats.overlays.well_tables import well_files
from ...formats.positions import Place
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.geology.observations import Observation
from ...geophysics.geology.on_section import Overlays
from ...geophysics.geology.structures import Structure
from ...geophysics.geology.wells import Well, measured_from_surface
from ...gis import compat
from ...gis.frames import Frame
from ...gis.overlay_layers import is_well_layer, read_wells
from ...gis.placing import Placer
from .. import parameters as p
from ..importing import filled_from_dem, read_layer
from ..reading import Reading

OVERLAYS = {
    "STRUCTURES": ("Structures", "Faults, fissures, dykes, swarms and caldera rims."),
    "OBSERVATIONS": ("Springs and fumaroles", "With their temperatures."),
    "WELLS": ("Wells", "With their paths, temperatures and intervals."),
    "EARTHQUAKES": ("Earthquakes", "With a depth below sea level, or an elevation."),
}
TRACES = {
    "DYKES": ("Dyke traces", "From Fit dykes, or any other layer of structures."),
    "FRACTURES": ("Fracture traces", "From Head-on crossovers, or any other layer of structures."),
}
STRUCTURE_LAYERS = ("STRUCTURES", *TRACES)


def trace_parameters() -> list[p.Definition]:
    """Structures that surveys found, beside those that were mapped."""
    return [p.features(name, *words, [compat.TABLES], True) for name, words in TRACES.items()]


def overlay_parameters() -> list[p.Definition]:
    return [
        p.features(
            name,
            label,
            f"{text} An imported layer, or any layer with the same columns.",
            [compat.TABLES],
            True,
        )
        for name, (label, text) in OVERLAYS.items()
    ]


def temperature_unit_parameter() -> p.Definition:
    return p.advanced(
        p.choice(
            "TEMPERATURE_UNIT", "Unit of temperature", "For values that name none.", ["°C", "°F"]
        )
    )[0]


def _points_of_each(
    records: Sequence[StructureRecord | WellRecord], points: Floats
) -> list[Floats]:
    return np.split(points, np.cumsum([len(record.places) for record in records])[:-1])


def placed_structures(
    job: Reading, records: Sequence[StructureRecord], points: Floats, kind: str = ""
) -> list[Structure]:
    """`points` are those of all the records' places. `kind` overrides what the data say."""
    structures = []
    for record, vertices in zip(records, _points_of_each(records, points)):
        structure = replace(record.structure, vertices=vertices)
        if np.isfinite(vertices).all():
            usual = "fissure swarm" if structure.is_closed else "fault"
            structures.append(replace(structure, kind=kind or structure.kind or usual))
        else:
            job.leave_out(f"Structure {structure.name} cannot be placed on the map.")
    return structures


def placed_observations(
    records: Sequence[ObservationRecord], positions: Floats
) -> list[Observation]:
    return [
        replace(record.observation, easting_m=x, northing_m=y, elevation_masl=height)
        for record, (x, y, height) in zip(records, positions.tolist())
    ]


def placed_wells(
    job: Reading, records: Sequence[WellRecord], frame: Frame, points: Floats
) -> list[Well]:
    """`points` are those of all the records' places."""
    built, terrain = [], job.sampler("DEM", frame)
    north = frame.north_deg(points) if np.isfinite(points).any() else 0.0
    each = _points_of_each(records, points)
    ground = np.full(len(records), np.nan)
    if terrain and records:
        ground = terrain(np.array([own[0] for own in each]))
        tops = [np.fmax.reduce([place.elevation_masl for place in r.places]) for r in records]
        filled_from_dem(job, np.array(tops), ground)
    for record, own, height in zip(records, each, ground.tolist()):
        positions = np.column_stack([own, [place.elevation_masl for place in record.places]])
        try:
            built.append((record, record.placed(positions, height, north)))
        except InputError as error:
            job.leave_out(f"Well {record.name}: {error}.")
    wells = [well for _, well in built]
    return [
        record.completed(
            measured_from_surface(well, wells) if record.lacks_measured_depths else well,
            north,
            job.warn,
            job.leave_out,
        )
        for record, well in built
    ]


def overlays_of(job: Reading, frame: Frame) -> Overlays:
    """The overlays that the job's parameters name, in its frame."""

    def read() -> Overlays:
        springs = (o for o in observations_of(job, "OBSERVATIONS", frame) if o.kind != "earthquake")
        # A table of springs and one of their analyses both list them.
        once = {(o.label, round(o.easting_m, -1), round(o.northing_m, -1)): o for o in springs}
        return Overlays(
            tuple(structures_of(job, frame)),
            tuple(once.values()),
            tuple(wells_of(job, "WELLS", frame)),
        )

    found = job.once(
        ("overlays", frame.name), [*STRUCTURE_LAYERS, "OBSERVATIONS", "WELLS", "DEM"], read
    )
    return replace(found, earthquakes=tuple(observations_of(job, "EARTHQUAKES", frame)))


def structures_of(job: Reading, frame: Frame) -> list[Structure]:
    given = filter(job.given, STRUCTURE_LAYERS)
    return [structure for name in given for structure in _structures_in(job, name, frame)]


def _structures_in(job: Reading, name: str, frame: Frame) -> list[Structure]:
    records = read_layer(job, name, STRUCTURE_FILES, True)
    places = [place for record in records for place in record.places]
    return placed_structures(job, records, _in_frame(job, frame, name, places))


def observations_of(job: Reading, name: str, frame: Frame) -> list[Observation]:
    kind = earthquake_files() if name == "EARTHQUAKES" else observation_files()
    records = read_layer(job, name, kind, False) if job.given(name) else []
    places = [record.place for record in records]
    positions = np.column_stack(
        [_in_frame(job, frame, name, places), [place.elevation_masl for place in places]]
    )
    return [
        found for found in placed_observations(records, positions) if np.isfinite(found.easting_m)
    ]


def wells_of(job: Reading, name: str, frame: Frame, keep_unplaced: bool = False) -> list[Well]:
    if not job.given(name):
        return []
    if is_well_layer(job.source(name)):
        return read_wells(job.source(name), frame, job.leave_out, keep_unplaced)
    records = assemble_wells(read_layer(job, name, well_files(), True), job.warn, job.leave_out)
    points = _in_frame(job, frame, name, [place for record in records for place in record.places])
    return [
        well
        for well in placed_wells(job, records, frame, points)
        if keep_unplaced or np.isfinite(well.collar[0])
    ]


def _in_frame(job: Reading, frame: Frame, name: str, places: Sequence[Place]) -> Floats:
    if not places or not frame.crs.isValid():
        return np.reshape([(place.x, place.y) for place in places], (-1, 2))
    placer = Placer(QgsCoordinateReferenceSystem(), frame.crs, frame.context, job.warn)
    return placer.place([name] * len(places), places, one_survey=False)[1]
