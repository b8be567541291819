"""Plots that are drawn afresh from the data at each change, and report the mouse in data units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QColor, QKeyEvent, QKeySequence, QPalette

from ..algorithms.geophysics.arrays import Flags

# isort: split
import pyqtgraph as pg

from ..algorithms.figures.colours import INK
from ..algorithms.geophysics.arrays import Floats
from .axis import PlainAxis
from .drawing import Drawing, colour_of, pen_of

# How near, in pixels, the mouse must be to take hold of something.
REACH = 8.0


@dataclass(frozen=True, eq=False)
class Mouse:
    """`at` and `start` are in data units. A click and a hover have no start of their own."""

    at: Floats
    start: Floats
    is_right: bool = False
    is_double: bool = False
    with_shift: bool = False
    is_first: bool = False
    is_last: bool = False

    @property
    def corners(self) -> Floats:
        """Of the box that a drag has drawn."""
        (west, south), (east, north) = np.sort([self.start, self.at], axis=0)
        return np.array([(west, south), (east, south), (east, north), (west, north)])

    def encloses(self, points: Floats) -> Flags:
        return np.all((points >= self.corners[0]) & (points <= self.corners[2]), axis=1)


class Plots(pg.GraphicsLayoutWidget):
    """`keys` says what each key does while the plots have the focus."""

    def __init__(self) -> None:
        super().__init__()
        self.keys: dict[str, Callable[[], object]] = {"Home": self.show_all}
        self.panels: list[Panel] = []
        self.is_dark, self.ink, self.paper = False, INK, "#ffffff"
        font = self.font()
        font.setPointSizeF(max(font.pointSizeF() - 1, 7))
        self.setFont(font)
        self.digit_width = self.fontMetrics().horizontalAdvance("0")
        self.ci.setContentsMargins(2, 4, 6, 0)
        self.ci.setSpacing(2)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(260, 140)

    def follow(self, palette: QPalette) -> None:
        self.is_dark = palette.color(QPalette.ColorRole.Window).lightness() < 128
        self.ink, self.paper = ("#e8e8e8", "#262626") if self.is_dark else (INK, "#ffffff")
        self.setBackground(self.paper)
        for panel in self.panels:
            panel.restyle()

    def tint(self, colour: str) -> str:
        """A colour of the printed figures, made to show on the present background."""
        if colour == INK or not self.is_dark:
            return self.ink if colour == INK else colour
        hue, saturation, lightness, _ = QColor(colour).getHslF()
        return str(QColor.fromHslF(hue, saturation, max(lightness, 0.64)).name())

    def show_all(self) -> None:
        for panel in self.panels:
            panel.show_all()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and _name(event) in self.keys:
            event.accept()
            return True
        return bool(super().event(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if _name(event) in self.keys:
            self.keys[_name(event)]()
        else:
            event.ignore()

    def close(self) -> None:
        if not self.closed:
            super().close()


def _name(event: QKeyEvent) -> str:
    has_control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
    return ("Ctrl+" if has_control else "") + str(QKeySequence(event.key()).toString())


class Panel:
    """One pair of axes. Call `clear`, and draw on it in the data's units.

    `on_drag` says, for the first event of a drag, whether it takes the drag; if not, the view pans.
    A panel `on_paper` stays white in a dark theme, for colours that were made for print.
    """

    def __init__(
        self,
        plots: Plots,
        place: tuple[int, ...],
        logs: tuple[bool, bool] = (False, False),
        on_paper: bool = False,
    ) -> None:
        self._plots, self._logs, self._on_paper = plots, np.array(logs), on_paper
        self.on_click: Callable[[Mouse], object] = lambda mouse: None
        self.on_drag: Callable[[Mouse], object] = lambda mouse: False
        self.on_hover: Callable[[Floats | None], object] = lambda at: None
        self.view = _View(self)
        axes = {side: PlainAxis(side, is_log) for side, is_log in zip(("bottom", "left"), logs)}
        self.item = plots.addPlot(*place, viewBox=self.view, axisItems=axes, enableMenu=False)
        self.item.hideButtons()
        self.item.getAxis("left").setWidth(int(6.5 * plots.digit_width + 22))
        self.view.disableAutoRange()
        self._drawing = Drawing()
        self.view.addItem(self._drawing, ignoreBounds=True)
        self._whole: Floats | None = None
        self._titles = ("", "")
        plots.panels.append(self)

    def tint(self, colour: str) -> str:
        return colour if self._on_paper else self._plots.tint(colour)

    def restyle(self) -> None:
        ink = self._plots.ink
        self.view.setBackgroundColor("#f4f4f4" if self._on_paper and self._plots.is_dark else None)
        self.view.setBorder(pen_of(ink, alpha=110))
        for side, title in zip(("bottom", "left"), self._titles):
            axis = self.item.getAxis(side)
            axis.setPen(pen_of(ink))
            axis.setTextPen(ink)
            axis.setTickFont(self._plots.font())
            axis.label.setFont(self._plots.font())
            axis.setLabel(title, color=ink)
            axis.showLabel(bool(title))

    def titles(self, bottom: str, left: str) -> None:
        """The plugin's own words only: an axis reads its title as HTML."""
        if (bottom, left) != self._titles:
            self._titles = (bottom, left)
            self.restyle()

    def frame(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Set the whole view, to which Home returns."""
        self._whole = self.to_view(np.array([x, y], dtype=float).T)
        self.show_all()

    def show_all(self) -> None:
        if self._whole is not None and np.isfinite(self._whole).all():
            self.view.setRange(xRange=self._whole[:, 0], yRange=self._whole[:, 1], padding=0)
            self.view.updateMatrix()  # left to the paint, it would ask for a second one

    def to_view(self, points: Floats) -> Floats:
        if not self._logs.any():
            return points
        with np.errstate(divide="ignore", invalid="ignore"):
            points = np.where(self._logs, np.log10(points), points)
        return np.where(np.isfinite(points), points, np.nan)

    def to_data(self, position: QPointF) -> Floats:
        point = np.array([position.x(), position.y()])
        return np.where(self._logs, 10.0 ** np.clip(point, -30, 30), point)

    def to_pixels(self, points: Floats) -> Floats:
        """In the widget."""
        self.view.updateMatrix()
        origin, unit = (self.view.mapViewToScene(QPointF(at, at)) for at in (0, 1))
        return self.to_view(points) * [unit.x() - origin.x(), unit.y() - origin.y()] + [
            origin.x(),
            origin.y(),
        ]

    def nearest(self, points: Floats, at: Floats) -> tuple[int, float]:
        """Which of the points (n, 2) is nearest on the screen, and how many pixels away."""
        apart = np.hypot(*(self.to_pixels(points) - self.to_pixels(at)).T)
        apart = np.append(np.nan_to_num(apart, nan=np.inf), np.inf)
        return int(np.argmin(apart)), float(apart.min())

    def clear(self) -> None:
        self._drawing.clear()

    def line(
        self, points: Floats, colour: str, width: float = 1.0, pattern: str = "-", alpha: int = 255
    ) -> None:
        """Broken at NaN."""
        self._drawing.line(self.to_view(points), pen_of(self.tint(colour), width, pattern, alpha))

    def segments(
        self, starts: Floats, ends: Floats, colour: str, width: float = 1.0, pattern: str = "-"
    ) -> None:
        self.line(
            np.stack([starts, ends, np.nan * starts], axis=1).reshape(-1, 2), colour, width, pattern
        )

    def points(
        self,
        points: Floats,
        colour: str,
        symbol: str = "o",
        size: float = 6,
        fill: str | None = None,
    ) -> None:
        """Filled with their own colour, unless `fill` gives another or is empty."""
        if len(points):
            edge = self.tint(colour)
            self._drawing.points(
                self.to_view(points), symbol, size, edge, edge if fill is None else fill
            )

    def area(self, rings: list[Floats], colour: str, alpha: int) -> None:
        self._drawing.area(
            [self.to_view(ring) for ring in rings], colour_of(self.tint(colour), alpha)
        )

    def image(self, colours: Floats, bounds: tuple[float, float, float, float]) -> None:
        """Rows of RGBA bytes from the top down."""
        west, south, east, north = bounds
        self._drawing.image(colours, np.array([(west, north), (east, south)]))

    def text(
        self, at: Floats, text: str, colour: str = INK, anchor: tuple[float, float] = (0.5, 1.0)
    ) -> None:
        self._drawing.text(self.to_view(at), text, self.tint(colour), self._plots.font(), anchor)

    def rule(self, angle: float, colour: str) -> Any:
        """A line across the view that is placed on its own, and outlasts `clear`."""
        made = pg.InfiniteLine(angle=angle, pen=pen_of(colour))
        made.hide()
        self.view.addItem(made, ignoreBounds=True)
        return made


class _View(pg.ViewBox):
    def __init__(self, panel: Panel) -> None:
        super().__init__(enableMenu=False)
        self._panel, self._is_taken = panel, False

    def _mouse(self, event: Any, start: QPointF, **states: bool) -> Mouse:
        at, begun = (self._panel.to_data(self.mapSceneToView(p)) for p in (event.scenePos(), start))
        with_shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        return Mouse(
            at, begun, event.button() == Qt.MouseButton.RightButton, with_shift=with_shift, **states
        )

    def mouseClickEvent(self, event: Any) -> None:
        event.accept()
        self._panel.on_click(self._mouse(event, event.scenePos(), is_double=event.double()))

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        mouse = self._mouse(
            event, event.buttonDownScenePos(), is_first=event.isStart(), is_last=event.isFinish()
        )
        if mouse.is_first:
            is_left = event.button() == Qt.MouseButton.LeftButton and axis is None
            self._is_taken = is_left and bool(self._panel.on_drag(mouse))
        elif self._is_taken:
            self._panel.on_drag(mouse)
        if self._is_taken:
            event.accept()
        else:
            super().mouseDragEvent(event, axis)

    def hoverEvent(self, event: Any) -> None:
        self._panel.on_hover(
            None if event.isExit() else self._panel.to_data(self.mapToView(event.pos()))
        )
