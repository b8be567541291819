from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...figures.colours import density_scale
from ...figures.page import level_label
from ...figures.seismic_plots import recurrence_plot
from ...formats.earthquakes.catalogues import catalogue_files
from ...formats.earthquakes.record import Catalogue
from ...geophysics.arrays import Floats, Indices
from ...geophysics.errors import InputError
from ...geophysics.mapping.footprint import contains
from ...geophysics.seismicity import statistics
from ...gis import compat
from ...gis.frames import Frame
from ...gis.point_columns import PointColumns, rows_where
from ...gis.reading_layer import time_texts
from ...gis.results import Result
from ...gis.styles.earthquakes import style_epicentres
from ...gis.vectors import free_field_name
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..extents import polygons_of
from ..importing import date_order_parameter, importer_parameters, placer_of, read_files_or_layer
from ..job import Job
from ..map_layers import MapFiles, MapSheet
from ..outputs import raster_target, write_figure, write_layer

_NUMBERS = {
    "COUNT": "Events",
    "COMPLETENESS_USED": "Magnitude of completeness",
    "COUNT_COMPLETE": "Events from it up",
    "B_VALUE": "b-value",
    "B_ERROR": "Error of the b-value",
    "DEPTH_90": "Depth above which nine tenths lie (m b.s.l.)",
}


class EarthquakeStatistics(Algorithm):
    """Maps a catalogue of earthquakes, and gives its b-value and the depth that they reach.

    It reads tables with or without headings, FDSN text, QuakeML and VELEST. Epicentres are drawn by
    size and depth, and serve as Earthquakes in sections and in Rank targets. A raster gives their
    density. The b-value is found by maximum likelihood, from the magnitude of completeness up.

    Nine tenths of the events lie above a depth that marks where rock is too hot to break. Both
    figures depend on what is counted: keep to one area, and leave out badly located events.
    """

    ID, TITLE, GROUP = "earthquake_statistics", "Earthquake statistics", groups.OTHER_METHODS

    def declare(self) -> list[p.Definition]:
        for name, label in _NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        return [
            p.features(
                "INPUT", "Layer", "In place of files, or beside them.", [compat.TABLES], True
            ),
            *(
                d
                for d in importer_parameters("Catalogues, with a row an event.", True)
                if d.name() != "DEM"
            ),
            p.switch(
                "POSITIVE_WEST",
                "Longitude is positive west",
                "As in some Icelandic and American catalogues.",
                False,
            ),
            p.features(
                "AREA", "Area", "If given, only the events inside count.", [compat.POLYGONS], True
            ),
            p.words(
                "WHERE",
                "Count only where",
                "A QGIS expression of magnitude, depth_m, longitude, latitude, time and the "
                "catalogue's other columns, such as: score > -5 AND depth_m < 10000.",
            ),
            p.number(
                "COMPLETENESS",
                "Magnitude of completeness",
                "From which the network misses nothing. If empty, the commonest magnitude plus "
                "0.2.",
                None,
                -9,
                9,
            ),
            *p.advanced(
                p.words(
                    "COLUMNS",
                    "Headings for a file that has none",
                    "Such as: year month day hour minute second magnitude latitude longitude "
                    "depth_km score.",
                ),
                p.number(
                    "DENSITY_SMOOTHING",
                    "Smoothing of the density (m)",
                    "The standard deviation of a Gaussian. If empty, it suits the number and "
                    "spread of the events.",
                    None,
                    1,
                ),
            ),
            date_order_parameter(),
            p.layer_output("OUTPUT", "Earthquakes", "A point an event that counts.", compat.POINTS),
            p.raster_output("DENSITY_MAP", "Density of earthquakes", "Events a km².", True),
            p.figure_output("Plots of magnitude and depth", "With the b-value."),
        ]

    def compute(self, job: Job) -> Outputs:
        kind = catalogue_files(re.findall(r"[^\s,;]+", job.text("COLUMNS")))
        table, frame = _counted(
            job, *_joined(job, read_files_or_layer(job, kind, "earthquakes", False))
        )
        magnitude, depth = (
            values[np.isfinite(values)] for values in map(table.numbers, ("magnitude", "depth_m"))
        )
        law = (
            statistics.recurrence(magnitude, job.number("COMPLETENESS")) if magnitude.size else None
        )
        deepest = float(np.percentile(depth, 90)) if depth.size else math.nan
        _report(job, len(table.points), magnitude.size, law, deepest)
        figures = (
            (law.completeness, law.count, law.b_value, law.b_error) if law else (math.nan,) * 4
        )
        outputs: Outputs = {
            name: value if math.isfinite(value) else None
            for name, value in zip(_NUMBERS, (len(table.points), *figures, deepest))
        }
        outputs |= write_figure(
            job, "FIGURE", lambda: recurrence_plot(magnitude, law, depth, deepest, job.note)
        )
        placed, layers = table.points[np.isfinite(table.points[:, 0])], list[Result]()
        if job.given("DENSITY_MAP") and placed.size:
            outputs["DENSITY_MAP"], layers = _density(job, frame, placed)
        outputs["OUTPUT"] = write_layer(
            job,
            "OUTPUT",
            table.schema,
            frame.crs,
            table,
            style_epicentres(table.numbers("magnitude"), depth),
            "Earthquakes",
        )
        job.results += layers
        return outputs


