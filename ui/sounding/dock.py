from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.core import QgsPointXY
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QVBoxLayout,
)

from ...algorithms.figures.sounding_sheet import model_facts
from ...algorithms.geophysics.arrays import Flags, Floats
from ...algorithms.geophysics.errors import InputError
from ...algorithms.geophysics.inversion.draft import Draft
from ...algorithms.geophysics.inversion.model import SiteModel
from ...algorithms.gis.editing import scratch_layer
from ...algorithms.gis.model_layer import MODELS
from ...algorithms.gis.styles.soundings import style_models
from ...algorithms.toolbox.dock_reading import DockReading
from ...algorithms.toolbox.soundings.invert_soundings import InvertSoundings
from ..dock import Dock
from ..history import History
from ..labels import Key, SteadyLabel
from ..layer_choice import LayerChoice, has_fields
from ..map_marks import MapMarks, to_canvas, to_pixels
from ..map_tools import REACH, ClickTool
from ..saved_steps import SavedSteps
from ..unsaved import guard_unsaved
from ..value_table import Cell, ValueTable
from .controls import Commands, Controls
from .data_panels import DataPanels
from .layer_table import HEADINGS, layer_cells, with_cell
from .model_panel import Change, ModelPanel
from .responses import Response3d
from .sites import SiteRow, Sites

_HINT = (
    "Click or box data to mask them; Shift and a box unmasks. Drag the model. A tick in the table "
    "fixes a value."
)


