from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QVBoxLayout
from shapely.geometry import Polygon

from ...algorithms.figures.colours import COMPUTED, FAINT, INK
from ...algorithms.figures.dyke_plots import pick_facts
from ...algorithms.geophysics.dykes.bodies import upright_body
from ...algorithms.geophysics.dykes.shapes import CONTACT, KINDS
from ...algorithms.geophysics.dykes.survey import DykeSurvey
from ...algorithms.geophysics.errors import InputError
from ...algorithms.geophysics.mapping.profiles import Profile
from ...algorithms.geophysics.mapping.tracks import SurveyLine
from ...algorithms.geophysics.potential.polygons import Body
from ...algorithms.geophysics.potential.profile_model import DENSITY, ProfileSetting
from ...algorithms.gis.dyke_layers import Magnetism
from ...algorithms.gis.frames import Frame
from ...algorithms.toolbox.dock_reading import DockReading
from ...algorithms.toolbox.grids.model_profile import SOLVED, ModelProfile
from ...algorithms.toolbox.grids.observed_profile import ObservedProfile
from ..dock import Dock
from ..drawn_lines import keep_line
from ..history import History
from ..labels import Key
from ..saved_steps import SavedSteps
from ..unsaved import guard_unsaved
from ..value_table import Cell, ValueTable
from .body_table import body_cells, headings, with_cell
from .line_choice import LineChoice
from .options import Options
from .panels import BodyPanel, Change, CurvePanel
from .saving import save_bodies, save_picks, stored_sketch
from .state import Modeller, Sketch
from .survey import Survey, fit_stretch

_HINT = (
    "Drag across the curve to select a stretch. Drag a body or its corners; a double click on a "
    "side adds a corner, and a right click removes one."
)
# What a new body starts with, so that it shows in the curve at once.
_FIRST_SUSCEPTIBILITY_SI, _FIRST_DENSITY_KGM3 = 0.02, 200.0


