from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsPointXY, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QFileDialog, QHBoxLayout, QSlider, QSpinBox, QVBoxLayout

from ...algorithms.figures.page import level_label, plain_number
from ...algorithms.figures.section_drawing import SectionContent
from ...algorithms.formats.file_names import file_stems
from ...algorithms.geophysics.arrays import Floats
from ...algorithms.geophysics.errors import InputError
from ...algorithms.geophysics.mapping.profiles import Profile, choose_profiles
from ...algorithms.geophysics.mapping.round_numbers import round_down
from ...algorithms.geophysics.mapping.section import FINE, ROUGH
from ...algorithms.geophysics.progress import Progress
from ...algorithms.geophysics.volumes.sounded import lattice_on
from ...algorithms.gis.frames import Frame
from ...algorithms.gis.staging import staged
from ...algorithms.toolbox.resistivity.section_sources import SectionSources
from ..background import Background
from ..dock import Dock
from ..drawn_lines import first_line, in_frame, is_profile_layer, keep_line, line_at
from ..labels import Key, plain_label
from ..layer_choice import LayerChoice, has_geometry
from ..map_marks import MapMarks, from_canvas, to_pixels
from ..map_tools import ClickTool, LineTool, MapLine
from .layers import Slicer, layer_choices, read_sources, section_job
from .map_slice import MapSlice
from .section_panel import SectionPanel

_HINT = (
    "Drag the line's vertices on the map, or pull a new one out of it. The wheel zooms, and Home "
    "resets the view."
)
_DRILLED_M = 3000.0
_CURSOR_REACH = 40.0  # pixels from the line


