"""The observed and computed curves, above the bodies that are drawn and dragged."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np
from shapely.affinity import translate
from shapely.geometry import Point, Polygon, box

from ...algorithms.figures.colours import COMPUTED, FAINT, INK, INTERVAL_COLOURS, NEGATIVE
from ...algorithms.figures.page import shortened
from ...algorithms.geophysics.arrays import Floats
from ...algorithms.geophysics.mapping.profiles import Profile
from ...algorithms.geophysics.potential.outlines import rings_of, with_ring
from ...algorithms.geophysics.potential.polygons import untangled
from ...algorithms.toolbox.grids.observed_profile import ObservedProfile
from ..plots import REACH, Mouse, Panel, Plots
from .state import Response, Sketch

Change = Callable[[Sketch], Sketch]


class CurvePanel:
    """A drag selects a stretch of the line, and a click clears it."""

    def __init__(
        self, plots: Plots, select: Callable[[tuple[float, float] | None], object]
    ) -> None:
        self.panel = panel = Panel(plots, (0, 0))
        panel.item.getAxis("bottom").setStyle(showValues=False)
        panel.on_click = lambda mouse: select(None)

        def drag(mouse: Mouse) -> bool:
            select((min(mouse.start[0], mouse.at[0]), max(mouse.start[0], mouse.at[0])))
            return True

        panel.on_drag = drag

    def show(
        self,
        seen: ObservedProfile,
        response: Response | None,
        stretch: tuple[float, float] | None,
        unit: str,
        reframe: bool,
    ) -> None:
        panel, known = self.panel, seen.values[np.isfinite(seen.values)]
        low, high = (known.min(), known.max()) if known.size else (-1, 1)
        spare = 0.12 * (high - low) or 1.0
        panel.titles("", f"Anomaly ({unit})")
        panel.clear()
        if stretch:
            far = (low - 1e3 * spare, high + 1e3 * spare)
            panel.area([np.column_stack([np.repeat(stretch, 2), [*far, *far[::-1]]])], NEGATIVE, 45)
        if seen.values.size <= 400:
            panel.points(np.c_[seen.distance_m, seen.values], INK, "o", 4, "")
        else:
            panel.line(np.c_[seen.distance_m, seen.values], INK)
        if response:
            panel.line(np.c_[response.distance_m, response.regional], FAINT, 1, "--")
            panel.line(np.c_[response.distance_m, response.computed], COMPUTED, 2)
        if reframe:
            panel.frame((seen.distance_m[0], seen.distance_m[-1]), (low - spare, high + spare))


class BodyPanel:
    """While `corners` is a list, clicks add to it; `drawn` then gets the finished outline."""

    def __init__(
        self,
        plots: Plots,
        change: Callable[[Change, bool], object],
        select: Callable[[int], object],
        drawn: Callable[[Polygon | None], object],
    ) -> None:
        self.panel = panel = Panel(plots, (1, 0))
        panel.on_click, panel.on_drag = self._click, self._drag
        self._change, self._select, self._drawn = change, select, drawn
        self.corners: list[Floats] | None = None
        self._sketch, self._selected = Sketch(), -1
        self._held: tuple[int, int, int] = (0, -1, -1)

    def show(self, seen: ObservedProfile, sketch: Sketch, selected: int, reframe: bool) -> None:
        panel, self._sketch, self._selected = self.panel, sketch, selected
        length, ground = float(np.ptp(seen.distance_m)), seen.ground_masl
        panel.titles(f"Distance (m), from {seen.ends[0]} to {seen.ends[1]}", "Elevation (m)")
        if reframe:
            panel.frame(
                (seen.distance_m[0], seen.distance_m[-1]),
                (ground.min() - 0.25 * length, ground.max() + 0.025 * length),
            )
        (west, east), (low, high) = panel.view.viewRange()
        panel.clear()
        for index, body in enumerate(sketch.bodies):
            rings = [np.vstack([ring, ring[:1]]) for ring in rings_of(body.outline)]
            panel.area(rings, INTERVAL_COLOURS[index % len(INTERVAL_COLOURS)], 150)
            for ring in rings:
                panel.line(ring, INK, 2 if index == selected else 1)
                panel.points(ring[:200], INK, "s", 7 if index == selected else 5, "#ffffff")
            shown = untangled(body.outline).intersection(box(west, low, east, high))
            if not shown.is_empty:
                middle = np.array(shown.representative_point().coords[0][:2])
                panel.text(middle, shortened(body.name, 20), anchor=(0.5, 0.5))
        panel.line(np.c_[seen.distance_m, ground], INK, 1)
        if self.corners:
            panel.line(np.array(self.corners), COMPUTED, 2)
            panel.points(np.array(self.corners), COMPUTED, "s", 7)

    def finish(self) -> None:
        corners, self.corners = self.corners, None
        if corners is not None:
            self._drawn(Polygon(corners) if len(corners) > 2 else None)

    def _order(self) -> list[int]:
        """The selected body has the first claim on the mouse, and then those drawn last."""
        return sorted(range(len(self._sketch.bodies)), key=lambda i: (i != self._selected, -i))

    def _corner_at(self, at: Floats) -> tuple[int, int, int] | None:
        """Body, ring and corner."""
        for index in self._order():
            for ring, corners in enumerate(rings_of(self._sketch.bodies[index].outline)):
                corner, apart = self.panel.nearest(corners, at)
                if apart <= REACH:
                    return index, ring, corner
        return None

    def _side_at(self, at: Floats) -> tuple[int, int, int] | None:
        """Body, ring, and the corner that ends the side."""
        for index in self._order():
            for ring, corners in enumerate(rings_of(self._sketch.bodies[index].outline)):
                path = Profile("", self.panel.to_pixels(np.vstack([corners, corners[:1]])))
                along, apart = path.project(self.panel.to_pixels(at)[None])
                if apart[0] <= REACH / 2:
                    return index, ring, int(np.searchsorted(path.vertex_distance_m, along[0]))
        return None

    def _body_at(self, at: Floats) -> int:
        bodies = self._sketch.bodies
        return next(
            (i for i in self._order() if untangled(bodies[i].outline).contains(Point(at))), -1
        )

    def _click(self, mouse: Mouse) -> None:
        if self.corners is not None:
            if mouse.is_right or mouse.is_double:
                self.finish()
            else:
                self.corners.append(mouse.at)
                self._change(lambda sketch: sketch, True)
        elif mouse.is_right and (corner := self._corner_at(mouse.at)):
            self._change(_reshaped(corner, lambda ring, at: np.delete(ring, at, axis=0)), True)
        elif (
            mouse.is_double and not self._corner_at(mouse.at) and (side := self._side_at(mouse.at))
        ):
            self._change(
                _reshaped(side, lambda ring, at: np.insert(ring, at, mouse.at, axis=0)), True
            )
        else:
            self._select(self._body_at(mouse.at))

    def _drag(self, mouse: Mouse) -> bool:
        if mouse.is_first:
            self._held = self._corner_at(mouse.start) or (self._body_at(mouse.start), -1, -1)
            if self._held[0] < 0 or self.corners is not None:
                return False
            self._select(self._held[0])
        index, shift = self._held[0], mouse.at - mouse.start

        def moved(sketch: Sketch) -> Sketch:
            body = sketch.bodies[index]
            return sketch.with_body(index, replace(body, outline=translate(body.outline, *shift)))

        def with_corner(ring: Floats, at: int) -> Floats:
            return np.where(np.arange(len(ring))[:, None] == at, mouse.at, ring)

        self._change(
            moved if self._held[1] < 0 else _reshaped(self._held, with_corner), mouse.is_last
        )
        return True


def _reshaped(part: tuple[int, int, int], reshape: Callable[[Floats, int], Floats]) -> Change:
    index, ring, corner = part

    def change(sketch: Sketch) -> Sketch:
        body = sketch.bodies[index]
        corners = reshape(rings_of(body.outline)[ring], corner)
        return sketch.with_body(
            index, replace(body, outline=with_ring(body.outline, ring, corners))
        )

    return change
