from __future__ import annotations

from ...gis import compat
from ...gis.reading_layer import reading_columns
from ...gis.styles.magnetics import style_values
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..grids.point_values import shared_scale
from ..job import Job
from ..outputs import write_layer
from .surveys import read_survey, survey_parameters


class ImportMagnetics(Algorithm):
    """Puts magnetometer readings on the map, a point a reading.

    It reads GEM GSM-19 dumps, Geometrics .stn, Geosoft XYZ, IAGA-2002 and plain tables. Give the
    files of the rover and the base together: a record that does not move is taken as the base, and
    goes into the same layer. A reading with no GPS fix or no signal keeps its row, with a flag.
    Where a file names no lines, they are found from the track.

    A notebook survey is a table of line, distance and total_field_nt. It is placed by its origin,
    the azimuth of its lines and their spacing, and so is the local grid of a .stn file.
    """

    ID, TITLE, GROUP = "import_magnetics", "Import magnetics", groups.MAGNETICS

    def declare(self) -> list[p.Definition]:
        return [
            *survey_parameters(),
            p.layer_output("OUTPUT", "Magnetic readings", "A point a reading.", compat.POINTS),
        ]

    def compute(self, job: Job) -> Outputs:
        readings, others, frame = read_survey(job)
        table = reading_columns(readings, others)
        shown = readings.is_base == readings.is_base.all()
        scale = shared_scale(
            readings.points[shown], readings.total_field_nt[shown], "Total field", "nT"
        )
        style = style_values("total_field_nt", scale)
        return {
            "OUTPUT": write_layer(job, "OUTPUT", table.schema, frame.crs, table, style, "Magnetics")
        }
