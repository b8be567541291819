"""Catalogues also list blasts, and events that were later deleted. They are no earthquakes."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...geophysics.arrays import Flags, members
from ...geophysics.wording import counted, listing
from ..source import Source
from ..tables.columns import Column, compact
from ..tables.table import Field, Table

__all__ = ["earthquakes_among", "only_earthquakes"]


# QuakeML's types, and the codes of ANSS and the ISC.
_OTHER = re.compile(
    r".*(blast|explo|quarry|notexist|delet|reject|duplicate|false|noise|sonic|acoustic|thunder|crash"
    r"|slide|avalanche|collapse|icequake|meteor|roadcut|sprenging|voladura).*|qb|ex|nt|sh|sn|[ks][hmnx]"
)
_TITLE = re.compile(r"(ev|event|e|review|evaluation)?(type|kind|class|status)|tipo|tegund")
_SAID = Column("type", "", is_text=True)


def earthquakes_among(source: Source, names: Sequence[str], types: Sequence[str]) -> Flags:
    """Whether each event is one, for all that its type says. The others are named."""
    kept = np.ones(len(names), dtype=bool)
    for stated, rows in members(types).items():
        if _OTHER.fullmatch(compact(str(stated))):
            kept[rows] = False
            source.warn(
                None,
                f'{counted(rows.size, "event")} marked "{stated}" left out, as no earthquake: '
                f"{listing([names[row] for row in rows])}",
            )
    return kept


def only_earthquakes(table: Table, name: Column) -> Table:
    """Without the rows that a column of type or status marks as something else."""
    for index, title in enumerate(table.heading.cells):
        if _TITLE.fullmatch(compact(title)):
            types = table.with_field(_SAID, Field(title, "", index)).texts(_SAID)
            if any(_OTHER.fullmatch(compact(stated)) for stated in set(types)):
                names = [n or f"line {row.line}" for n, row in zip(table.texts(name), table.rows)]
                kept = earthquakes_among(table.source, names, types)
                table = table.subset(np.flatnonzero(kept).tolist())
    return table
