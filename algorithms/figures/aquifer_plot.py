"""The isotherms around an aquifer, under the gradients that they give and those measured."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.ticker import FuncFormatter

from ..geophysics.arrays import Floats
from ..geophysics.heat.aquifer import Conduction, HolesOnLine
from ..geophysics.mapping.grid import Grid
from ..geophysics.mapping.profiles import Profile
from .annotations import draw_contours
from .colours import COMPUTED, INK, NEGATIVE, ColourScale, linear_scale
from .contours import Contour, contours
from .labels import Labeller
from .page import HALO, Page, plain_number, shortened


@dataclass(frozen=True, eq=False)
class AquiferSection:
    """The solution in distance along the line, and minus the depth."""

    solution: Conduction
    position_m: float
    profile: Profile | None
    holes: HolesOnLine

    @cached_property
    def grid(self) -> Grid:
        """The whole line and the whole aquifer, and at least the aquifer's depth across."""
        along, depth = (self.solution.aquifer.ends + np.array([self.position_m, 0])).T
        ends = [*(along - 0.6 * depth[1]), *(along + 0.6 * depth[1])]
        ends += [0, self.profile.length_m] if self.profile else []
        return Grid(min(ends), 0.0, np.ptp(ends) / 500, 1.15 * depth[1] / 300, 300, 500)

    @cached_property
    def temperature_c(self) -> Floats:
        along, height = self.grid.centres().T
        return self.solution.temperature_c(along - self.position_m, -height).reshape(
            self.grid.shape
        )

    @property
    def surface_c_km(self) -> Floats:
        return 1000 * self.solution.surface_gradient_c_m(self.grid.easting_m - self.position_m)

    @cached_property
    def scale(self) -> ColourScale:
        return linear_scale(self.temperature_c, "Temperature", "°C", "YlOrRd")

    @cached_property
    def isotherms(self) -> list[Contour]:
        return contours(self.grid, self.temperature_c, self.scale.edges)


def aquifer_plot(section: AquiferSection, note: str) -> Page:
    aquifer, holes, (west, south, east, north) = (
        section.solution.aquifer,
        section.holes,
        section.grid.bounds,
    )
    height = float(np.clip(6.2 * (north - south) / (east - west), 2.0, 4.6))
    page = Page(8.2, 4.0 + height)
    page.heading(
        0.85,
        "Temperature around an aquifer"
        + (f", on line {shortened(section.profile.name, 20)}" if section.profile else ""),
        note,
    )
    above = page.axes(
        0.85, 0.55, 6.2, 1.8, xlim=(west, east), ylabel="Gradient (°C/km)", xticklabels=[]
    )
    above.plot(
        section.grid.easting_m,
        section.surface_c_km,
        color=COMPUTED,
        label="Computed at the surface",
    )
    above.axhline(
        1000 * aquifer.gradient_c_m, color=INK, linewidth=0.6, linestyle=":", label="Regional"
    )
    if holes.names:
        computed = holes.computed(section.solution, section.position_m)
        above.plot(
            holes.distance_m,
            computed,
            "_",
            color=COMPUTED,
            markersize=9,
            label="Computed over each hole's interval",
        )
        above.errorbar(
            holes.distance_m,
            holes.gradient_c_km,
            np.nan_to_num(holes.error_c_km),
            fmt="o",
            color=INK,
            markersize=3,
            linewidth=0.6,
            label="Measured",
        )
    above.grid(color=INK, alpha=0.1, linewidth=0.4)
    below = page.axes(0.85, 2.5, 6.2, height, xlabel="Distance (m)", ylabel="Depth (m)")
    look = {"cmap": section.scale.colormap, "norm": section.scale.norm, "interpolation": "nearest"}
    below.imshow(section.temperature_c, extent=(west, east, south, north), aspect="auto", **look)
    below.set_autoscale_on(False)
    below.yaxis.set_major_formatter(FuncFormatter(lambda value, _: plain_number(-value)))
    along, depth = aquifer.ends.T
    below.plot(
        along + section.position_m,
        -depth,
        color=NEGATIVE,
        linewidth=2.5,
        path_effects=HALO,
        zorder=5,
        label="Aquifer",
    )
    if np.isfinite(holes.bottom_m).any():
        below.vlines(holes.distance_m, -holes.bottom_m, 0, color=INK, linewidth=0.8, label="Hole")
    draw_contours(below, Labeller(below), section.isotherms)
    page.colour_bar(section.scale, 7.2, 2.5, 0.16, height)
    page.legend([above, below], 0.85, 3.0 + height, columns=3)
    stretch = height / (north - south) * (east - west) / 6.2
    page.footnote(
        0.85,
        f"Steady conduction in uniform rock. The aquifer has {aquifer.top_c:g} °C at "
        f"{aquifer.top_m:g} m and {aquifer.bottom_c:g} °C at {aquifer.bottom_m:g} m, and dips "
        f"{min(aquifer.dip_deg, 180 - aquifer.dip_deg):g}°."
        + (f" Vertical exaggeration ×{stretch:.2g}." if abs(stretch - 1) > 0.03 else "")
        + (
            f" RMS misfit {holes.misfit(section.solution, section.position_m):.3g} °C/km."
            if holes.names
            else ""
        ),
    )
    return page
