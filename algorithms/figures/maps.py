"""Maps for a report: a raster in a frame with a grid, a scale and north, and what lies on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator
from scipy.ndimage import zoom

from ..geophysics.arrays import Flags, Floats
from ..geophysics.inversion.model import SiteModel
from ..geophysics.mapping.grid import Bounds, Grid
from ..geophysics.mapping.profiles import Profile
from ..geophysics.mapping.round_numbers import round_down
from .annotations import draw_cells
from .colours import INK, QUIET, ColourScale
from .labels import Labeller
from .page import HALO, Page, plain_number, shortened
from .symbols import ODD_SITE, site_groups

_LEFT, _TOP, _LARGEST = 0.75, 0.55, 5.9
_MOST_NAMES = 160


@dataclass(frozen=True)
class Setting:
    """Where a figure is, and the user's note on it. `north_deg` is true north's grid azimuth."""

    crs_name: str = ""
    north_deg: float = 0.0
    note: str = ""


class MapFigure:
    """Draw on it, and then `finish` it."""

    def __init__(self, bounds: Bounds, title: str, setting: Setting, legend_rows: int = 3) -> None:
        west, south, east, north = bounds
        extent = max(east - west, north - south)
        # Room for the scale bar and the arrow, and no frame thinner than a letterbox.
        width = max(east - west + 0.12 * extent, 0.75 * extent)
        height = max(north - south + 0.16 * extent, 0.6 * extent)
        inches = _LARGEST / max(width, height)
        self._size, self.setting = (width * inches, height * inches), setting
        self.page = Page(
            _LEFT + max(self._size[0], 5.2) + 1.1, _TOP + self._size[1] + 1.0 + 0.14 * legend_rows
        )
        self.page.heading(_LEFT, title, "")
        self.axes = axes = self.page.axes(_LEFT, _TOP, *self._size)
        axes.set_xlim((west + east - width) / 2, (west + east + width) / 2)
        axes.set_ylim(*((south + north) / 2 - 0.015 * extent + np.array([-height, height]) / 2))
        axes.set_autoscale_on(False)
        unit, metres = ("km", 1000) if extent > 2500 else ("m", 1)
        for axis, name in ((axes.xaxis, "Easting"), (axes.yaxis, "Northing")):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / metres:.10g}"))
            axis.set_label_text(f"{name} ({unit})")
        axes.tick_params(top=True, right=True, length=3)
        axes.tick_params(axis="y", labelrotation=90)
        for label in axes.get_yticklabels():
            label.set_va("center")
        axes.grid(color=INK, alpha=0.12, linewidth=0.4)
        self.labels = Labeller(axes)
        self._scale_bar(width)
        self._north_arrow()
        if setting.note:
            self.page.corner_note(_LEFT + self._size[0], _TOP - 0.05, setting.note)

    def twin(self, title: str) -> tuple[Page, Axes]:
        """Another page with only a title, and unseen axes where these are."""
        page = Page(self.page.width, self.page.height)
        page.heading(_LEFT, title, "")
        axes = page.axes(_LEFT, _TOP, *self._size)
        axes.set(xlim=self.axes.get_xlim(), ylim=self.axes.get_ylim(), autoscale_on=False)
        axes.set_axis_off()
        return page, axes

    def raster(
        self, grid: Grid, values: Floats, scale: ColourScale, light: Floats | None = None
    ) -> None:
        """`light`, from 0 to 1, darkens each cell."""
        if light is not None and max(grid.shape) < 500:
            values, light = (_finer(layer, 1000 // max(grid.shape)) for layer in (values, light))
        colours = scale.colormap(scale.norm(np.ma.masked_invalid(values)))
        colours[..., :3] *= 1.0 if light is None else np.nan_to_num(light)[..., None]
        draw_cells(self.axes, grid, colours)
        self.colour_bar(scale)

    def colour_bar(self, scale: ColourScale, on: Page | None = None) -> None:
        (on or self.page).colour_bar(scale, _LEFT + self._size[0] + 0.18, _TOP, 0.16, self._size[1])

    def readings(self, points: Floats) -> None:
        """Where a map's values were measured. Very many would only grey it."""
        if len(points) <= 60_000:
            size = float(np.interp(len(points), (30, 300, 1500, 6000), (7, 3, 1.2, 0.5)))
            self.axes.plot(
                *points.T, ".", color=INK, markersize=size, markeredgewidth=0, alpha=0.75, zorder=4
            )
            self.axes.plot([], [], ".", color=INK, markersize=max(size, 2.5), label="Reading")

    def profiles(self, profiles: Sequence[Profile]) -> None:
        for index, profile in enumerate(profiles):
            label = "_" if index else "Section line"
            self.axes.plot(
                *profile.vertices.T,
                color=QUIET,
                linewidth=0.8,
                linestyle=(0, (6, 1.5, 1, 1.5)),
                label=label,
                zorder=6,
            )
            for end in profile.vertices[[0, -1]]:
                if self.labels.label(end, shortened(profile.name, 16), size=6.5, weight="bold"):
                    break

    def sites(self, models: Sequence[SiteModel], is_odd: Flags) -> None:
        """Called before anything is labelled, so that no label covers a site."""
        places = np.array([(model.easting_m, model.northing_m) for model in models])
        size = 4.0 if len(models) <= _MOST_NAMES else 2.2
        for members, style in site_groups(models):
            self.axes.plot(*places[members].T, markersize=size, zorder=8, **style)
        self.labels.reserve(places, size / 2)
        if is_odd.any():
            self.axes.plot(*places[is_odd].T, zorder=8, **ODD_SITE)

    def site_names(self, models: Sequence[SiteModel]) -> None:
        """Called last, as names matter least."""
        for model in models if len(models) <= _MOST_NAMES else ():
            self.labels.label(
                (model.easting_m, model.northing_m), shortened(model.name, 14), 2.2, size=4.8
            )

    def finish(self, footnote: str) -> Page:
        self.legend(self.page)
        self.footnote(footnote, self.page)
        return self.page

    def legend(self, on: Page, *others: Axes) -> None:
        on.legend([*others, self.axes], _LEFT, _TOP + self._size[1] + 0.45, columns=3)

    def footnote(self, text: str, on: Page) -> None:
        system = self.setting.crs_name
        on.footnote(_LEFT, f"{text} {system[:1].upper()}{system[1:]}".strip())

    def _scale_bar(self, width_m: float) -> None:
        length = round_down(width_m / 4)
        left, bottom = self.axes.transLimits.inverted().transform((0.04, 0.16 / self._size[1]))
        for start, colour in ((0, INK), (0.5, "white")):
            self.axes.barh(
                bottom, length / 2, width_m * 0.045 / self._size[0], left + start * length,
                color=colour, edgecolor=INK, linewidth=0.6, zorder=15,
            )  # fmt: skip
        text = (
            f"{plain_number(length / 1000)} km" if length >= 1000 else f"{plain_number(length)} m"
        )
        label = self.axes.annotate(
            text, (left + length, bottom), (4, 0), textcoords="offset points",
            va="center", path_effects=HALO, zorder=15,
        )  # fmt: skip
        self.labels.reserve_artist(label)
        self.labels.reserve(np.column_stack([np.linspace(left, left + length, 20), [bottom] * 20]))

    def _north_arrow(self) -> None:
        angle = np.radians(self.setting.north_deg)
        arrow = self.axes.annotate(
            "N", (1 - 0.22 / self._size[0], 1 - 0.1 / self._size[1]),
            (-28 * np.sin(angle), -28 * np.cos(angle)),
            xycoords="axes fraction", textcoords="offset points", ha="center", va="center",
            weight="bold", arrowprops={"arrowstyle": "-|>", "color": INK}, zorder=15,
        )  # fmt: skip
        self.labels.reserve_artist(arrow)


def _finer(values: Floats, factor: int) -> Floats:
    """Interpolated, so that the edges of the colours follow the contours and not the cells."""
    total, weight = (
        zoom(layer, factor, order=1, mode="nearest", grid_mode=True)
        for layer in (np.nan_to_num(values), np.isfinite(values) * 1.0)
    )
    return np.where(weight >= 0.5, total / np.maximum(weight, 0.5), np.nan)
