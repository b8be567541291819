"""The model of a site, whose layers can be dragged."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Callable

import numpy as np
from qgis.PyQt.QtCore import Qt

from ...algorithms.figures.colours import FAINT, INK, METHOD_COLOURS, WARNING
from ...algorithms.geophysics.arrays import Floats
from ...algorithms.geophysics.inversion.draft import Draft
from ...algorithms.geophysics.inversion.model import SiteModel
from ...algorithms.geophysics.mapping.columns import reach_of
from ..plots import REACH, Mouse, Panel, Plots

Change = Callable[[Draft], Draft]
_TOP_M, _BOTTOM_M = 1e-3, 1e7
_RANGE = METHOD_COLOURS["TEM"]


class ModelPanel:
    """`change` gets what to do to the draft as it was before the drag, and whether that ends."""

    def __init__(
        self,
        plots: Plots,
        change: Callable[[Change, bool], object],
        select: Callable[[int], object],
    ) -> None:
        self._plots, self._change, self._select = plots, change, select
        self.panel = panel = Panel(plots, (0, 1, 3, 1), (True, True))
        panel.view.invertY()
        panel.titles("Resistivity (Ωm)", "Depth (m)")
        panel.on_click, panel.on_drag, panel.on_hover = self._click, self._drag, self._hover
        self._draft: Draft | None = None
        self._neighbours: Sequence[SiteModel] = ()
        self._held = (0, False)

    def show(
        self, draft: Draft, neighbours: Sequence[SiteModel], selected: int, reframe: bool
    ) -> None:
        self._draft, self._neighbours = draft, neighbours
        panel, model, earth = self.panel, draft.model, draft.earth
        resistivity, depth = _staircase(model).T
        panel.clear()
        if model.resistivity_range_ohmm is not None:
            low, high = np.repeat(model.resistivity_range_ohmm, 2, axis=0).T
            panel.area(
                [np.column_stack([np.r_[low, high[::-1]], np.r_[depth, depth[::-1]]])], _RANGE, 55
            )
        for neighbour in neighbours:
            x, y = _staircase(neighbour).T
            last = int(np.searchsorted(y, reach_of(neighbour))) + 1
            panel.line(np.c_[x[:last], np.minimum(y, reach_of(neighbour))[:last]], FAINT, alpha=170)
        if model.equivalence and earth.thickness_m.size:
            middle = np.sqrt(earth.resistivity_ohmm[1:] * earth.resistivity_ohmm[:-1])
            ends = (np.column_stack([middle, end]) for end in model.equivalence.bottom_m.T)
            panel.segments(next(ends), next(ends), _RANGE, 2)
        if model.doi_m > 0:
            panel.area(
                [
                    np.array(
                        [
                            (1e-9, model.doi_m),
                            (1e9, model.doi_m),
                            (1e9, _BOTTOM_M),
                            (1e-9, _BOTTOM_M),
                        ]
                    )
                ],
                FAINT,
                50,
            )
            panel.line(np.c_[np.array([1e-4, 1e7]), np.full(2, model.doi_m)], INK, 1, "--")
        if 0 <= selected < earth.top_m.size:
            panel.line(
                np.c_[resistivity[2 * selected :][:2], depth[2 * selected :][:2]],
                METHOD_COLOURS["MT"],
                7,
                alpha=130,
            )
        panel.line(np.c_[resistivity, depth], INK, 2)
        for layer in range(earth.top_m.size):
            for first in (
                2 * layer + of_thickness
                for of_thickness in (0, 1)
                if draft.is_fixed(layer, bool(of_thickness))
            ):
                panel.line(np.c_[resistivity[first:][:2], depth[first:][:2]], WARNING, 3)
        if reframe:
            self._frame(draft)

    def key(self) -> Iterator[tuple[str, str, str]]:
        if self._draft:
            draft, tint = self._draft, self._plots.tint
            entries = {
                ("━", tint(INK), "model and its response"): True,
                ("▇", "#55" + tint(_RANGE)[1:], "95% range"): draft.model.resistivity_range_ohmm
                is not None,
                ("╌", tint(INK), "depth of investigation"): draft.model.doi_m > 0,
                ("━", tint(WARNING), "fixed"): any(
                    draft.is_fixed(n, of)
                    for n in range(draft.earth.top_m.size)
                    for of in (False, True)
                ),
                ("─", tint(FAINT), ", ".join(model.name for model in self._neighbours)): bool(
                    self._neighbours
                ),
            }
            yield from (entry for entry, applies in entries.items() if applies)

    def _frame(self, draft: Draft) -> None:
        model, earth = draft.model, draft.earth
        seen_m = [
            depth
            for term in (draft.site.problem.terms if draft.site else ())
            for depth in term.depth_range_m
        ]
        deepest = model.doi_m if model.doi_m > 0 else max(seen_m or [reach_of(model)])
        deepest = max(deepest, earth.top_m[-1] * draft.has_few_layers)
        top = min([*earth.thickness_m[:1], *seen_m[::2], deepest / 10]) / 3
        seen = earth.resistivity_ohmm[earth.top_m <= deepest]
        self.panel.frame((seen.min() / 8, seen.max() * 8), (top, 2.5 * deepest))

    def _part_at(self, at: Floats) -> tuple[int, bool] | None:
        """The layer under the mouse, and whether it is by its bottom and not its resistivity."""
        if self._draft is None:
            return None
        corners, mouse = (
            self.panel.to_pixels(_staircase(self._draft.model)),
            self.panel.to_pixels(at),
        )
        low, high = np.minimum(corners[:-1], corners[1:]), np.maximum(corners[:-1], corners[1:])
        # Between two layers alike a boundary has no length, so it reaches a little to either side.
        if self._draft.has_few_layers:
            low[1::2, 0], high[1::2, 0] = low[1::2, 0] - REACH, high[1::2, 0] + REACH
        apart = np.hypot(*(np.clip(mouse, low, high) - mouse).T)
        apart[1::2] += -REACH / 3 if self._draft.has_few_layers else np.inf
        return divmod(int(np.argmin(apart)), 2) if apart.min() <= REACH else None  # type: ignore[return-value]

    def _hover(self, at: Floats | None) -> None:
        part, shapes = None if at is None else self._part_at(at), Qt.CursorShape
        self.panel.view.setCursor(
            shapes.ArrowCursor
            if part is None
            else shapes.SizeVerCursor
            if part[1]
            else shapes.SizeHorCursor
        )

    def _click(self, mouse: Mouse) -> None:
        if mouse.is_double:
            self._change(lambda draft: draft.with_boundary_added(float(mouse.at[1])), True)
        if self._draft:
            self._select(int(np.searchsorted(self._draft.earth.top_m, mouse.at[1] * 1.0001)) - 1)

    def _drag(self, mouse: Mouse) -> bool:
        if mouse.is_first:
            part = self._part_at(mouse.start)
            if part is None:
                return False
            self._held = part
            self._select(part[0])
        (layer, by_bottom), (resistivity, depth) = self._held, mouse.at.tolist()
        self._change(
            lambda draft: (
                draft.with_bottom(layer, depth)
                if by_bottom
                else draft.with_resistivity(layer, resistivity)
            ),
            mouse.is_last,
        )
        return True


def _staircase(model: SiteModel) -> Floats:
    """Resistivity and depth at the top and the bottom of each layer."""
    if model.earth is None:
        return np.zeros((0, 2))
    edges = np.r_[_TOP_M, model.earth.top_m[1:], _BOTTOM_M]
    return np.column_stack([np.repeat(model.earth.resistivity_ohmm, 2), np.repeat(edges, 2)[1:-1]])
