"""The rows of a table: as a list, or packed by column where there are millions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, overload

import numpy as np

from ...geophysics.arrays import Indices
from .sheets import Row

__all__ = ["BLOCK_ROWS", "Block", "PackedRows", "are_even", "cells_of", "in_parts", "packed"]


_BETWEEN = "\0"  # never in the text of a file


class Block:
    """Some thousands of rows, each column as one string: a tenth of the memory of their lists."""

    def __init__(self, rows: Sequence[Row], width: int) -> None:
        self.lines = np.array([row.line for row in rows], dtype="int32")
        self._odd = {index: row for index, row in enumerate(rows) if len(row.cells) != width}
        even = ((r.cells + [""] * width)[:width] if self._odd else r.cells for r in rows)
        self._columns = [_BETWEEN.join(cells) for cells in zip(*even)]

    @property
    def is_even(self) -> bool:
        return not self._odd

    def cells(self, index: int) -> list[str]:
        if index >= len(self._columns):
            return [""] * self.lines.size
        return self._columns[index].split(_BETWEEN)

    def rows(self) -> Iterator[Row]:
        columns = map(self.cells, range(len(self._columns)))
        for index, (line, *cells) in enumerate(zip(self.lines.tolist(), *columns)):
            yield self._odd.get(index) or Row(line, cells)

    @cached_property
    def _starts(self) -> Indices:
        sizes = [[0, *(len(c) + 1 for c in self.cells(i))] for i in range(len(self._columns))]
        return np.cumsum(sizes, axis=1, dtype="uint32")

    def row(self, index: int) -> Row:
        spans = zip(self._columns, self._starts[:, index : index + 2].tolist())
        cells = [text[start : end - 1] for text, (start, end) in spans]
        return self._odd.get(index) or Row(int(self.lines[index]), cells)


class PackedRows(Sequence[Row]):
    def __init__(self, blocks: Sequence[Block]) -> None:
        self.blocks = blocks
        self._starts = np.cumsum([0, *(block.lines.size for block in blocks)])

    def __len__(self) -> int:
        return int(self._starts[-1])

    def __iter__(self) -> Iterator[Row]:
        return (row for block in self.blocks for row in block.rows())

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: Any) -> Any:
        at = range(len(self))[index]
        if isinstance(at, range):
            return [self[one] for one in at]
        block = int(self._starts.searchsorted(at, "right")) - 1
        return self.blocks[block].row(at - int(self._starts[block]))

    def only(self, indices: Sequence[int], width: int) -> PackedRows:
        return packed((self[index] for index in indices), width)


BLOCK_ROWS = 20_000


def packed(rows: Iterable[Row], width: int) -> PackedRows:
    left = iter(rows)
    parts = iter(lambda: list(islice(left, BLOCK_ROWS)), [])
    return PackedRows([Block(part, width) for part in parts])


def in_parts(rows: Sequence[Row]) -> list[Sequence[Row]]:
    """Few enough rows at a time that a list of their cells is small."""
    return [PackedRows([b]) for b in rows.blocks] if isinstance(rows, PackedRows) else [rows]


def cells_of(rows: Sequence[Row], index: int) -> list[str]:
    if not isinstance(rows, PackedRows):
        return [row.cell(index) for row in rows]
    cells: list[str] = []
    for block in rows.blocks:
        seen: dict[str, str] = {}  # a name that repeats is held once
        cells += [seen.setdefault(cell, cell) for cell in block.cells(index)]
    return cells


def are_even(rows: Sequence[Row], width: int) -> bool:
    if isinstance(rows, PackedRows):
        return all(block.is_even for block in rows.blocks)
    return all(len(row.cells) == width for row in rows)
