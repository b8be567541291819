"""What one fitted source says about the ground."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..despiking import find_spikes
from ..mapping.tracks import SurveyLine
from .characteristics import Characteristics, graphical_source, measure
from .fitting import Curve, Fit, noise_of
from .search import SearchRules, swing_nt
from .shapes import CONTACT, THICK, Source

__all__ = [
    "FEWEST_READINGS",
    "FITTED_SAMPLES",
    "SEARCHED_SAMPLES",
    "LineFit",
    "Pick",
    "curve_of",
    "resolved",
]


FEWEST_READINGS = 10
# The search fits a line hundreds of times, and so takes it thinned. The last fit does not.
SEARCHED_SAMPLES, FITTED_SAMPLES = 500, 20_000


@dataclass(frozen=True, eq=False)
class LineFit:
    """`picked` are the indices of the sources that are reported. The rest serve as background."""

    line: SurveyLine
    curve: Curve
    fit: Fit
    picked: tuple[int, ...]

    def background_nt(self, distance_m: Floats, offset_m: Floats) -> Floats:
        """The regional field, and the anomalies of the sources that are not picked."""
        run = (distance_m - self.curve.distance_m[0]) / self.curve.length_m - 0.5
        others = (s for index, s in enumerate(self.fit.sources) if index not in self.picked)
        regional = np.polyval(self.fit.regional_nt[::-1], run)
        return regional + sum(source.anomaly_nt(distance_m, offset_m) for source in others)


@dataclass(frozen=True, eq=False)
class Pick:
    """The centre of a dyke's top, or the edge of a contact, on one line.

    It `is_loose` if it is on no trace, although the survey has lines enough for one.
    """

    on: LineFit
    index: int
    is_loose: bool = False

    @property
    def source(self) -> Source:
        return self.on.fit.sources[self.index]

    @property
    def errors(self) -> Floats:
        return self.on.fit.errors[self.index]

    @property
    def place(self) -> Floats:
        return self.on.line.start + self.source.position_m * self.on.line.direction

    @property
    def depth_m(self) -> float:
        """Below the ground."""
        return max(self.source.depth_m - self.on.curve.sensor_height_m, 0.0)

    @property
    def normal_deg(self) -> float:
        """The grid azimuth, across the strike, from which θ and the dip are measured."""
        return self.on.line.grid_azimuth_deg + self.source.skew_deg

    def characteristics(self) -> tuple[Characteristics, float]:
        """Measured across the strike on the readings less the other sources, and their depth."""
        curve, source = self.on.curve, self.source
        across = source.across_m(curve.distance_m)
        near = np.abs(across) < 6 * source.depth_m + source.width_m
        own = self.on.fit.residual_nt + source.anomaly_nt(curve.distance_m, curve.offset_m)
        found = measure(across[near], own[near], noise_of(own), source.kind)
        graphical = graphical_source(source.kind, found)
        return found, graphical.depth_m - curve.sensor_height_m if graphical else math.nan

    @property
    def doubts(self) -> list[str]:
        """The reasons to distrust it, in words for the user."""
        source, curve = self.source, self.on.curve
        to_end = min(
            source.position_m - curve.distance_m[0], curve.distance_m[-1] - source.position_m
        )
        after = np.searchsorted(curve.distance_m, source.position_m)
        step = np.diff(curve.distance_m[max(after - 3, 0) : after + 3]).mean()
        gaps = (
            abs(other.position_m - source.position_m) - (other.width_m + source.width_m) / 2
            for other in self.on.fit.sources
            if other is not source and CONTACT not in (other.kind, source.kind)
        )
        doubts = {
            "poor fit": self.on.fit.rms_nt > 0.1 * swing_nt(curve, source),
            "width not resolved": source.kind == THICK and self.errors[1] > 0.5 * source.width_m,
            "depth uncertain": self.errors[2] > 0.3 * source.depth_m,
            "too shallow to measure": self.errors[2] > 0
            and source.depth_m < max(1.01 * curve.shallowest_m, 0.7 * step),
            "near the end of the line": to_end < source.width_m / 2 + 1.5 * source.depth_m,
            "not parted from its neighbour": min(gaps, default=math.inf) < source.depth_m,
            "strike unknown": self.is_loose,
        }
        return [doubt for doubt, applies in doubts.items() if applies]


def curve_of(
    line: SurveyLine, values_nt: Floats, sensor_height_m: float, most: int
) -> Curve | None:
    """Without spikes, and averaged where readings crowd. None if too few are left.

    `values_nt` are those of the whole survey.
    """
    columns = np.array([line.distance_m, line.offset_m, values_nt[line.rows]])
    if columns.shape[1] < FEWEST_READINGS:
        return None
    columns = columns[:, ~find_spikes(columns[2], least=0.02 * float(np.ptp(columns[2])))]
    steps = np.diff(columns[0])
    size = max(line.length_m / most, 0.5 * float(np.percentile(steps[steps > 0], 10)))
    _, bins, count = np.unique(np.rint(columns[0] / size), return_inverse=True, return_counts=True)
    distance, offset, anomaly = (np.bincount(bins, column) / count for column in columns)
    return (
        Curve(distance, offset, anomaly, sensor_height_m) if count.size >= FEWEST_READINGS else None
    )


def resolved(curve: Curve, fit: Fit, rules: SearchRules) -> tuple[int, ...]:
    """The sources that the line locates, in order along it."""
    is_crowded = len(fit.sources) >= rules.most
    found = [
        index
        for index, source in enumerate(fit.sources)
        if source.kind in rules.kinds
        and curve.distance_m[0] <= source.position_m <= curve.distance_m[-1]
        and source.depth_m < curve.length_m / 2
        # On a crowded line, what is left unfitted says little against what was found.
        and (is_crowded or fit.errors[index, 2] < source.depth_m)
        and swing_nt(curve, source) > (2 if is_crowded else 4) * fit.rms_nt
    ]
    return tuple(sorted(found, key=lambda index: fit.sources[index].position_m))
