"""A table of values that can be typed over and ticked."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ..algorithms.formats.tables.cells import parse_number
from ..algorithms.geophysics.errors import InputError


@dataclass(frozen=True)
class Cell:
    """`is_ticked` is None for a cell with no box."""

    text: str = ""
    is_editable: bool = False
    is_ticked: bool | None = None


def number_text(value: float) -> str:
    return f"{float(f'{value:.4g}'):.10g}" if math.isfinite(value) else ""


def typed_number(text: str) -> float:
    """With either decimal mark; NaN if empty."""
    try:
        return parse_number(text.replace(",", "."))
    except ValueError:
        raise InputError(f'"{text}" is not a number.') from None


class ValueTable(QTableWidget):
    """`edited` gets the row, the column, and the cell as the user left it."""

    def __init__(self, edited: Callable[[int, int, Cell], object]) -> None:
        super().__init__()
        self._cells: list[list[Cell]] = []
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)

        def changed(item: QTableWidgetItem) -> None:
            was = self._cells[item.row()][item.column()]
            is_ticked = (
                None if was.is_ticked is None else item.checkState() == Qt.CheckState.Checked
            )
            self._cells[item.row()][item.column()] = cell = Cell(
                item.text(), was.is_editable, is_ticked
            )
            edited(item.row(), item.column(), cell)

        self.itemChanged.connect(changed)

    def show_cells(self, headings: Sequence[str], cells: list[list[Cell]]) -> None:
        """Only the cells that differ are touched, since this runs during drags."""
        before = self._cells if len(headings) == self.columnCount() else []
        self._cells = cells
        self.blockSignals(True)
        self.setColumnCount(len(headings))
        self.setRowCount(len(cells))
        self.setHorizontalHeaderLabels(list(headings))
        for row, line in enumerate(cells):
            for column, cell in enumerate(line):
                if row >= len(before) or cell != before[row][column]:
                    self._show(row, column, cell)
        self.blockSignals(False)

    def _show(self, row: int, column: int, cell: Cell) -> None:
        if self.item(row, column) is None:
            self.setItem(row, column, QTableWidgetItem())
        item, flag = self.item(row, column), Qt.ItemFlag
        flags = flag.ItemIsEnabled | flag.ItemIsSelectable
        flags |= flag.ItemIsEditable if cell.is_editable else flag.NoItemFlags
        item.setFlags(flags if cell.is_ticked is None else flags | flag.ItemIsUserCheckable)
        item.setText(cell.text)
        if cell.is_ticked is None:
            item.setData(Qt.ItemDataRole.CheckStateRole, None)
        else:
            item.setCheckState(Qt.CheckState.Checked if cell.is_ticked else Qt.CheckState.Unchecked)
