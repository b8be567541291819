from __future__ import annotations

import math

import numpy as np

from ...figures.base_plot import base_plot
from ...formats.magnetics.igrf import igrf
from ...geophysics.clock import decimal_year
from ...geophysics.errors import InputError
from ...geophysics.magnetics.diurnal import BaseRules
from ...geophysics.magnetics.readings import SPIKE, WEAK_SIGNAL, Readings, is_total_field
from ...geophysics.magnetics.reduction import Reduction, ReductionRules, reduce_readings
from ...geophysics.progress import Progress
from ...gis import compat
from ...gis.frames import Frame
from ...gis.point_columns import PointColumns
from ...gis.reading_layer import readings_in
from ...gis.results import Style
from ...gis.styles.magnetics import style_values
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..grids.ambient_field import date_parameter
from ..grids.point_values import columns_of, field_of, shared_scale
from ..job import Job
from ..outputs import write_figure, write_layer
from .surveys import note_date


def reduction_parameters() -> list[p.Definition]:
    usual, base = ReductionRules(), BaseRules()
    return [
        p.choice(
            "REGIONAL",
            "Regional field",
            "A surface that is fitted to the whole survey, and taken out.",
            ["None", "The mean", "A plane", "A quadratic surface"],
        ),
        *p.advanced(
            p.number(
                "CLOCK_OFFSET",
                "Offset of the base's clock (s)",
                "Added to the rover's time to give the base's. 3600 if the base is an hour ahead.",
                0.0,
                -1e6,
                1e6,
            ),
            p.number(
                "SMOOTHING",
                "Smooth along the lines over (m)",
                "A running mean. It makes sources seem deeper, so fit dykes to levelled_nt.",
                0.0,
            ),
            p.number(
                "SPIKE_FACTOR",
                "Size of a spike",
                "Times the roughness of the readings round it. 0 keeps every reading.",
                usual.spike_factor,
            ),
            p.number(
                "LEAST_QUALITY",
                "Least signal quality",
                "On GEM's scale, from 0 to 99.",
                usual.least_quality,
                0,
                99,
            ),
            p.number(
                "LONGEST_GAP",
                "Longest gap in the base (minutes)",
                "Longer gaps draw a warning.",
                base.longest_gap_s / 60,
            ),
            p.number(
                "STORM",
                "Range of a storm (nT)",
                "Within a quarter of an hour; or three times this within three hours.",
                base.storm_nt,
            ),
            p.switch(
                "BASE_MOVED",
                "The base was moved between files",
                "Each base file then has a level of its own.",
                False,
            ),
            p.switch("IGRF", "Remove the IGRF", "The earth's main field, by IGRF-14.", True),
            p.switch(
                "LEVEL", "Level on tie lines", "A constant for each line, where lines cross.", True
            ),
        ),
    ]


class ReduceMagnetics(Algorithm):
    """Turns total-field readings into the magnetic anomaly, and keeps a column for each step.

    In order, it flags spikes and weak signals, takes out the daily variation that the base
    recorded, takes out the earth's main field, levels the lines where they cross, smooths along
    them, and removes a trend. The last two are off unless you ask. The result is anomaly_nt.

    A flagged reading keeps its row, with no anomaly. The field caution marks readings that were
    taken in a magnetic storm, in a gap of the base's record, or with no base at all.
    """

    ID, TITLE, GROUP = "reduce_magnetics", "Reduce magnetics", groups.MAGNETICS

    def declare(self) -> list[p.Definition]:
        return [
            p.features(
                "INPUT",
                "Magnetic readings",
                "A layer made by Import magnetics, or any points with the same fields.",
                [compat.POINTS],
            ),
            p.features(
                "BASE_READINGS",
                "Base readings",
                "If they are not in the same layer. It needs time and total_field_nt.",
                [compat.TABLES],
                True,
            ),
            *reduction_parameters(),
            *p.advanced(
                p.field("FIELD", "Field of the values", "If empty, total_field_nt."),
                date_parameter("For the IGRF, where the readings have none."),
            ),
            p.layer_output(
                "OUTPUT",
                "Magnetic anomaly",
                "The rover's readings, with the new columns.",
                compat.POINTS,
            ),
            p.figure_output("Plot of the base", "Its record on each day of the survey."),
        ]

    def compute(self, job: Job) -> Outputs:
        field = field_of(job, ["total_field_nt"])
        table, frame = columns_of(job, "INPUT", None)
        readings = readings_in(table, field)
        base = readings[readings.is_base]
        if job.given("BASE_READINGS"):
            base = readings_in(columns_of(job, "BASE_READINGS", None)[0], "total_field_nt")
            base = base[base.is_base] if base.is_base.any() else base
            if not np.isfinite(base.time_s + base.total_field_nt).any():
                raise InputError(
                    "BASE_READINGS has no row with both a time and a total_field_nt. "
                    "Choose a layer made by Import magnetics."
                )
        reduction, reduced = reduce_survey(job, readings, base, table, frame, job.stretch(0.1, 0.9))
        outputs, diurnal = {}, reduction.diurnal
        if diurnal:
            outputs = write_figure(job, "FIGURE", lambda: base_plot(diurnal, job.note))
        output = write_layer(
            job, "OUTPUT", reduced.schema, frame.crs, reduced, anomaly_style(reduced), "Magnetics"
        )
        return {"OUTPUT": output, **outputs}


