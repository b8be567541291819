"""The choice of a profile: a survey line from the map or a list, or a line that is drawn."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, Union

import numpy as np
from qgis.core import QgsPointXY
from qgis.PyQt.QtWidgets import QComboBox

from ...algorithms.geophysics.arrays import Floats
from ...algorithms.geophysics.mapping.profiles import Profile
from ...algorithms.geophysics.mapping.tracks import SurveyLine
from ...algorithms.toolbox.grids.observed_profile import ObservedProfile
from ..dock import Dock
from ..drawn_lines import in_frame, line_at
from ..map_marks import MapMarks, from_canvas, to_pixels
from ..map_tools import REACH, ClickTool, LineTool, MapLine
from .survey import Survey

Line = Union[SurveyLine, Profile, None]


class LineChoice:
    """It puts its tools on the dock's toolbar. `chosen` gets the line, and whether it is new."""

    def __init__(self, dock: Dock, chosen: Callable[[Line, bool], None]) -> None:
        self._dock, self._chosen, self._marks = dock, chosen, MapMarks(dock.canvas)
        self._survey: Survey | None = None
        self._timer = dock.timer(self._take_drawn)
        self.picker = ClickTool(
            dock.canvas, lambda point, pixel: dock.attempt(self._picked, point, pixel)
        )
        self.tool = LineTool(dock.canvas, self._line_changed, most_vertices=2)
        self.list = QComboBox()
        self.list.setMinimumContentsLength(9)
        self.list.activated.connect(dock.guarded(lambda: self.step(0)))
        dock.tool_action(
            "pick",
            "",
            "Click a survey line, or a saved line, on the map",
            self.picker,
            "mActionIdentify.svg",
        )
        dock.tool_action(
            "draw_line",
            "",
            "Draw a straight line across points or a raster: click its two ends",
            self.tool,
            "mActionCaptureLine.svg",
        )
        dock.action(
            "previous",
            "",
            "The line before",
            lambda: self.step(-1),
            "mActionArrowLeft.svg",
            ("Left", "PgUp"),
        )
        dock.toolbar.addWidget(self.list)
        dock.action(
            "next",
            "",
            "The next line",
            lambda: self.step(1),
            "mActionArrowRight.svg",
            ("Right", "PgDown"),
        )

    @property
    def _lines(self) -> tuple[SurveyLine, ...]:
        return self._survey.lines if self._survey else ()

    def offer(self, survey: Survey | None, name: str, is_new: bool) -> None:
        """A survey that was read again. The drawn line, or the line of that name, stays chosen."""
        self._survey = survey
        if is_new and self.tool.is_offered:
            self.tool.offer(None)
        self.list.clear()
        self.list.addItems([f"Line {line.name}" for line in self._lines])
        if survey and is_new and self._dock.is_showing:
            self._dock.canvas.setMapTool(self.picker if survey.lines else self.tool)
        if survey and survey.across is not None and not survey.lines and self.tool.line is None:
            self.tool.offer(MapLine(survey.across, survey.frame.crs))
        drawn = in_frame(self.tool.line, survey.frame) if survey else None
        same = next((line for line in self._lines if line.name == name), None)
        self._choose(drawn or same or next(iter(self._lines), None), is_new)

    def step(self, by: int) -> None:
        if self._lines:
            index = max(self.list.currentIndex(), -1 if by > 0 else 0) + by
            self._choose(self._lines[index % len(self._lines)])
            self._dock.plots.setFocus()

    def mark(self, seen: ObservedProfile | None) -> None:
        self.tool.mark(self._dock.is_showing)
        self._marks.clear()
        if self._dock.is_showing and seen and self.tool.line is None:
            self._marks.line("line", seen.line.vertices, seen.frame.crs)

    def point_at(self, seen: ObservedProfile | None, at: Floats | None) -> None:
        if seen and at is not None and self._dock.is_showing:
            self._marks.points("cursor", seen.line.points_at(at[:1]), seen.frame.crs, 12)
        else:
            self._marks.clear("cursor")

    def _choose(self, line: Line, is_new: bool = True) -> None:
        if isinstance(line, SurveyLine):
            self.tool.line = None
        self.list.setCurrentIndex(self._lines.index(line) if line in self._lines else -1)
        self._chosen(line, is_new)

    def _line_changed(self, is_moving: bool) -> None:
        self.tool.mark(self._dock.is_showing)
        self._timer.start()

    def _take_drawn(self) -> None:
        if self._survey and (line := in_frame(self.tool.line, self._survey.frame)):
            self._choose(line)

    def _picked(self, point: QgsPointXY, pixel: Floats) -> None:
        if self._survey is None:
            return
        canvas, crs = self._dock.canvas, self._survey.frame.crs
        here = from_canvas(canvas, point, crs)[None]
        paths = (Profile("", line.points) for line in self._lines)
        nearest = np.reshape([path.points_at(path.project(here)[0]) for path in paths], (-1, 2))
        apart = np.hypot(*(to_pixels(canvas, nearest, crs) - pixel).T)
        if np.any(apart <= REACH):
            self._choose(self._lines[int(np.argmin(apart))])
        else:
            drawn = line_at(canvas, point, pixel)
            self.tool.take(replace(drawn, vertices=drawn.vertices[[0, -1]]))
        self._dock.plots.setFocus()
