"""The demo's ground magnetic survey, from the notebook to the located dyke."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...formats.magnetics.igrf import igrf
from ...formats.tables.writing import write_csv
from ...geophysics.clock import decimal_year, moment_at
from ...geophysics.synthetic import low_temperature as area
from ...geophysics.synthetic.field import CRS, STRIKE_DEG
from ...gis.body_layer import BODIES, body_feature
from ...gis.frames import Frame
from ...gis.results import Result
from ...gis.styles.magnetics import style_bodies
from ..grids.filter_grid import FILTERS, FilterGrid
from ..grids.model_profile import SOLVED, ModelProfile
from ..job import Job
from ..magnetics.fit_dykes import MODELS, FitDykes
from ..magnetics.magnetic_anomaly_map import MagneticAnomalyMap
from ..magnetics.stacked_profiles import StackedProfiles
from ..outputs import group_name, write_table_file
from .files import NOTICE

LAYOUT = {
    "ORIGIN": f"{area.ORIGIN[0]:.0f},{area.ORIGIN[1]:.0f} [{CRS}]",
    "LINE_AZIMUTH": area.BEARING_DEG,
    "LINE_SPACING": area.LINE_SPACING_M,
    "SENSOR_HEIGHT": area.SENSOR_HEIGHT_M,
}
_MODELLED_LINE = 6


def write_magnetic_files(raw: Path, frame: Frame, seed: int) -> None:
    longitude, latitude = frame.degrees(area.ORIGIN[None])[0]
    survey = area.magnetic_survey(igrf().at(longitude, latitude, decimal_year(area.DAY)), seed)

    def when(time_s: float) -> list[str]:
        return moment_at(time_s).isoformat().split("T")

    raw.mkdir(parents=True)
    rows = (
        (line + 1, area.DISTANCES_M[step], *when(survey.time_s[line, step]), value)
        for (line, step), value in np.ndenumerate(survey.total_field_nt)
    )
    headings = ["date", "time", "total_field_nt"]
    write_csv(raw / "synthetic_notebook.csv", ["line", "distance_m", *headings], rows, NOTICE)
    base = ((*when(time), value) for time, value in zip(survey.base_time_s, survey.base_nt))
    write_csv(raw / "synthetic_base.csv", headings, base, NOTICE)


def interpret_magnetics(
    job: Job, raw: Path, folder: Path, springs: str, start: float, end: float
) -> list[Result]:
    """The steps fill the job's progress from `start` to `end`."""
    at = [start + (end - start) * share for share in (0, 0.2, 0.3, 0.9, 0.95, 1)]
    anomaly, readings, lobes, picks, traces, bodies, model = (
        str(folder / name)
        for name in (
            "anomaly.tif", "anomaly_readings.gpkg", "stacked_profiles.gpkg", "dyke_picks.gpkg",
            "dyke_traces.gpkg", "bodies.gpkg", "modelled_profile.gpkg",
        )
    )  # fmt: skip
    shared = {**LAYOUT, "OBSERVATIONS": springs}
    maps = MagneticAnomalyMap.step(
        job, at[0], at[1], **shared, FILES=[str(raw)], TREND=STRIKE_DEG, OUTPUT=anomaly
    )
    StackedProfiles.step(
        job,
        at[1],
        at[2],
        **shared,
        INPUT=readings,
        OUTPUT=lobes,
        FIGURE=str(folder / "stacked_profiles.png"),
    )
    both = list(MODELS).index("Thick dykes and contacts")
    FitDykes.step(
        job,
        at[2],
        at[3],
        **shared,
        INPUT=readings,
        MODEL=both,
        OUTPUT=picks,
        TRACES=traces,
        FIGURE_FOLDER=str(folder),
    )
    signal = FilterGrid.step(
        job, at[3], at[4], INPUT=anomaly, OUTPUT=str(folder / "analytic_signal.tif"),
        FILTER=[title for title, _, _ in FILTERS].index("Analytic signal"),
    )  # fmt: skip
    line, section = str(_MODELLED_LINE), area.bodies(area.LINE_SPACING_M * (_MODELLED_LINE - 1))
    drawn = (body_feature(replace(body, remanence_am=0.0), line) for body in section)
    write_table_file(
        Path(bodies),
        "bodies",
        BODIES,
        QgsCoordinateReferenceSystem(),
        drawn,
        style_bodies,
        job.record(),
    )
    ModelProfile.step(
        job,
        at[4],
        at[5],
        **shared,
        BODIES=bodies,
        INPUT=readings,
        LINE=line,
        OUTPUT=model,
        FITTED=str(folder / "fitted_bodies.gpkg"),
        SOLVE=list(SOLVED).index("Strength of the remanence"),
        FIGURE=str(folder / "modelled_profile.png"),
    )
    group = group_name(job, "Magnetics")
    return [
        Result(picks, "Dyke picks", group, False),
        Result(traces, "Dyke traces", group),
        Result(str(folder / "fitted_bodies.gpkg"), f"Bodies of line {line}", group, False),
        Result(lobes, "Stacked profiles", group, False),
        *maps,
        *(replace(result, visible=False) for result in signal),
    ]