def _joined(job: Job, catalogues: Sequence[Catalogue]) -> tuple[PointColumns, Frame]:
    def joined(name: str) -> Floats:
        return np.concatenate([getattr(one, name) for one in catalogues])

    stated, names = joined("positions"), [name for one in catalogues for name in one.names]
    owner = np.repeat(np.arange(len(catalogues)), [len(one.names) for one in catalogues])
    geographic = np.array([one.geographic for one in catalogues])[owner]
    stated[geographic, 0] *= -1 if job.switch("POSITIVE_WEST") else 1
    known = np.isfinite(stated[:, 0])
    systems = [
        ((one.crs, one.geographic), np.flatnonzero(known & (owner == n)))
        for n, one in enumerate(catalogues)
    ]
    labels = [name or f"event {row + 1}" for row, name in enumerate(names)]
    frame, points = placer_of(job).place_arrays(
        labels, stated, [s for s in systems if s[1].size], False
    )
    longitude, latitude = np.where(geographic[:, None], stated, frame.degrees(points)).T
    if np.isfinite(longitude).any():
        x, y = np.nanmedian([longitude, latitude], axis=1)
        job.info(
            f"The events lie around {abs(y):.2f}° {'NS'[int(y < 0)]}, {abs(x):.2f}° "
            f"{'EW'[int(x < 0)]}. If east and west are wrong, change POSITIVE_WEST."
        )
    columns = {
        "name": np.array(names, dtype=object),
        "kind": np.full(len(names), "earthquake", dtype=object),
        "time": time_texts(joined("time_s")),
        "magnitude": joined("magnitude"),
        "depth_m": joined("depth_m"),
        "longitude": longitude,
        "latitude": latitude,
    }
    for title in dict.fromkeys(
        title for one in catalogues for title in one.others if title.lower() not in ("kind", "fid")
    ):
        columns[free_field_name(title, columns)] = _other_column(catalogues, title)
    return PointColumns(points, columns), frame


def _other_column(catalogues: Sequence[Catalogue], title: str) -> Indices:
    tables = [PointColumns(one.positions, one.others) for one in catalogues]
    is_text = any(title in one.others and one.others[title].dtype == object for one in catalogues)
    return np.concatenate(
        [table.texts(title) if is_text else table.numbers(title) for table in tables]
    )


def _counted(job: Job, table: PointColumns, frame: Frame) -> tuple[PointColumns, Frame]:
    kept = np.ones(len(table.points), dtype=bool)
    if job.given("WHERE"):
        kept &= rows_where(table, job.text("WHERE"))
    if job.given("AREA"):
        kept &= contains(polygons_of(job, "AREA", frame), np.nan_to_num(table.points, nan=1e12))
    if not kept.any():
        raise InputError(
            f"None of the {kept.size:,} events is in AREA and matches WHERE. Is longitude "
            "positive west?"
        )
    if not kept.all():
        job.info(f"{kept.sum():,} of {kept.size:,} events count.")
    if unplaced := int(np.isnan(table.points[kept, 0]).sum()):
        job.warn(
            f"{unplaced:,} events have no position. They keep their rows, and count for the "
            "b-value."
        )
    return table.at(kept), frame


def _report(
    job: Job, count: int, sized: int, law: statistics.Recurrence | None, depth_m: float
) -> None:
    if sized < count:
        job.warn(f"{count - sized:,} of {count:,} events have no magnitude.")
    if law and math.isfinite(law.b_value):
        job.chosen["COMPLETENESS"] = law.completeness
        job.info(
            f"b = {law.b_value:.3f} ± {law.b_error:.3f}, from {law.count:,} events of magnitude "
            f"{law.completeness:g} and more."
        )
    if not law or law.count < statistics.FEW_EVENTS:
        job.warn(
            f"A b-value needs {statistics.FEW_EVENTS} events or more above the completeness, and "
            f"there are {law.count if law else 0}."
        )
    if math.isfinite(depth_m):
        job.info(f"Nine tenths of the events lie above {level_label(-round(depth_m), False)}")


def _density(job: Job, frame: Frame, points: Floats) -> tuple[str, list[Result]]:
    path, load = raster_target(job, "DENSITY_MAP")
    smoothing = job.chosen["DENSITY_SMOOTHING"] = job.number(
        "DENSITY_SMOOTHING", 0
    ) or statistics.usual_smoothing_m(points)
    grid, density = statistics.density_km2(points, smoothing)
    sheet = MapSheet(path.stem, "Density of earthquakes", density, density_scale(density))
    stage = job.stage(path.parent)
    files = MapFiles(job, grid, frame.crs, stage, path.parent, job.record())
    results = files.write(sheet, "Earthquakes", False, path.name)
    return str(path), results if load else []