class ProfileDock(Dock):
    """Unsaved work on a line is kept while others are looked at."""

    def __init__(self, iface: Any) -> None:
        super().__init__(iface, "Profile", (900, 450))
        self.survey: Survey | None = None
        self.seen: ObservedProfile | None = None
        self.stretch_m: tuple[float, float] | None = None
        self._work: dict[str, History[Sketch]] = {}
        # Each line that was opened, and whether it was drawn on the map.
        self._opened: dict[str, tuple[ObservedProfile, bool]] = {}
        self._saved, self._reload_timer = SavedSteps(), self.timer(self._reload_bodies)
        self.lines = LineChoice(self, self.open)
        self.choices = Options(self, lambda: self.redraw(), self._reload_timer.start)
        self.curves = CurvePanel(
            self.plots, lambda stretch: self.attempt(self._select_stretch, stretch)
        )
        self.bodies = BodyPanel(
            self.plots,
            lambda change, is_final: self.attempt(self.change, change, is_final),
            lambda index: (
                self.table.selectRow(index) if index >= 0 else self.table.clearSelection()
            ),
            lambda outline: self.attempt(self._drawn, outline),
        )
        self.curves.panel.view.setXLink(self.bodies.panel.view)
        for panel in (self.curves.panel, self.bodies.panel):
            panel.on_hover = lambda at: self.attempt(self.lines.point_at, self.seen, at)
        self.table, self._key = ValueTable(lambda *edit: self.attempt(self._typed, *edit)), Key()
        self.table.itemSelectionChanged.connect(self.guarded(self.redraw))
        self.solved, self.solve_button = QComboBox(), QPushButton("Solve for")
        self.solve_button.setToolTip(
            "By least squares, for the bodies that are not fixed, within the selected stretch"
        )
        self.solve_button.clicked.connect(self.guarded(self.solve))
        self._fill_toolbar()
        guard_unsaved(
            self,
            lambda: [self.choices.values.layer],
            lambda: [f"line {name}" if name else "the drawn line" for name in self._unsaved()],
            lambda: [o for name in self._unsaved() for o in self._put(*self._opened[name])[1]],
        )
        row, left, right, below = (
            QHBoxLayout(self.body),
            QVBoxLayout(),
            QVBoxLayout(),
            QHBoxLayout(),
        )
        row.setContentsMargins(0, 0, 0, 0)
        self.table.setFixedWidth(self.fontMetrics().horizontalAdvance("Rem. (A/m)  ") * 6 + 20)
        left.addWidget(self.plots, 1)
        left.addWidget(self._key)
        below.addWidget(self.solve_button)
        below.addWidget(self.solved, 1)
        right.addWidget(self.table)
        right.addLayout(below)
        row.addLayout(left, 1)
        row.addLayout(right)

    def _fill_toolbar(self) -> None:
        self.toolbar.addSeparator()
        self.kind = QComboBox()
        self._fit = self.action(
            "fit",
            "Fit a",
            "To what the bodies leave in the selected stretch. It becomes a body.",
            self.fit_dyke,
        )
        self.kind.addItems(KINDS)
        self.toolbar.addWidget(self.kind)
        self._draw = self.action(
            "draw_body",
            "Draw body",
            "Click its corners in the section, and right-click to end it",
            self._start_body,
            "mActionCapturePolygon.svg",
        )
        self._draw.setCheckable(True)
        self._remove = self.action(
            "remove",
            "",
            "Remove the selected body",
            self._remove_body,
            "mActionDeleteSelected.svg",
            ("Del",),
        )
        self._undo, self._save = self.undo_and_save(
            self.undo, self.save, "Put the bodies and the dyke picks into their layers' edits"
        )
        self.options("Layers and settings", self.choices.rows)
        self.plots.keys.update(
            {"Return": self.bodies.finish, "Enter": self.bodies.finish, "Esc": self._cancel_body}
        )

    @property
    def history(self) -> History[Sketch] | None:
        return self._work.get(self.seen.name) if self.seen else None

    def refresh(self) -> None:
        layer = self.choices.values.layer
        if layer is None:
            self.background.cancel()
            self._loaded(None, False)
            return
        is_new, is_raster = self.choices.list_fields(), isinstance(layer, QgsRasterLayer)
        layers = {"RASTER" if is_raster else "INPUT": layer, "DEM": self.choices.dem.layer}
        job = DockReading(ModelProfile, layers, {"FIELD": self.choices.field.currentText()})
        centre = np.array([[layer.extent().center().x(), layer.extent().center().y()]])
        frame = Frame.around(centre, layer.crs(), QgsProject.instance().transformContext())
        centre = frame.take(centre, layer.crs())
        self.background.start(
            lambda progress: (
                Survey.of_raster(job, frame, centre)
                if is_raster
                else Survey.of_points(job, progress)
            ),
            lambda survey: self._loaded(survey, is_new or self.survey is None),
        )
        if is_new or self.seen is None:
            self.advise("Reading the values…")

    def forget(self) -> None:
        self.background.cancel()
        self._work, self._opened = {}, {}
        self.lines.tool.take(None)
        self._loaded(None, False)

    def _loaded(self, survey: Survey | None, is_new: bool) -> None:
        self.survey = survey
        if survey and is_new:
            self.choices.start_from(survey.field, survey.unit)
        self.lines.offer(survey, self.seen.name if self.seen else "", is_new)

    def open(self, line: SurveyLine | Profile | None, reframe: bool = True) -> None:
        survey, self.seen, advice = self.survey, None, ""
        if survey is None:
            advice = (
                "There are no magnetic or gravity values in this project.\n\nRun Magnetic anomaly "
                "map or the Demo project, or choose any points or raster under Layers and settings."
            )
        elif line is None:
            advice = (
                "Click a survey line on the map, or draw a line across the values."
                if survey.lines
                else "Draw a line across the values: click its two ends on the map."
            )
        else:
            try:
                self.seen = survey.along(line)
                self._opened[self.seen.name] = (self.seen, bool(self.lines.tool.line))
                self._reload_bodies()
            except InputError as error:
                self.seen, advice = None, str(error)
        if reframe or self.seen is None:
            self.stretch_m = None
            self.say(_HINT if self.seen else "")
        self.advise(advice)
        self.mark_map()
        self.redraw(reframe)

    def _reload_bodies(self) -> None:
        if self.seen and not (self.history and self.history.is_changed):
            # A line that was never saved has no name, and so no bodies of its own.
            self._work[self.seen.name] = History(
                stored_sketch(self.choices.bodies.layer, self.seen.name)
                if self.seen.name
                else Sketch()
            )
            self.redraw()

    def modeller(self, seen: ObservedProfile) -> Modeller:
        choices = self.choices
        sensors = np.column_stack([seen.distance_m, seen.ground_masl + choices.height.value()])
        setting = ProfileSetting(sensors, seen.azimuth_deg, choices.ambient)
        return Modeller(
            seen, setting, choices.is_gravity, choices.regional.currentIndex(), self.stretch_m
        )

    def redraw(self, reframe: bool = False) -> None:
        seen, history, is_gravity = self.seen, self.history, self.choices.is_gravity
        self._save.setEnabled(bool(history and history.is_changed))
        self.note_unsaved(self._save.isEnabled())
        self._undo.setEnabled(self._save.isEnabled() or self._saved.can_undo)
        self._draw.setEnabled(bool(history))
        self._fit.setEnabled(bool(history) and not is_gravity)
        self._remove.setEnabled(bool(history) and self._selected >= 0)
        if not (seen and history):
            return
        sketch, unit, tint = history.now, "mGal" if is_gravity else "nT", self.plots.tint
        response = self.modeller(seen).response(sketch.bodies) if sketch.bodies else None
        self.curves.show(seen, response, self.stretch_m, unit, reframe)
        self.bodies.show(seen, sketch, self._selected, reframe)
        self.table.show_cells(
            headings(is_gravity), [body_cells(body, is_gravity) for body in sketch.bodies]
        )
        offered = [
            title for title, what in SOLVED.items() if what and (what == DENSITY) == is_gravity
        ]
        if self.solved.itemText(0) != offered[0]:
            self.solved.clear()
            self.solved.addItems(offered)
        self.solve_button.setEnabled(bool(sketch.bodies))
        entries = [
            (
                "○",
                tint(INK),
                f"observed, with the sensor {self.choices.height.value():g} m above the ground",
            )
        ]
        if response:
            entries += [
                ("━", tint(COMPUTED), f"computed, RMS misfit {response.rms:.3g} {unit}"),
                ("╌", tint(FAINT), "regional field"),
            ]
        self._key.show_entries(entries)

    def mark_map(self) -> None:
        self.lines.mark(self.seen)

    def change(self, change: Change, is_final: bool = True) -> None:
        if history := self.history:
            try:
                history.show(change(history.settled), is_final)
            finally:
                self.redraw()

    def fit_dyke(self) -> None:
        seen, history, kind = self.seen, self.history, self.kind.currentText()
        if not (seen and history):
            return
        modeller, height = self.modeller(seen), self.choices.height.value()
        stretch, bodies = self.stretch_m or (-math.inf, math.inf), history.now.bodies

        def done(found: DykeSurvey) -> None:
            pick = found.picks[0]
            ground = float(np.interp(pick.source.position_m, seen.distance_m, seen.ground_masl))
            body = upright_body(
                pick,
                "Block" if kind == CONTACT else "Dyke",
                ground,
                modeller.setting.field,
                seen.azimuth_deg,
            )
            history.show(
                replace(history.settled.added(body), dykes=(*history.settled.dykes, found))
            )
            self._work[seen.name] = history
            self.choices.regional.setCurrentIndex(1 + pick.on.fit.is_sloping)
            self.redraw()
            self.say(
                f"{pick_facts(pick)}. It is drawn upright, since the data cannot give its dip."
            )

        self.background.start(
            lambda progress: fit_stretch(
                seen, modeller.left_by(bodies), stretch, kind, height, progress
            ),
            done,
        )
        self.say(f"Fitting a {kind}…")

    def solve(self) -> None:
        if self.seen:
            modeller, what = self.modeller(self.seen), SOLVED[self.solved.currentText()]
            self.change(lambda sketch: replace(sketch, bodies=modeller.solved(sketch.bodies, what)))

    def save(self) -> None:
        seen, drawn = self.seen, self.lines.tool.line
        if not (seen and self.history and self.survey):
            return
        name, layers = self._put(seen, bool(drawn))
        if drawn:
            self.lines.tool.line = replace(drawn, name=name)
            self.seen = replace(seen, line=Profile(name, seen.line.vertices))
            self._opened[name] = (self.seen, True)
        saved = layers[bool(drawn) :]
        self._saved.note(*saved)
        self._reload_bodies()
        self.say(
            f"Line {name} is in the edits of {' and '.join(layer.name() for layer in saved)}. "
            "Model a profile reads its bodies."
        )

    def _unsaved(self) -> list[str]:
        changed = (name for name, work in self._work.items() if work.is_changed)
        return [name for name in changed if name in self._opened and self.survey]

    def _put(self, seen: ObservedProfile, is_drawn: bool) -> tuple[str, list[Any]]:
        """A line's work into the edits of layers. Returns its name, and those: its own first."""
        choices, name, sketch = self.choices, seen.name, self._work[seen.name].now
        record = self.survey.job.record(**choices.parameters()) if self.survey else {}
        if is_drawn:
            name = keep_line(choices.lines, seen.line, seen.frame)
        save_bodies(choices.bodies, name, sketch, record)
        layers = ([choices.lines.layer] if is_drawn else []) + [choices.bodies.layer]
        if sketch.dykes:
            magnetism = Magnetism(choices.ambient, None, seen.frame.north_deg(seen.points))
            save_picks(
                choices.picks,
                replace(seen, line=Profile(name, seen.line.vertices)),
                sketch,
                magnetism,
                record,
            )
            layers.append(choices.picks.layer)
        del self._work[seen.name]
        return name, layers

    def undo(self) -> None:
        if self.history and self.history.is_changed:
            self.history.undo()
        else:
            self._saved.undo()
        self.redraw()

    @property
    def _selected(self) -> int:
        rows = self.table.selectionModel().selectedRows()
        return int(rows[0].row()) if rows else -1

    def _select_stretch(self, stretch_m: tuple[float, float] | None) -> None:
        self.stretch_m = stretch_m
        self.redraw()

    def _start_body(self) -> None:
        if self._draw.isChecked():
            self.bodies.corners = []
            self.plots.setFocus()
            self.say(
                "Click the corners of the body in the section. A right click or Enter ends it."
            )
        else:
            self.bodies.finish()

    def _cancel_body(self) -> None:
        self.bodies.corners = self.bodies.corners and []
        self.bodies.finish()

    def _drawn(self, outline: Polygon | None) -> None:
        self._draw.setChecked(False)
        self.say(_HINT)
        if outline is None:
            self.redraw()
            return
        first = (
            {"density_kgm3": _FIRST_DENSITY_KGM3}
            if self.choices.is_gravity
            else {"susceptibility_si": _FIRST_SUSCEPTIBILITY_SI}
        )
        self.change(lambda sketch: sketch.added(Body("Body", outline, **first)))  # type: ignore[arg-type]
        self.table.selectRow(self.table.rowCount() - 1)

    def _remove_body(self) -> None:
        index = self._selected
        self.table.clearSelection()
        self.change(lambda sketch: sketch.without(index))

    def _typed(self, row: int, column: int, cell: Cell) -> None:
        is_gravity, field = self.choices.is_gravity, self.choices.ambient
        self.change(
            lambda sketch: sketch.with_body(
                row, with_cell(sketch.bodies[row], column, cell, is_gravity, field)
            )
        )