class SoundingDock(Dock):
    """Unsaved work on a site is kept while others are looked at."""

    def __init__(self, iface: Any) -> None:
        super().__init__(iface, "Sounding", (720, 640))
        self.sites: Sites | None = None
        self.row: SiteRow | None = None
        self._work: dict[str, History[Draft]] = {}
        self._neighbours: list[SiteModel] = []
        self._saved, self._marks = SavedSteps(), MapMarks(self.canvas)
        self.stations = LayerChoice(
            self, "stations", has_fields("data", "method"), None, self.invalidate
        )
        self.models = LayerChoice(self, "models", has_fields("model"), None, self.invalidate)
        self.fits_3d = LayerChoice(
            self, "fits_3d", has_fields("response", "station_id"), None, self.invalidate
        )
        self.data = DataPanels(
            self.plots, lambda chosen, masked: self.attempt(self._mask, chosen, masked)
        )
        self.model = ModelPanel(
            self.plots,
            lambda change, is_final: self.attempt(self.change, change, is_final),
            lambda layer: self.table.selectRow(layer),
        )
        for index, width in enumerate((4000, 3000)):  # too wide, so they share what there is
            self.plots.ci.layout.setColumnPreferredWidth(index, width)
        self.table = ValueTable(lambda *edit: self.attempt(self._typed, *edit))
        self.table.itemSelectionChanged.connect(self.guarded(self.redraw))
        self._facts, self._key = SteadyLabel(), Key()
        self.controls = Controls(
            Commands(
                self.guarded,
                self.invert,
                self.add_layer,
                self.remove_layer,
                self.change,
                self._show_ves,
            )
        )
        self._fill_toolbar()
        guard_unsaved(
            self,
            lambda: [self.stations.layer, self.models.layer],
            lambda: [row.name for row in self._unsaved()],
            lambda: [layer for row in self._unsaved() for layer in self._put(row)],
        )
        column, below = QVBoxLayout(self.body), QHBoxLayout()
        column.setContentsMargins(0, 0, 0, 0)
        self.table.setFixedHeight(self.controls.minimumHeight())
        below.addWidget(self.table, 1)
        below.addWidget(self.controls)
        column.addWidget(self._facts)
        column.addWidget(self.plots, 1)
        column.addWidget(self._key)
        column.addLayout(below)

    def _fill_toolbar(self) -> None:
        self.tool = ClickTool(self.canvas, lambda point, pixel: self.attempt(self._clicked, pixel))
        self.tool_action(
            "pick", "", "Click a station or a model on the map", self.tool, "mActionIdentify.svg"
        )
        self.action(
            "previous",
            "",
            "The site before",
            lambda: self.step(-1),
            "mActionArrowLeft.svg",
            ("Left", "PgUp"),
        )
        self.list = QComboBox()
        self.list.setMinimumContentsLength(17)
        self.list.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.list.activated.connect(self.guarded(lambda: self.step(0)))
        self.toolbar.addWidget(self.list)
        self.action(
            "next",
            "",
            "The next site",
            lambda: self.step(1),
            "mActionArrowRight.svg",
            ("Right", "PgDown"),
        )
        self._by_misfit = self.action(
            "worst_first",
            "Worst first",
            "Go through the sites from the worst misfit down",
            self._reorder,
        )
        self._by_misfit.setCheckable(True)
        self._undo, self._save = self.undo_and_save(
            self.undo, self.save, "Put the masks and the model into their layers' edits"
        )
        self.options(
            "Layers", {"Stations": self.stations, "Models": self.models, "3D fit": self.fits_3d}
        )
        self.plots.keys["Del"] = self.guarded(self.remove_layer)

    @property
    def history(self) -> History[Draft] | None:
        return self._work.get(self.row.key) if self.row else None

    def refresh(self) -> None:
        has_layers = self.stations.layer is not None or self.models.layer is not None
        before, self.sites = (
            self.row,
            Sites(self.stations.layer, self.models.layer) if has_layers else None,
        )
        rows = {row.key: row for row in (self.sites.rows if self.sites else [])}
        self._work = {
            key: work for key, work in self._work.items() if key in rows and work.is_changed
        }
        if not rows:
            self.background.cancel()
        elif before is None:
            self.canvas.setMapTool(self.tool)
        kept = rows.get(before.key) if before else None
        self.row = kept or next(iter(rows.values()), None)
        self._fill_list()
        self.open(self.row, reframe=kept is None)

    def forget(self) -> None:
        self.background.cancel()
        self.row, self.sites, self._work = None, None, {}
        self.mark_map()
        self.invalidate()

    def open(self, row: SiteRow | None, reframe: bool = True) -> None:
        self.row, fault = row, ""
        self.list.setCurrentIndex(self.list.findData(row.key) if row else -1)
        self.mark_map()
        self.data.response_3d, hint = None, _HINT
        if self.sites and row:
            self._neighbours = self.sites.neighbours(row)
            try:
                ids = [station.station_id for station in row.stations]
                self.data.response_3d = Response3d.among(self.fits_3d.layer, ids)
            except InputError as error:
                hint = f"The 3D response of {row.name} cannot be shown: {error}."
            try:
                self._work[row.key] = self._work.get(row.key) or History(self.sites.draft(row))
            except InputError as error:
                fault = f"{row.name} cannot be shown: {error}."
        if reframe:
            self.table.clearSelection()
            self.say(hint if self.history else "")
        self.advise(fault or self._advice())
        self.redraw(reframe)

    def _advice(self) -> str:
        if self.sites is None or not self.sites.rows:
            return (
                "There are no soundings in this project.\n\nRun Import soundings, or the Demo "
                "project, from the Geothermal Explorer toolbar."
            )
        return ""

    def redraw(self, reframe: bool = False) -> None:
        history = self.history
        self._save.setEnabled(bool(history and history.is_changed))
        self.note_unsaved(self._save.isEnabled())
        self._undo.setEnabled(self._save.isEnabled() or self._saved.can_undo)
        if history is None or self.row is None:
            return
        draft, chosen = history.now, self.table.selectionModel().selectedRows()
        self.data.show(draft, reframe)
        self.model.show(draft, self._neighbours, chosen[0].row() if chosen else -1, reframe)
        self.table.show_cells(HEADINGS, layer_cells(draft))
        self.controls.follow(draft)
        self._facts.setText(
            f"{model_facts(draft.model)}\n{draft.model.status}".replace("   ·   ", " · ")
        )
        self._key.show_entries([*self.data.key(), *self.model.key()])
        self.list.setItemText(self.list.currentIndex(), self._title(self.row))

    def mark_map(self) -> None:
        if self.is_showing and self.sites and self.row:
            self._marks.points("site", self.row.place[None], self.sites.frame.crs, 20)
        else:
            self._marks.clear()

    def step(self, by: int) -> None:
        if self.sites and self.list.count():
            index = max(self.list.currentIndex(), -1 if by > 0 else 0) + by
            key = self.list.itemData(index % self.list.count())
            self.open(row := next(row for row in self.sites.rows if row.key == key))
            place = to_canvas(self.canvas, row.place[None], self.sites.frame.crs)[0]
            if np.isfinite(place).all() and not self.canvas.extent().contains(QgsPointXY(*place)):
                self.canvas.setCenter(QgsPointXY(*place))
                self.canvas.refresh()
            self.plots.setFocus()

    def change(self, change: Change, is_final: bool = True) -> None:
        if history := self.history:
            try:
                history.show(change(history.settled), is_final)
                self.say(_HINT)
            finally:
                self.redraw()

    def add_layer(self) -> None:
        """In the middle of the selected layer, or of the last."""
        if history := self.history:
            chosen, earth = self.table.selectionModel().selectedRows(), history.now.earth
            (_, _), (top, bottom) = self.model.panel.view.viewRange()
            edges = np.r_[10**top, earth.top_m[1:], max(10**bottom, 3 * earth.top_m[-1])]
            layer = chosen[0].row() if chosen else earth.top_m.size - 1
            self.change(
                lambda draft: draft.with_boundary_added(
                    math.sqrt(min(edges[layer], edges[layer + 1] / 1.01) * edges[layer + 1])
                )
            )

    def remove_layer(self) -> None:
        chosen = self.table.selectionModel().selectedRows()
        if not chosen:
            raise InputError("Click the layer to remove first, in the model or in the table.")
        self.change(lambda draft: draft.without_layer(chosen[0].row()))

    def invert(self, layered: bool) -> None:
        if self.row is None or (history := self.history) is None:
            return
        row, start = self.row, history.now

        def done(draft: Draft) -> None:
            work = self._work.setdefault(row.key, history)
            if work.now is not start and work.is_changed:
                self.say(f"{row.name} was changed while it was inverted, so the result is dropped.")
                return
            work.show(draft)
            self._fill_list()
            self.redraw(reframe=work is self.history)
            self.say(
                f"{row.name} is inverted, with an RMS of {draft.model.rms:.2f}. Save keeps it."
            )

        self.background.start(lambda progress: start.inverted(layered, lambda: progress(0)), done)
        self.say(f"Inverting {row.name}…")

    def save(self) -> None:
        if self.row and self.history:
            name, layers = self.row.name, self._put(self.row)
            names = " and ".join(layer.name() for layer in layers) or "no layer"
            self.say(f"{name} is in the edits of {names}. Save Layer Edits writes them to disk.")

    def _unsaved(self) -> list[SiteRow]:
        changed = {key for key, work in self._work.items() if work.is_changed}
        return [row for row in (self.sites.rows if self.sites else []) if row.key in changed]

    def _put(self, row: SiteRow) -> list[Any]:
        """A site's work into the edits of its layers, which are returned."""
        history, sites = self._work[row.key], self.sites
        if sites is None:
            return []
        draft = history.now
        layers = sites.save_masks(row, draft.stations)
        if draft.model.doi_m > 0 or row.model_fid is not None or draft.earth.top_m.size > 1:
            try:
                sites.save_model(row, draft, self._models_layer(sites))
            except InputError:
                for layer in layers:
                    layer.undoStack().undo()
                raise
            layers.append(self.models.layer)
        history.saved = draft
        self._saved.note(*layers)
        self.invalidate()
        return layers

    def undo(self) -> None:
        if self.history and self.history.is_changed:
            self.history.undo()
        else:
            self._saved.undo()
        self.redraw()

    def _show_ves(self, is_shown: bool) -> None:
        self.data.prefers_ves = is_shown
        self.redraw(reframe=True)

    def _models_layer(self, sites: Sites) -> Any:
        if self.models.layer is None:
            record = DockReading(InvertSoundings, {"INPUT": self.stations.layer}, {}).record()
            self.models.choose(
                scratch_layer("Models", MODELS, sites.frame.crs, style_models, record)
            )
        return self.models.layer

    def _title(self, row: SiteRow) -> str:
        work = self._work.get(row.key)
        is_changed = bool(work and work.is_changed)
        rms = work.now.model.rms if work and is_changed else row.rms
        return f"{row.name}  ({f'RMS {rms:.2f}' if math.isfinite(rms) else 'no model'})" + (
            " •" if is_changed else ""
        )

    def _fill_list(self) -> None:
        rows = list(self.sites.rows) if self.sites else []
        if self._by_misfit.isChecked():
            rows.sort(key=lambda row: -row.rms if math.isfinite(row.rms) else math.inf)
        self.list.clear()
        for row in rows:
            self.list.addItem(self._title(row), row.key)
        self.list.setCurrentIndex(self.list.findData(self.row.key) if self.row else -1)

    def _reorder(self) -> None:
        self._fill_list()
        if self._by_misfit.isChecked():
            self.list.setCurrentIndex(0)
            self.step(0)

    def _clicked(self, pixel: Floats) -> None:
        if self.sites:
            places, rows = self.sites.places()
            apart = np.hypot(*(to_pixels(self.canvas, places, self.sites.frame.crs) - pixel).T)
            if not np.any(apart <= REACH):
                raise InputError("There is no station or model there.")
            self.open(rows[int(np.nanargmin(apart))])
            self.plots.setFocus()

    def _mask(self, chosen: dict[int, Flags], masked: bool) -> None:
        try:
            self.change(lambda draft: draft.with_masks(chosen, masked))
        except InputError as error:
            raise InputError(f"That is not masked: {error}.".replace("..", ".")) from None

    def _typed(self, layer: int, column: int, cell: Cell) -> None:
        self.change(lambda draft: with_cell(draft, layer, column, cell))
