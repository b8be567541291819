"""The columns of a table that its reader made no use of."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .cells import is_empty
from .columns import Column, compact, recognise, words_of
from .table import Table

__all__ = ["unused_headings"]


_COUNTERS = re.compile(r"|fid|no|nr|n|sn|num|number|index|row|objectid|unnamed\d*|geometrypart")


def unused_headings(table: Table, columns: Sequence[Column]) -> tuple[list[str], list[str]]:
    """Those that look like a quantity that the reader knows, and the rest."""
    if not table.used:
        return [], []
    measured = [column for column in columns if not column.is_text]
    stems = {s[:4] for column in measured for s in column.spellings.split()[:3] if len(s) > 2}
    first = table.all_rows[:200]
    telling, rest = list[str](), list[str]()
    for index, title in enumerate(table.heading.cells):
        if index in table.used or _COUNTERS.fullmatch(compact(title)):
            continue
        if not all(is_empty(row.cell(index)) for row in first):
            is_known = recognise(title, measured) or any(w[:4] in stems for w in words_of(title))
            (telling if is_known else rest).append(title)
    return telling, rest
