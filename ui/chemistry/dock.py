from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QComboBox, QVBoxLayout

from ...algorithms.figures.chemistry.diagram import SHAPES, Diagram, fill_of
from ...algorithms.figures.chemistry.pages import diagrams_of
from ...algorithms.figures.colours import INK, RESERVOIR_SCALE, TARGET, WARNING
from ...algorithms.figures.page import shortened
from ...algorithms.geophysics.arrays import Floats, Indices
from ...algorithms.geophysics.chemistry.judgement import Judgement
from ...algorithms.geophysics.chemistry.mixing import are_of_one_field
from ...algorithms.gis.sample_layer import has_analyses
from ...algorithms.toolbox.chemistry.geothermometers import Geothermometers
from ...algorithms.toolbox.chemistry.samples import judged_in
from ...algorithms.toolbox.dock_reading import DockReading
from ..dock import Dock
from ..labels import Key, SteadyLabel
from ..layer_choice import LayerChoice, field_names
from ..plots import REACH, Mouse, Panel

_HINT = "Click or box samples to select them on the map; Shift adds to the selection."
_MOST_LABELS = 15


class ChemistryDock(Dock):
    """The diagrams of a layer of samples. Its selection is the layer's own."""

    def __init__(self, iface: Any) -> None:
        super().__init__(iface, "Chemistry", (620, 640))
        self.judged: list[Judgement] = []
        self._fids: Indices = np.zeros(0, int)
        self._diagrams: list[Diagram] = []
        self._box: Floats | None = None
        self._selection: Any = None
        self.panel = Panel(self.plots, (0, 0), on_paper=True)
        self.panel.on_click = lambda mouse: self.attempt(self._click, mouse)
        self.panel.on_drag = lambda mouse: self.attempt(self._drag, mouse)
        self.list, self._facts, self._key = QComboBox(), SteadyLabel(), Key()
        self.list.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.list.activated.connect(self.guarded(lambda: self.redraw(reframe=True)))
        self.samples = LayerChoice(
            self, "samples", lambda layer: has_analyses(field_names(layer)), None, self.invalidate
        )
        self.action(
            "previous",
            "",
            "The diagram before",
            lambda: self.step(-1),
            "mActionArrowLeft.svg",
            ("Left",),
        )
        self.toolbar.addWidget(self.list)
        self.action(
            "next",
            "",
            "The next diagram",
            lambda: self.step(1),
            "mActionArrowRight.svg",
            ("Right",),
        )
        self.options("Layers", {"Samples": self.samples})
        self.on_shut_down.append(lambda: self._follow(None))
        column = QVBoxLayout(self.body)
        column.setContentsMargins(0, 0, 0, 0)
        for widget, stretch in ((self.plots, 1), (self._key, 0), (self._facts, 0)):
            column.addWidget(widget, stretch)

    @property
    def diagram(self) -> Diagram | None:
        return self._diagrams[self.list.currentIndex()] if self._diagrams else None

    def refresh(self) -> None:
        layer, shown = self.samples.layer, self.list.currentText()
        self.judged, self._diagrams = [], []
        self._follow(layer)
        self.advise("Reading the samples…")
        if layer is not None:
            self.judged, features = judged_in(
                DockReading(Geothermometers, {"INPUT": layer}, {}), "INPUT"
            )
            self._fids = np.array([feature.fid for feature in features], int)
            self._diagrams = [
                one
                for one in diagrams_of(self.judged, are_of_one_field(self.judged))
                if one.rows.size
            ]
        self.list.clear()
        self.list.addItems([diagram.title for diagram in self._diagrams])
        self.list.setCurrentIndex(max(self.list.findText(shown), 0))
        self.advise(
            ""
            if self._diagrams
            else (
                "There are no analyses of water or gas in this project.\n\nRun Import chemistry, "
                "or the Demo project, from the Processing toolbox."
            )
        )
        self.say(_HINT if self._diagrams else "")
        self.redraw(reframe=self.list.currentText() != shown)

    def forget(self) -> None:
        self.judged, self._diagrams = [], []
        self.invalidate()

    def mark_map(self) -> None:
        """The layer shows its own selection."""

    def step(self, by: int) -> None:
        if self._diagrams:
            self.list.setCurrentIndex((self.list.currentIndex() + by) % len(self._diagrams))
            self.redraw(reframe=True)

    def selected(self) -> Indices:
        """Rows of `judged`."""
        layer = self.samples.layer
        return np.flatnonzero(
            np.isin(self._fids, layer.selectedFeatureIds() if layer is not None else [])
        )

    def redraw(self, reframe: bool = False) -> None:
        diagram, panel = self.diagram, self.panel
        panel.clear()
        if diagram is None:
            return
        if reframe:
            self._frame(diagram)
        for line in diagram.lines:
            panel.line(line.points, line.colour, line.width, line.pattern)
        for words in diagram.words:
            panel.text(words.at, words.text.strip(), words.colour, words.anchor)
        for marks in diagram.marks:
            panel.points(marks.points, marks.colour, "o", 5, None if marks.is_filled else "")
        chosen = np.isin(diagram.rows, selected := self.selected())
        panel.points(diagram.points[chosen], WARNING, "o", 21, TARGET)
        symbols = [
            (SHAPES[self.judged[row].water_type], fill_of(self.judged[row])) for row in diagram.rows
        ]
        for shape, fill in dict.fromkeys(symbols):
            own = np.array([symbol == (shape, fill) for symbol in symbols])
            panel.points(diagram.points[own], INK, shape.in_dock, 10 * shape.size, fill)
        self._label(diagram, chosen)
        if self._box is not None:
            panel.area([self._box], WARNING, 50)
        fills = {fill for _, fill in symbols}
        self._key.show_entries(
            [
                *((shape.glyph, self.plots.ink, shape.title) for shape, _ in symbols),
                *(
                    ("■", c, words)
                    for c, words in zip(RESERVOIR_SCALE.colours, RESERVOIR_SCALE.labels)
                    if c in fills
                ),
                *(("•", m.colour, m.title) for m in diagram.marks if m.title and m.points.size),
            ]
        )
        self._facts.setText(self._told(selected) or diagram.reading)

    def _frame(self, diagram: Diagram) -> None:
        panel, (left, right) = self.panel, diagram.x_range
        panel.titles(*(diagram.axes or ("", "")))
        panel.item.showAxis("bottom", bool(diagram.axes))
        panel.item.showAxis("left", bool(diagram.axes) and not diagram.names_rows)
        panel.view.setAspectLocked(not diagram.axes)
        panel.frame((left - 0.4 * (right - left) * diagram.names_rows, right), diagram.y_range)

    def _label(self, diagram: Diagram, chosen: Floats) -> None:
        """The selected samples; or all, if they are few or have a line each."""
        is_few = diagram.names_rows or (diagram.rows.size <= _MOST_LABELS and not chosen.any())
        for index in range(diagram.rows.size) if is_few else np.flatnonzero(chosen)[:_MOST_LABELS]:
            name, at = (
                shortened(self.judged[diagram.rows[index]].sample.name, 22),
                diagram.points[index],
            )
            if diagram.names_rows:
                self.panel.text(np.array([0, -float(index)]), name, INK, (1, 0.5))
            else:
                self.panel.text(at, name, INK, (0, 1))

    def _told(self, rows: Indices) -> str:
        if rows.size != 1:
            return ""
        one = self.judged[rows[0]]
        own = one.estimate
        value = f"{own.likeliest_c:.0f} °C, from {own.low_c:.0f} to {own.high_c:.0f}. "
        verdict = f"{value}{own.reason}" if own.is_known else own.reason
        return f"{one.sample.name}, {one.water_type.value}. {verdict}"

    def _follow(self, layer: Any) -> None:
        if self._selection is not None:
            QObject.disconnect(self._selection)
        redraw = self.guarded(lambda: self.redraw() if self.is_showing else None)
        self._selection = layer.selectionChanged.connect(redraw) if layer is not None else None

    def _select(self, rows: Indices, adds: bool) -> None:
        if self.samples.layer is not None:
            kept = self.samples.layer.selectedFeatureIds() if adds else []
            self.samples.layer.selectByIds(sorted({*kept, *self._fids[rows].tolist()}))

    def _click(self, mouse: Mouse) -> None:
        if self.diagram and not mouse.is_right:
            index, apart = self.panel.nearest(self.diagram.points, mouse.at)
            self._select(self.diagram.rows[index : index + (apart <= REACH)], mouse.with_shift)

    def _drag(self, mouse: Mouse) -> bool:
        self._box = None if mouse.is_last else mouse.corners
        if mouse.is_last and self.diagram:
            self._select(self.diagram.rows[mouse.encloses(self.diagram.points)], mouse.with_shift)
        self.redraw()
        return True
