"""Reads tables of thermal conductivity, as samples or as layers."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

import numpy as np

from ...geophysics.heat.conductivity import Conductivities, in_situ
from ..source import Source
from ..subjects import FileKind
from ..tables.cells import filled_down
from ..tables.columns import PERCENT, Column
from ..tables.finding import read_tables
from ..tables.writing import unguarded
from .well_columns import BOTTOM, MD, TOP, WELL
from .well_depths import downward

__all__ = ["conductivity_files"]


_CONDUCTIVITY = Column(
    "conductivity",
    "conductivity thermalconductivity k kappa lambda tc varmaleidni conductividad",
    dict.fromkeys(("wmk", "wmc", "wmdegc", "wm1k1", "wkm", "wm1degc1", "wmdegk"), 1.0)
    | {"mcalcmsdegc": 0.4184},
)
_POROSITY = Column(
    "porosity", "porosity phi poruhluti porosidad", PERCENT | {"fraction": 1.0, "vv": 1.0}
)


def conductivity_files(porosity: float) -> FileKind[tuple[str, Conductivities]]:
    """Each well's name, which may be empty, and its conductivities by depth along the hole.

    `porosity` serves for rows that have none.
    """

    def is_heading(found: Collection[Column]) -> bool:
        return _CONDUCTIVITY in found and (MD in found or TOP in found)

    def read(source: Source) -> list[tuple[str, Conductivities]]:
        found = []
        for table in read_tables(
            source, (WELL, MD, TOP, BOTTOM, _CONDUCTIVITY, _POROSITY), is_heading
        ):
            wells = dict(zip((row.line for row in table.rows), filled_down(table.texts(WELL))))
            depth, warn = TOP if TOP in table else MD, partial(source.warn, None)
            table = table.tolerant().where_given(_CONDUCTIVITY).where_given(depth)
            grains = table.numbers(_CONDUCTIVITY)
            table = table.without(
                ~((grains > 0.05) & (grains < 30)),
                "the conductivity must be from 0.05 to 30 W/(m K)",
            )
            scale = 1.0
            if np.any(table.numbers(_POROSITY) > 1) and not table.unit(_POROSITY):
                source.warn(
                    table.heading.line, "porosity names no unit and is read as a percentage"
                )
                scale = 0.01
            pores = scale * table.numbers(_POROSITY)
            table = table.without((pores < 0) | (pores > 1), "the porosity must be from 0 to 100%")
            top = downward(table.numbers(depth), warn)
            bottom = np.fmax(downward(table.numbers(BOTTOM), warn), top)
            pores = np.nan_to_num(scale * table.numbers(_POROSITY), nan=porosity)
            values = in_situ(table.numbers(_CONDUCTIVITY), pores)
            names = np.array([unguarded(wells[row.line]) for row in table.rows])
            for name in dict.fromkeys(names.tolist()):
                rows = np.flatnonzero(names == name)[np.argsort(top[names == name], kind="stable")]
                found.append((name, Conductivities(top[rows], bottom[rows], values[rows])))
        return found

    return FileKind(read, "It needs the headings conductivity, and depth or top and bottom.")