class SectionDock(Dock):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface, "Section", (900, 400))
        self.sources: SectionSources | None = None
        self.content: SectionContent | None = None
        self._slicer: Slicer | None = None
        self._is_moving = self._is_new_view = False
        self._north_deg = 0.0
        self._marks, self.slice = MapMarks(self.canvas), MapSlice(self.canvas)
        self._cut_timer, self._slice_timer = self.timer(self._cut), self.timer(self._show_slice)
        self._exports = Background(self, self.report, lambda: None)
        self.on_shut_down.append(self._exports.shut_down)
        self._choices = layer_choices(self)
        self.lines = LayerChoice(
            self, "lines", has_geometry("Line"), is_profile_layer, lambda: None, "A new layer"
        )
        self.picture = SectionPanel(self.plots)
        self.picture.panel.on_hover = lambda at: self.attempt(self._hover_section, at)
        self.readout, self._key = plain_label(), Key()
        self.readout.setWordWrap(False)
        self.slider = QSlider(Qt.Orientation.Vertical)
        self.slider.setToolTip("The elevation of the slice on the map")
        self.slider.valueChanged.connect(self.guarded(self._slid))
        self._fill_toolbar()
        column, row, below = QVBoxLayout(self.body), QHBoxLayout(), QHBoxLayout()
        column.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.plots, 1)
        row.addWidget(self.slider)
        self.readout.setFixedWidth(
            self.fontMetrics().horizontalAdvance(
                "00,000 m along · 00,000 m b.s.l. · 0,000 Ωm, unsure"
            )
        )
        self.readout.setAlignment(Qt.AlignmentFlag.AlignRight)
        below.addWidget(self._key, 1)
        below.addWidget(self.readout)
        column.addLayout(row, 1)
        column.addLayout(below)
        self.listen(self.canvas.xyCoordinates, lambda point: self.attempt(self._hover_map, point))
        self.listen(self.canvas.layersChanged, self.guarded(self.slice.rearrange))

    def _fill_toolbar(self) -> None:
        self.tool = LineTool(self.canvas, self._line_changed)
        self.picker = ClickTool(
            self.canvas, lambda point, pixel: self.attempt(self._picked, point, pixel)
        )
        self.tool_action(
            "draw",
            "Draw line",
            "Click its vertices on the map, and right-click to end it",
            self.tool,
            "mActionCaptureLine.svg",
        )
        self.tool_action(
            "pick",
            "Pick line",
            "Click a line of any layer on the map",
            self.picker,
            "mActionIdentify.svg",
        )
        self.toolbar.addSeparator()
        self._keep = self.action(
            "keep",
            "Keep line",
            "Add the line to the layer of section lines",
            self.keep,
            "mActionSaveEdits.svg",
        )
        self._export = self.action(
            "export",
            "Export figure…",
            "Save the report's figure as PNG or PDF",
            self._ask_and_export,
            "mActionSaveMapAsImage.svg",
        )
        self.toolbar.addSeparator()
        self.depth, self.shows_slice = QSpinBox(), QCheckBox("Slice on the map")
        self.depth.setRange(0, 200_000)
        self.depth.setSingleStep(500)
        self.depth.setKeyboardTracking(False)
        self.depth.setPrefix("Depth: ")
        self.depth.setSuffix(" m")
        self.depth.setSpecialValueText("Depth: automatic")
        self.depth.valueChanged.connect(self.guarded(lambda: self._line_changed(False)))
        self.shows_slice.toggled.connect(self.guarded(self._show_slice))
        self.toolbar.addWidget(self.depth)
        self.toolbar.addWidget(self.shows_slice)
        self.options("Layers", {**dict(self._choices.values()), "Keep lines in": self.lines})

    def refresh(self) -> None:
        layers = {name: choice.layer for name, (_, choice) in self._choices.items()}
        given = [layer for name, layer in layers.items() if layer is not None and name != "DEM"]
        if not given:
            self.forget()
            return
        centre, context = given[0].extent().center(), QgsProject.instance().transformContext()
        frame = Frame.around(np.array([[centre.x(), centre.y()]]), given[0].crs(), context)
        job, own_frame = (
            section_job(layers),
            frame if layers["INPUT"] is None and layers["VOLUME"] is None else None,
        )
        self.background.start(lambda progress: read_sources(job, own_frame, progress), self._loaded)
        if self.content is None:
            self.advise("Reading the layers…")

    def forget(self) -> None:
        self.background.cancel()
        self.tool.take(None)
        self._loaded((None, None))

    def _loaded(self, found: tuple[SectionSources | None, Slicer | None]) -> None:
        is_first, (self.sources, self._slicer) = self.sources is None, found
        self.slider.setVisible(self._slicer is not None)
        self.shows_slice.setEnabled(self._slicer is not None)
        if self.sources and is_first and self.tool.line is None and self.is_showing:
            self.canvas.setMapTool(self.tool)
        if self.sources and is_first and self.tool.line is None:
            self.tool.offer(self._first_line(self.sources))
        self._is_new_view = is_first
        self._cut()
        self._show_slice()

    def _first_line(self, sources: SectionSources) -> MapLine | None:
        """That of the section lines, if it crosses the survey; or else one through the sites."""
        stored = first_line(self.lines.layer)
        if (profile := in_frame(stored, sources.frame)) and sources.content(
            profile, 0, False, ROUGH
        ):
            return stored
        volume, places = sources.volume, sources.overlays.ground_points()[:, :2]
        if volume:
            places = volume.places if volume.models else lattice_on(volume)
        places = places[np.isfinite(places[:, 0])]
        chosen = choose_profiles(places, along=1, across=0) if places.size else []
        return MapLine(chosen[0].vertices, sources.frame.crs) if chosen else None

    def _line_changed(self, is_moving: bool) -> None:
        self._is_moving = is_moving
        self._is_new_view = True
        self.tool.mark(self.is_showing)
        self._cut_timer.start()

    def _depth_m(self, sources: SectionSources) -> float:
        """Down to where MT reaches, the cap would be a mere line in so low a frame."""
        is_deep = (
            sources.volume is not None and np.percentile(sources.volume.depths()[1], 80) > 4000
        )
        return float(self.depth.value() or _DRILLED_M * is_deep)

    def _cut(self) -> None:
        sources = self.sources
        profile = sources and in_frame(self.tool.line, sources.frame)
        shape = ROUGH if self._is_moving else FINE
        self.content = (
            sources.content(profile, self._depth_m(sources), False, shape)
            if sources and profile
            else None
        )
        if sources is None:
            advice = (
                "There are no models, wells or structures in this project.\n\nRun Interpret "
                "survey, or the Demo project, from the Geothermal Explorer toolbar."
            )
        elif profile is None:
            advice = (
                "Draw a line on the map: click its vertices, and right-click to end it.\nOr "
                "choose Pick line, and click one that is there."
            )
        else:
            advice = (
                ""
                if self.content
                else "The line does not cross the survey. Move it, or draw another."
            )
        self.advise(advice)
        self.say(" ".join([_HINT, *sources.job.log[:1]]) if sources and self.content else "")
        self._keep.setEnabled(bool(profile))
        self._export.setEnabled(bool(self.content))
        self._point_at(math.nan, math.nan)
        self._fit_slider()
        self.redraw()

    def redraw(self) -> None:
        if self.sources and self.content:
            profile = self.content.section.profile
            if not self._is_moving:
                self._north_deg = self.sources.frame.north_deg(profile.vertices)
            ends = profile.ends(self._north_deg)
            self.picture.show(self.content, ends, not self._is_moving, self._is_new_view)
            if not self._is_moving:
                self._key.show_entries(self.picture.key(self.content))
            self._is_new_view = False

    def mark_map(self) -> None:
        self.tool.mark(self.is_showing)
        self._marks.clear()
        self._show_slice()

    @property
    def level_masl(self) -> float:
        return float(self.slider.value())

    def _fit_slider(self) -> None:
        """To the section, so that the handle stands near its line."""
        if self._slicer and self.content and not self._is_moving:
            _, bottom, _, top = self.content.section.panels[-1].grid.bounds
            step, level = max(round(round_down((top - bottom) / 100)), 1), self.slider.value()
            self.slider.blockSignals(True)
            self.slider.setRange(math.ceil(bottom), math.floor(top))
            self.slider.setSingleStep(step)
            self.slider.setPageStep(10 * step)
            usual = self._slicer.levels_masl[len(self._slicer.levels_masl) // 2]
            self.slider.setValue(level if self.shows_slice.isChecked() else round(usual))
            self.slider.blockSignals(False)
            if self.shows_slice.isChecked() and self.slider.value() != level:
                self._slice_timer.start()

    def _slid(self) -> None:
        self.shows_slice.setChecked(True)
        self._slice_timer.start()

    def _show_slice(self) -> None:
        slicer, sources, level = self._slicer, self.sources, self.level_masl
        if (
            slicer
            and sources
            and sources.volume
            and sources.scale
            and self.shows_slice.isChecked()
            and self.is_showing
        ):
            values = slicer.probe.values(level).reshape(slicer.grid.shape)
            self.slice.show(slicer.grid, values, sources.frame.crs, sources.scale)
            self.shows_slice.setText(
                f"Slice on the map at {level_label(level, sources.volume.by_depth)}"
            )
            self.picture.level_at(level)
        else:
            self.slice.hide()
            self.shows_slice.setText("Slice on the map")
            self.picture.level_at(math.nan)

    def _hover_section(self, at: Floats | None) -> None:
        section = self.content.section if self.content else None
        is_on = section is not None and at is not None and 0 <= at[0] <= section.profile.length_m
        self._point_at(*(at if is_on and at is not None else (math.nan, math.nan)))

    def _hover_map(self, point: QgsPointXY) -> None:
        if self.is_showing and self.sources and self.content and not self._is_moving:
            crs, profile = self.sources.frame.crs, self.content.section.profile
            here = from_canvas(self.canvas, point, crs)[None]
            along = profile.project(here)[0]
            ends = to_pixels(self.canvas, np.vstack([here, profile.points_at(along)]), crs)
            is_near = math.dist(*ends) <= _CURSOR_REACH
            ground = float(self.content.section.ground_at(along)[0])
            self._point_at(
                float(along[0]) if is_near else math.nan,
                self.level_masl if self.shows_slice.isChecked() else ground - 1,
            )

    def _point_at(self, distance_m: float, elevation_masl: float) -> None:
        self.picture.point_at(distance_m)
        if not (self.sources and self.content and math.isfinite(distance_m)):
            self._marks.clear()
            self.readout.clear()
            return
        section, volume = self.content.section, self.sources.volume
        place = section.profile.points_at(np.array([distance_m]))
        self._marks.points("cursor", place, self.sources.frame.crs, 14)
        parts = [f"{distance_m:,.0f} m along", level_label(round(elevation_masl), section.by_depth)]
        if volume and math.isfinite(
            value := (probe := volume.under(place)).values(elevation_masl, True)[0]
        ):
            is_unsure = elevation_masl < probe.floor_masl[0]
            reading = f"{plain_number(float(f'{value:.3g}'))} {volume.quantity.unit}"
            parts.append(f"{reading}, unsure" if is_unsure else reading)
        self.readout.setText(" · ".join(parts))

    def _picked(self, point: QgsPointXY, pixel: Floats) -> None:
        self.tool.take(line_at(self.canvas, point, pixel))
        self.canvas.setMapTool(self.tool)

    def keep(self) -> None:
        if (
            self.sources
            and self.tool.line
            and (profile := in_frame(self.tool.line, self.sources.frame))
        ):
            name = keep_line(self.lines, profile, self.sources.frame)
            self.tool.line = replace(self.tool.line, name=name)
            self.say(f"The line is in the edits of {self.lines.layer.name()}, as {name}.")

    def _ask_and_export(self) -> None:
        name = file_stems([(self.tool.line and self.tool.line.name) or "section"])[0]
        folder = Path(QgsProject.instance().homePath() or Path.home())
        path, kind = QFileDialog.getSaveFileName(
            self, "Export the section", str(folder / f"{name}.png"), "PNG (*.png);;PDF (*.pdf)"
        )
        if path:
            has_suffix = Path(path).suffix.lower() in (".png", ".pdf")
            self.export(Path(path if has_suffix else f"{path}.{kind[:3].lower() or 'png'}"))

    def export(self, path: Path) -> None:
        sources, depth = self.sources, self.depth.value()
        profile = sources and in_frame(self.tool.line, sources.frame)
        if not (sources and profile):
            return
        named = Profile(profile.name or path.stem, profile.vertices)

        def write(progress: Progress) -> None:
            content = sources.content(named, depth, True)
            if content is None:
                raise InputError("The line does not cross the survey.")
            with staged(path.parent) as stage:
                sources.save_figure(content, [], stage / path.name)
                progress(1.0)

        self._exports.start(write, lambda _: self.say(f"The figure is in {path}."))
        self.say(f"Drawing {path.name}…")
