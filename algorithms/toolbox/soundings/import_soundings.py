from __future__ import annotations

from collections import Counter

import numpy as np

from ...formats.soundings.record import TemDefaults
from ...formats.soundings.registry import sounding_files
from ...geophysics.wording import listing
from ...gis import compat
from ...gis.station_layer import STATIONS, station_features
from ...gis.styles.soundings import style_stations
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..importing import importer_parameters, locate, read_files, with_elevations
from ..job import Job
from ..outputs import check_keeps_json, write_layer
from .positioning import places_of, position_parameters


def sounding_parameters() -> list[p.Definition]:
    return [
        *importer_parameters("TEM, MT and VES files in any mixture."),
        *position_parameters(),
        *p.advanced(
            p.number(
                "TEM_LOOP_SIDE", "TEM: side of the loop (m)", "For files that do not give it."
            ),
            p.number(
                "TEM_RAMP",
                "TEM: turn-off ramp (µs)",
                "For files that do not give it. If empty, a default is used and announced.",
            ),
            p.number(
                "TEM_FREQUENCY",
                "TEM: repetition rate (Hz)",
                "For files that do not give it. If empty, a single turn-off is modelled.",
            ),
            p.choice(
                "TEM_TIME_ORIGIN",
                "TEM: gate times count from",
                "Where a format leaves this open, the choice made is announced.",
                ["What is usual for the format", "The end of the ramp", "The start of the ramp"],
            ),
            p.choice(
                "TEM_LOOP_SHAPE",
                "TEM: shape of the loop",
                "A circle of equal area is what older programs assume.",
                ["As in the file", "A circle of equal area"],
            ),
            p.choice(
                "TEM_TURN_ON",
                "TEM: turn-on of the current",
                "For an exponential turn-on, the file's turn-on time is its time constant.",
                ["Linear", "Exponential"],
            ),
        ),
    ]


class ImportSoundings(Algorithm):
    """Reads TEM, MT and VES field files into one point layer in UTM.

    Formats are told by their content. MT: EDI, EMTF XML, ZMM and J. TEM: USF, TEM-FAST text and
    Zonge AVG. VES: IPI2Win. Any method may also be a table in CSV, text, .xlsx, .xls or .ods, with
    the headings time_s, voltage and loop_side_m (TEM); ab2, mn2 and rho_a (VES); or period_s,
    rho_a and phase_deg (MT). Add station, x, y and elevation to place it. For TEM outside a loop
    add offset_x_m and offset_y_m; and for a grounded wire give wire_length_m in place of the loop.

    Each point carries its whole sounding, so it can be selected, merged and sent on. A file that
    cannot be read is named in the log with its line and cause, and the rest are imported. A
    sounding with no position keeps its row, without a point.
    """

    ID, TITLE, GROUP = "import_soundings", "Import soundings", groups.SOUNDINGS

    def declare(self) -> list[p.Definition]:
        return [
            *sounding_parameters(),
            p.layer_output("OUTPUT", "Stations", "A point a sounding.", compat.POINTS),
        ]

    def compute(self, job: Job) -> Outputs:
        check_keeps_json(job)
        defaults = TemDefaults(
            job.number("TEM_RAMP") * 1e-6,
            job.number("TEM_LOOP_SIDE"),
            job.number("TEM_FREQUENCY"),
            (None, False, True)[job.choice("TEM_TIME_ORIGIN")],
            circular_loop=job.choice("TEM_LOOP_SHAPE") == 1,
            exponential_turn_on=job.choice("TEM_TURN_ON") == 1,
        )
        records = read_files(job, sounding_files(defaults), "soundings").items
        names, places = [record.name for record in records], places_of(job, records)
        frame, points = locate(job, names, places)
        if np.isnan(points).any():
            job.warn(
                f"No position for {listing(names, np.isnan(points[:, 0]))}. They can be inverted "
                "but not mapped. Give POSITIONS, or LINE_START and LINE_AZIMUTH."
            )
        features = station_features(records, with_elevations(job, names, places, frame, points))
        output = write_layer(
            job, "OUTPUT", STATIONS, frame.crs, features, style_stations, "Soundings"
        )
        counts = Counter(record.sounding.method for record in records)
        job.info(
            f"Imported {', '.join(f'{n} {method}' for method, n in counts.items())} in "
            f"{frame.name}."
        )
        return {"OUTPUT": output}
