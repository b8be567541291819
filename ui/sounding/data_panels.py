"""The data of a site beside the model's response, and the choice of points to mask."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Callable

import numpy as np

from ...algorithms.figures.colours import FAINT, INK, METHOD_COLOURS, RESPONSE_3D, WARNING
from ...algorithms.figures.sounding_sheet import TEM_TIME_PER_PERIOD
from ...algorithms.geophysics.arrays import Flags, Floats
from ...algorithms.geophysics.inversion.draft import Draft
from ...algorithms.geophysics.inversion.terms import FitCurve
from ..plots import REACH, Mouse, Panel, Plots
from .responses import Response3d

_SYMBOLS = {"o": "●", "s": "■", "d": "◆", "t": "▼", "t1": "▲"}
_MOST_RESIDUAL = 11.5


class DataPanels:
    """TEM and MT share an axis. VES has another, so where a site has both, one shows at a time.

    `mask` is given the chosen data of each curve, and whether to mask or to unmask them.
    """

    def __init__(self, plots: Plots, mask: Callable[[dict[int, Flags], bool], object]) -> None:
        self._plots, self._mask = plots, mask
        self.resistivity = Panel(plots, (0, 0), (True, True))
        self.phase, self.residual = (Panel(plots, (row, 0), (True, False)) for row in (1, 2))
        self._draft: Draft | None = None
        self._box: tuple[Panel, Floats] | None = None
        self._has_phase: bool | None = None
        self.prefers_ves = False
        self.response_3d: Response3d | None = None
        for panel in self._panels:
            panel.on_click, panel.on_drag = partial(self._click, panel), partial(self._drag, panel)
            if panel is not self.residual:
                panel.view.setXLink(self.residual.view)
                panel.item.getAxis("bottom").setStyle(showValues=False)

    @property
    def _panels(self) -> tuple[Panel, ...]:
        return self.resistivity, self.phase, self.residual

    def curves(self) -> dict[int, FitCurve]:
        """Those that show, by their index in the model."""
        every = dict(enumerate(self._draft.model.curves if self._draft else ()))
        shown = {
            i: curve for i, curve in every.items() if (curve.method == "VES") == self.prefers_ves
        }
        return shown or every

    def places(self, panel: Panel) -> Iterator[tuple[int, Floats]]:
        """Each curve that the panel shows, and where its data are."""
        for index, curve in self.curves().items():
            if panel is self.residual:
                residual = np.clip(curve.residual, -_MOST_RESIDUAL, _MOST_RESIDUAL)
                yield (
                    index,
                    np.column_stack(
                        [self._abscissa(curve), np.where(curve.used, residual, np.nan)]
                    ),
                )
            elif curve.is_phase == (panel is self.phase):
                yield index, np.column_stack([self._abscissa(curve), curve.corrected])

    def lines_3d(self, panel: Panel) -> list[Floats]:
        if not (self._draft and self.response_3d) or panel is self.residual:
            return []
        return [
            self.response_3d.over(curve, self._draft.settings)
            for curve in self.curves().values()
            if curve.method == "MT" and curve.is_phase == (panel is self.phase)
        ]

    def show(self, draft: Draft, reframe: bool) -> None:
        self._draft = draft
        curves, masks = self.curves(), draft.masks
        for panel in self._panels:
            panel.clear()
        self.residual.area([np.array([(1e-9, -1), (1e9, -1), (1e9, 1), (1e-9, 1)])], FAINT, 45)
        for panel in self._panels:
            for index, places in self.places(panel):
                if panel is self.residual:
                    curve = curves[index]
                    panel.points(
                        places,
                        METHOD_COLOURS[curve.method],
                        self._symbol(index),
                        5,
                        "" if curve.is_phase else None,
                    )
                else:
                    self._draw_curve(panel, index, places, masks[index])
            for line in self.lines_3d(panel):
                panel.line(line, RESPONSE_3D, 2.0)
            if self._box and self._box[0] is panel:
                panel.area([self._box[1]], WARNING, 50)
        if reframe:
            self._frame()

    def key(self) -> Iterator[tuple[str, str, str]]:
        tint, masks = self._plots.tint, self._draft.masks if self._draft else []
        for index, curve in self.curves().items():
            yield _SYMBOLS[self._symbol(index)], tint(METHOD_COLOURS[curve.method]), curve.label
        if self.response_3d and self.lines_3d(self.phase):
            yield "━", tint(RESPONSE_3D), f"3D response (RMS {self.response_3d.rms:.2f})"
        for index, curve in self.curves().items():
            entries = {
                ("·", tint(METHOD_COLOURS[curve.method]), "before its shift"): np.any(
                    np.abs(curve.factor - 1) > 0.005
                ),
                ("✕", tint(WARNING), "masked"): masks[index].any(),
                ("✕", tint(FAINT), "unusable"): np.any(
                    ~curve.used & ~masks[index] & np.isfinite(curve.corrected)
                ),
                ("○", tint(WARNING), "outlier"): curve.outlier.any(),
            }
            yield from (entry for entry, applies in entries.items() if applies)

    def _abscissa(self, curve: FitCurve) -> Floats:
        with_mt = curve.method == "TEM" and any(c.method == "MT" for c in self.curves().values())
        return curve.abscissa / (TEM_TIME_PER_PERIOD if with_mt else 1.0)

    def _symbol(self, index: int) -> str:
        curves = self.curves()
        before = sum(
            i < index and c.method == curves[index].method == "TEM" for i, c in curves.items()
        )
        return list(_SYMBOLS)[before % len(_SYMBOLS)]

    def _draw_curve(self, panel: Panel, index: int, places: Floats, masked: Flags) -> None:
        curve = self.curves()[index]
        colour, used, (x, y) = METHOD_COLOURS[curve.method], curve.used, places.T
        if np.any(np.abs(curve.factor - 1) > 0.005):
            panel.points(np.c_[x[used], curve.observed[used]], colour, "o", 2)
        error = curve.error / curve.factor
        low = y - error if curve.is_phase else np.maximum(y - error, y / 30)
        panel.segments(
            np.column_stack([x, low])[used], np.column_stack([x, y + error])[used], colour
        )
        panel.points(places[used], colour, self._symbol(index), 5)
        panel.points(places[~used & ~masked], FAINT, "x", 6)
        panel.points(places[masked], WARNING, "x", 7)
        panel.points(places[curve.outlier], WARNING, "o", 12, "")
        panel.line(np.column_stack(curve.response_line(x)), INK)

    def _frame(self) -> None:
        curves = list(self.curves().values())
        methods = {curve.method for curve in curves}
        if self._has_phase != ("MT" in methods):
            self._has_phase = "MT" in methods
            self.phase.item.setVisible(self._has_phase)
            self.phase.item.setMaximumHeight(16_777_215 * self._has_phase)
            for row, stretch in enumerate((10, 5 * self._has_phase, 5)):
                self._plots.ci.layout.setRowStretchFactor(row, stretch)
        names = {"TEM": "Time (s)", "MT": "Period (s)", "VES": "AB/2 (m)"}
        both = f"Period (s); TEM at its time / {TEM_TIME_PER_PERIOD}"
        self.resistivity.titles("", "Apparent resistivity (Ωm)")
        self.phase.titles("", "Phase (°)")
        self.residual.titles(
            both if len(methods) > 1 else "".join(map(names.__getitem__, methods)),
            "Residual / error",
        )
        if curves:
            x = np.concatenate([self._abscissa(curve) for curve in curves])
            y = np.concatenate([c.corrected[c.used] for c in curves if not c.is_phase])
            spare, span = (
                max(2.0, np.sqrt(30 * y.min() / y.max())),
                (x[x > 0].min() / 1.6, x.max() * 1.6),
            )
            residuals = np.concatenate([np.abs(c.residual[c.used]) for c in curves])
            reach = np.clip(1.15 * np.nan_to_num(residuals).max(), 3.5, _MOST_RESIDUAL + 1)
            self.resistivity.frame(span, (y.min() / spare, y.max() * spare))
            self.phase.frame(span, (-4, 94))
            self.residual.frame(span, (-reach, reach))

    def _click(self, panel: Panel, mouse: Mouse) -> None:
        hits = [
            (*panel.nearest(places, mouse.at)[::-1], index) for index, places in self.places(panel)
        ]
        if self._draft and hits and min(hits)[0] <= REACH and not mouse.is_right:
            _, datum, index = min(hits)
            masked = self._draft.masks[index]
            self._mask({index: np.arange(masked.size) == datum}, not masked[datum])

    def _drag(self, panel: Panel, mouse: Mouse) -> bool:
        self._box = None if mouse.is_last else (panel, mouse.corners)
        if self._draft:
            self.show(self._draft, False)
        if mouse.is_last:
            inside = {i: mouse.encloses(at) for i, at in self.places(panel)}
            if any(flags.any() for flags in inside.values()):
                self._mask(inside, not mouse.with_shift)
        return True
