"""The values to work on: a field of a point layer, or a raster along drawn lines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsProcessingFeatureSourceDefinition

from ...figures.colours import ColourScale, anomaly_scale
from ...geophysics.arrays import Floats
from ...geophysics.dummies import without_dummies
from ...geophysics.errors import InputError
from ...geophysics.magnetics.readings import BASE, FLAGS
from ...geophysics.mapping.coverage import strays
from ...geophysics.mapping.tracks import SurveyLine, find_lines, survey_lines
from ...gis.frames import Frame
from ...gis.point_columns import PointColumns, read_point_columns
from ...gis.profile_layer import read_profiles
from .. import parameters as p
from ..job import Job
from ..reading import Reading

_USUAL_FIELDS = ("anomaly_nt", "total_field_nt")
_UNITS = {
    "_nt": "nT",
    "_mgal": "mGal",
    "_mv": "mV",
    "_c_km": "°C/km",
    "_mw_m2": "mW/m²",
    "_c": "°C",
    "_masl": "m a.s.l.",
    "_m": "m",
}


@dataclass(frozen=True, eq=False)
class PointValues:
    """Only points that have a position and a value. `table` has their other fields."""

    table: PointColumns
    values: Floats
    frame: Frame
    quantity: str
    unit: str
    footnote: str = ""

    @property
    def points(self) -> Floats:
        return self.table.points

    def lines(self, job: Reading) -> list[SurveyLine]:
        names = self.table.texts("line")
        if not any(names):
            numbers = find_lines(self.points)
            names = np.array(["", *map(str, range(1, numbers.max() + 1))], dtype=object)[numbers]
            job.info(
                f"The layer names no lines; {numbers.max()} are found from the order of its points."
            )
        lines = survey_lines(names, self.points)
        if not lines:
            raise InputError(
                "The points lie on no lines. Name each point's line in a field called line."
            )
        return lines


def shared_scale(
    points: Floats, values: Floats, quantity: str, unit: str, step: float = 0.0
) -> ColourScale:
    """The one scale of some points and of the raster that is made from them."""
    rows = np.flatnonzero(np.isfinite(points[:, 0] + values))
    mapped = values[np.delete(rows, strays(points[rows]))] if rows.size else values
    return anomaly_scale(mapped, quantity, unit, step)


def value_field_parameter() -> p.Definition:
    return p.field("FIELD", "Field of the values", "If empty, anomaly_nt, or else total_field_nt.")


def columns_of(job: Reading, name: str, wanted: Sequence[str] | None) -> tuple[PointColumns, Frame]:
    """A point layer in a metric frame."""
    source = job.source(name)
    is_whole = not isinstance(job.parameters[name], QgsProcessingFeatureSourceDefinition)
    layer = job.layer(name) if is_whole else None
    table = read_point_columns(source, layer, wanted, job.stretch(0, 0.1))
    frame = Frame.around(table.points, source.sourceCrs(), job.context.transformContext())
    return replace(table, points=frame.take(table.points, source.sourceCrs())), frame


def field_of(job: Reading, usual: Sequence[str] = _USUAL_FIELDS) -> str:
    source = job.source("INPUT")
    names = {name.lower(): name for name in source.fields().names()}
    wanted = [job.text("FIELD")] if job.given("FIELD") else usual
    found = next((names[name.lower()] for name in wanted if name.lower() in names), None)
    if found is None:
        raise InputError(
            f'The layer "{source.sourceName()}" has no field {" or ".join(wanted)}. Set FIELD to '
            f"one of: {', '.join(names.values())}."
        )
    return found


def point_values(job: Reading, others: Sequence[str] = ()) -> PointValues:
    """FIELD of INPUT, without base readings and flagged ones. `others` are read too, if present."""
    field = job.chosen["FIELD"] = field_of(job)
    table, frame = columns_of(job, "INPUT", [field, "role", "flag", *others])
    (values, dummies), surveyed = without_dummies(table.numbers(field)), table.texts("role") != BASE
    for dummy in dummies:
        job.warn(f"{dummy:.10g} in {field} is taken as no value.")
    kept = (
        surveyed & np.isfinite(values + table.points[:, 0]) & ~np.isin(table.texts("flag"), FLAGS)
    )
    if not kept.any():
        raise InputError(
            "No point of the layer, or of its selection, has both a position and a number in "
            f"{field}. "
            "Clear the selection, or choose another FIELD."
        )
    if unused := int(np.sum(surveyed & ~kept)):
        job.warn(
            f"{unused:,} of {surveyed.sum():,} points are not used: they are flagged, or have no "
            f"position or no number in {field}."
        )
    for row in np.flatnonzero(kept)[strays(table.points[kept])]:
        x, y = table.points[row]
        job.leave_out(
            f"The point at {x:.0f}, {y:.0f} lies far from all the others. Check its position."
        )
        kept[row] = False
    ending = next((ending for ending in _UNITS if field.lower().endswith(ending)), "")
    quantity = field[: len(field) - len(ending)].replace("_", " ")
    quantity = (
        "Magnetic anomaly" if field == _USUAL_FIELDS[0] else quantity[:1].upper() + quantity[1:]
    )
    return PointValues(table.at(kept), values[kept], frame, quantity, _UNITS.get(ending, ""))


def raster_values(job: Job) -> PointValues:
    """RASTER at every cell along each of LINES. Each straight leg of a line is a line."""
    if not job.given("LINES"):
        raise InputError("A raster needs LINES to be read along. Draw them across the strike.")
    lattice = job.lattice("RASTER")
    sampler, points, names = job.sampler("RASTER", lattice.frame), [np.zeros((0, 2))], []
    for profile in read_profiles(job.source("LINES"), lattice.frame, job.leave_out):
        corners = np.array(profile.line.simplify(lattice.cell_m).coords)
        for leg, (start, end) in enumerate(zip(corners, corners[1:]), start=1):
            count = int(min(np.hypot(*(end - start)) / lattice.cell_m, 20_000)) + 1
            points.append(np.linspace(start, end, count + 1))
            names += [f"{profile.name} ({leg})" if len(corners) > 2 else profile.name] * (count + 1)
    places, lines = np.concatenate(points), np.array(names, dtype=object)
    values = sampler(places) if sampler and names else np.zeros(0)
    known = np.isfinite(values)
    for name in sorted(set(lines) - set(lines[known])):
        job.leave_out(f"Line {name} crosses no value of the raster.")
    if not known.any():
        raise InputError("No line crosses a value of the raster. Draw the lines across it.")
    table = PointColumns(places[known], {"line": lines[known]})
    return PointValues(
        table, values[known], lattice.frame, job.raster("RASTER").name(), lattice.info.unit
    )
