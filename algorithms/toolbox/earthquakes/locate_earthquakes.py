from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...figures.seismic_plots import wadati_plot
from ...geophysics.errors import InputError
from ...geophysics.seismicity.location import SpeedRatio
from ...geophysics.wording import listing
from ...gis import compat
from ...gis.vectors import Feature
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..job import Job
from ..outputs import write_figure
from .picked import Picked, pick_parameters, write_hypocentres

_NUMBERS = {"VP_VS_FOUND": "Vp/Vs", "VP_VS_ERROR": "Error of Vp/Vs", "POISSON": "Poisson's ratio"}


class LocateEarthquakes(Algorithm):
    """Finds hypocentres from P and S arrival times, in a velocity model of flat layers.

    Give the picks, the stations and the model together, as VELEST files or as tables. Each event
    is located on its own, and a wild pick counts for little. Its errors come from the scatter of
    the picks, and leave out that of the model, which is often greater. Distrust an event whose gap
    is over 180°: it lies outside the network.

    The same picks give Vp/Vs and Poisson's ratio by Wadati's method, which needs no model. Steam
    lowers them, and water or melt raises them. The result serves as Earthquakes in sections.
    """

    ID, TITLE, GROUP = "locate_earthquakes", "Locate earthquakes", groups.OTHER_METHODS

    def declare(self) -> list[p.Definition]:
        for name, label in _NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        return [
            *pick_parameters(),
            p.layer_output("OUTPUT", "Hypocentres", "A point an event.", compat.POINTS),
            p.figure_output("Wadati plot", "S times against P times."),
        ]

    def compute(self, job: Job) -> Outputs:
        picked = Picked.of(job)
        features, ratio = picked.features(picked.located(job, job.stretch(0.1, 0.9))), picked.ratio
        _report(job, features, ratio)
        outputs: Outputs = dict(
            zip(_NUMBERS, (ratio.ratio, ratio.error, ratio.poisson) if ratio else [None] * 3)
        )
        if ratio:
            outputs |= write_figure(job, "FIGURE", lambda: wadati_plot(ratio, job.note))
        return {**outputs, "OUTPUT": write_hypocentres(job, "OUTPUT", picked.frame, features)}


def _report(job: Job, features: Sequence[Feature], ratio: SpeedRatio | None) -> None:
    located = [feature for feature in features if feature.geometry]
    if not located:
        raise InputError("No event could be located. " + " ".join(job.log[-3:]))
    rms, level, down, moved = np.median(
        [
            [f.number(n) for n in ("rms_s", "level_error_m", "depth_error_m", "moved_m")]
            for f in located
        ],
        axis=0,
    )
    job.info(
        f"Located {len(located)} of {len(features)} events. The median RMS is {rms:.3f} s, and "
        f"the median errors are {level:,.0f} m on the level and {down:,.0f} m in depth."
        + (
            f" They lie a median of {moved:,.0f} m from where the file has them."
            if math.isfinite(moved)
            else ""
        )
    )
    if doubtful := [
        feature.text("name") for feature in located if feature.text("status") != "good"
    ]:
        job.warn(f"The field status has doubts about these events: {listing(doubtful)}.")
    if ratio:
        job.info(
            f"Vp/Vs is {ratio.ratio:.3f} ± {ratio.error:.3f}, and Poisson's ratio "
            f"{ratio.poisson:.3f}."
        )
        if not 1.3 < ratio.ratio < 2.5:
            job.warn("Rocks hardly have such a Vp/Vs. Look for picks that are wrong, or swapped.")
    else:
        job.info("Too few stations have both P and S to give Vp/Vs.")
