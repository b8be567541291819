"""The buttons beside the table of layers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Callable

from qgis.PyQt.QtWidgets import QCheckBox, QDoubleSpinBox, QGridLayout, QPushButton, QWidget

from ...algorithms.geophysics.inversion.draft import Draft


@dataclass(frozen=True)
class Commands:
    """What the buttons do. `guarded` makes a slot of any of them."""

    guarded: Callable[[Callable[[], object]], Any]
    invert: Callable[[bool], object]
    add_layer: Callable[[], object]
    remove_layer: Callable[[], object]
    change: Callable[[Callable[[Draft], Draft]], object]
    show_ves: Callable[[bool], object]


class Controls(QWidget):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._commands, grid = commands, QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)

        def button(text: str, tip: str, act: Callable[[], object]) -> QPushButton:
            made = QPushButton(text)
            made.setToolTip(tip)
            made.clicked.connect(commands.guarded(act))
            return made

        self.smooth = button(
            "Invert smooth",
            "Many thin layers, with no more structure than the data demand",
            lambda: commands.invert(False),
        )
        self.layered = button(
            "Invert as layers",
            "From the present layers, keeping the ticked values; from a smooth model, the fewest "
            "that fit",
            lambda: commands.invert(True),
        )
        self.add = button(
            "Add layer",
            "Split the selected layer. A double click on the model does too.",
            commands.add_layer,
        )
        self.remove = button("Remove layer", "The selected one (Del)", commands.remove_layer)
        self.is_given, self.shift, self.ves = (
            QCheckBox("Static shift"),
            QDoubleSpinBox(),
            QCheckBox("Show the VES curve"),
        )
        self.is_given.setToolTip(
            "Tick to set it yourself. Otherwise it is solved where TEM or VES is beside the "
            "station."
        )
        self.shift.setRange(0.01, 100)
        self.shift.setSingleStep(0.02)
        self.shift.setKeyboardTracking(False)
        self.is_given.clicked.connect(
            commands.guarded(lambda: self._set_shift(self.is_given.isChecked()))
        )
        self.shift.valueChanged.connect(commands.guarded(lambda: self._set_shift(True)))
        self.ves.clicked.connect(commands.guarded(lambda: commands.show_ves(self.ves.isChecked())))
        self.unmask = button(
            "Unmask all",
            "Also what the file itself had masked",
            lambda: commands.change(Draft.unmasked),
        )
        widgets = (
            self.smooth,
            self.layered,
            self.add,
            self.remove,
            self.is_given,
            self.shift,
            self.unmask,
            self.ves,
        )
        for index, widget in enumerate(widgets):
            grid.addWidget(widget, *divmod(index, 2))
        grid.setRowStretch(4, 1)
        self.setMinimumHeight(6 * self.fontMetrics().height() + 50)

    def follow(self, draft: Draft) -> None:
        model, is_live = draft.model, draft.site is not None
        has_mt = "MT" in model.methods
        self.setEnabled(is_live)
        self.add.setEnabled(draft.has_few_layers)
        self.remove.setEnabled(draft.has_few_layers and draft.earth.top_m.size > 1)
        self.unmask.setEnabled(any(mask.any() for mask in draft.masks))
        self.is_given.setEnabled(has_mt)
        self.is_given.setChecked(model.shift_source in ("given", "neighbours"))
        self.shift.setEnabled(has_mt)
        self.shift.blockSignals(True)
        self.shift.setValue(model.static_shift if math.isfinite(model.static_shift) else 1.0)
        self.shift.blockSignals(False)
        self.ves.setVisible("VES" in model.methods and len(model.methods) > 1)

    def _set_shift(self, is_given: bool) -> None:
        shift = self.shift.value() if is_given else math.nan
        self._commands.change(lambda draft: draft.with_shift(shift))
