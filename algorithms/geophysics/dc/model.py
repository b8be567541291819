"""A 2D model, how it fits, and how deep the data speak for it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from ..arrays import Flags, Floats
from ..inversion.problem import root_mean_square
from ..mapping.profiles import Profile
from ..mapping.section import Panel, Section, panel_grid, sample_distances
from .cells import Cells
from .readings import DcLine, median_depth

__all__ = ["DcModel"]


# The largest radius of resolution at which a cell still counts as seen is the sum of these.
_BLUR_IN_DEPTHS, _BLUR_IN_SPACINGS = 1.2, 2.0
# Nothing is seen below this many median depths of a reading.
_DEEPEST = 1.7


@dataclass(frozen=True, eq=False)
class DcModel:
    """Apparent resistivities are rid of the ground's shape: uniform ground gives its own.

    `resolution_m` is the radius over which each cell is an average, after Friedel (2003). A model
    that was drawn has none, and is shown whole.
    """

    line: DcLine
    cells: Cells
    resistivity_ohmm: Floats
    observed_ohmm: Floats
    computed_ohmm: Floats
    error: Floats
    resolution_m: Floats | None = None
    is_sharp: bool = True

    @property
    def used(self) -> Flags:
        return (self.observed_ohmm > 0) & (self.computed_ohmm > 0)

    @cached_property
    def misfit(self) -> Floats:
        """ln of observed over computed; NaN for a reading that is not used."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.used, np.log(self.observed_ohmm / self.computed_ohmm), np.nan)

    @property
    def rms(self) -> float:
        """The normalised misfit √(χ² / N) of ln ρa, without robust weights."""
        return root_mean_square((self.misfit / self.error)[self.used])

    @property
    def rms_percent(self) -> float:
        """100 times the RMS of `misfit`, which is close to a percentage while it is small."""
        return 100 * root_mean_square(self.misfit[self.used])

    @cached_property
    def reach_m(self) -> Floats:
        """The depth of investigation under each inner column: where the blur outgrows the depth."""
        mesh = self.cells.mesh
        columns, layers = mesh.inner
        depth, bottom = mesh.middles[1][layers], mesh.depth_m[layers.stop]
        if self.resolution_m is None:
            return np.full(columns.stop - columns.start, bottom)
        allowed = _BLUR_IN_DEPTHS * depth + _BLUR_IN_SPACINGS * self.line.spacing_m
        x, width = mesh.middles[0][columns], np.diff(mesh.distance_m)[columns]
        sharpness = self.resolution_m[self.cells.of_element[mesh.inner]] ** -2.0
        for layer, reach in enumerate(depth + self.line.spacing_m):
            # From cell to cell it swings widely, as sensitivities change sign between electrodes.
            nearness = width * np.exp(-(((x - x[:, None]) / reach) ** 2))
            sharpness[:, layer] = nearness @ sharpness[:, layer] / nearness.sum(axis=1)
        level = np.maximum.accumulate(np.log(allowed**2 * sharpness)[:, ::-1], axis=1)
        found = [np.interp(0, own, depth[::-1], bottom, depth[0]) for own in level]
        return np.minimum(found, self._under_the_arrays(x))

    def _under_the_arrays(self, distance_m: Floats) -> Floats:
        """Cells at the model's edge seem well resolved, as they stand for all that is beyond."""
        readings = self.line.readings
        electrodes, depth = readings.electrodes_m, median_depth(readings.electrodes_m)
        first, last = np.nanmin(electrodes, axis=1), np.nanmax(electrodes, axis=1)
        aside = np.where(
            readings.label == "",
            (2 * distance_m[:, None] - first - last) / (last - first),
            # Ground that only current electrodes stood on is hardly seen.
            (distance_m[:, None] - readings.centre_m) / (_DEEPEST * depth),
        )
        arch = _DEEPEST * depth * np.maximum(1 - aside**2, 0) ** 0.7
        return np.maximum(arch.max(axis=1), self.cells.mesh.depth_m[1])

    def is_seen(self) -> Flags:
        """The cells whose middles lie above the depth of investigation."""
        left, right, top, bottom = self.cells.boxes.T
        return (top + bottom) / 2 <= self._reach_at((left + right) / 2)

    def _reach_at(self, distance_m: Floats) -> Floats:
        mesh = self.cells.mesh
        return np.interp(distance_m, mesh.middles[0][mesh.inner[0]], self.reach_m)

    def section(self, profile: Profile, corridor_m: float) -> Section:
        """Unless the model is sharp, the image is interpolated between the middles of the cells."""
        mesh, distance = self.cells.mesh, sample_distances(profile)
        ground, reach = mesh.ground_at(distance), self._reach_at(distance)
        deepest = mesh.depth_m[mesh.inner[1].stop]
        bottom = (ground - np.minimum(1.25 * reach, deepest)).min()
        grid = panel_grid(profile, float(ground.max()), float(bottom))
        depth = ground - grid.northing_m[:, None]
        values = (self._in_cells if self.is_sharp else self._between_cells)(
            distance + 0 * depth, depth
        )
        panel = Panel(grid, np.where((depth >= 0) & (depth <= deepest), values, np.nan))
        by_depth = not len(self.line.ground)
        return Section(
            profile, distance, ground, ground - reach, (panel,), (), corridor_m, by_depth
        )

    def _in_cells(self, distance_m: Floats, depth_m: Floats) -> Floats:
        mesh = self.cells.mesh
        column = np.searchsorted(mesh.distance_m, distance_m) - 1
        layer = np.maximum(np.searchsorted(mesh.depth_m, depth_m) - 1, 0)
        return self.resistivity_ohmm[self.cells.of_element[column, layer]]

    def _between_cells(self, distance_m: Floats, depth_m: Floats) -> Floats:
        x, z = self.cells.mesh.middles
        middle, values = self.cells.boxes[:, :2].mean(axis=1), np.log(self.resistivity_ohmm)
        layers = map(np.unique, self.cells.of_element.T)
        table = np.column_stack([np.interp(x, middle[own], values[own]) for own in layers])
        at = np.stack([np.clip(distance_m, x[0], x[-1]), np.clip(depth_m, z[0], z[-1])], axis=-1)
        return np.exp(RegularGridInterpolator((x, z), table)(at))