def anomaly_style(reduced: PointColumns, step: float = 0.0) -> Style:
    """In the colours of their map, whose contours are `step` apart if that is not 0."""
    good = np.where(reduced.texts("flag") == "", reduced.numbers("anomaly_nt"), np.nan)
    scale = shared_scale(reduced.points, good, "Magnetic anomaly", "nT", step)
    return style_values("anomaly_nt", scale)


def reduce_survey(
    job: Job,
    readings: Readings,
    base: Readings,
    table: PointColumns,
    frame: Frame,
    progress: Progress,
) -> tuple[Reduction, PointColumns]:
    """The reduction of the rover's readings, and their rows of `table` with its columns."""
    rover, day = readings[~readings.is_base], job.day("DATE")
    rules = ReductionRules(
        igrf() if job.switch("IGRF") else None,
        decimal_year(day) if day else math.nan,
        job.number("LEAST_QUALITY"),
        job.number("SPIKE_FACTOR"),
        BaseRules(
            job.number("CLOCK_OFFSET"),
            60 * job.number("LONGEST_GAP"),
            job.number("STORM"),
            job.switch("BASE_MOVED"),
        ),
        job.switch("LEVEL"),
        job.number("SMOOTHING"),
        (None, 0, 1, 2)[job.choice("REGIONAL")],
    )
    reduction = reduce_readings(rover, frame.degrees(rover.points), base, rules, job.warn, progress)
    note_date(job, rover.time_s)
    _report(job, rover, reduction)
    new = {"flag": reduction.flags, "caution": reduction.caution, **reduction.columns}
    kept = {
        name: values[~readings.is_base]
        for name, values in table.columns.items()
        if name.lower() not in new
    }
    return reduction, PointColumns(rover.points, {**kept, **new})


def _report(job: Job, rover: Readings, reduction: Reduction) -> None:
    spikes, weak = (np.sum(reduction.flags == flag) for flag in (SPIKE, WEAK_SIGNAL))
    job.info(
        f"Reduced {np.sum(reduction.flags == ''):,} of {len(rover):,} readings. {spikes:,} are "
        f"flagged as spikes, and {weak:,} as weak."
    )
    if spikes > 0.05 * len(rover):
        job.warn(
            "Many readings look like spikes. If they are far apart for their anomalies, set "
            "SPIKE_FACTOR to 0."
        )
    if reduction.diurnal is None and is_total_field(rover.total_field_nt):
        job.warn(
            "There is no base, so the daily variation stays in. It is usually some tens of nT, "
            "and can show as stripes along the lines."
        )
    levelling = reduction.levelling
    if levelling and levelling.before_nt.size:
        before, after = (np.median(np.abs(m)) for m in (levelling.before_nt, levelling.after_nt))
        job.info(
            f"Levelled on {levelling.before_nt.size} crossings: the median mistie goes from "
            f"{before:.1f} to {after:.1f} nT, and the largest shift is "
            f"{np.abs(levelling.shift_nt).max():.1f} nT."
        )
    elif levelling:
        job.info("No lines cross, so none is levelled.")
