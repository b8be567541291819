"""Reads tables of thermal conductivity, as samples or as layers."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ...geophysics.heat.conductivity import Conductivities, in_situ
from ..batch import FileKind
from ..source import Source
from ..tables.cells import filled_down
from ..tables.columns import PERCENT, Column
from ..tables.finding import read_tables
from ..tables.writing import unguarded
from .well_tables import BOTTOM, MD, TOP, WELL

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
            table = table.where_given(_CONDUCTIVITY).where_given(TOP if TOP in table else MD)
            top, grains, pores = map(
                table.numbers, (TOP if TOP in table else MD, _CONDUCTIVITY, _POROSITY)
            )
            bottom = np.fmax(table.numbers(BOTTOM), top)
            if np.any(pores > 1) and not table.unit(_POROSITY):
                source.warn(
                    table.heading.line, "porosity names no unit and is read as a percentage"
                )
                pores = pores / 100
            table.refuse(
                ~((grains > 0.05) & (grains < 30)),
                "the conductivity must be from 0.05 to 30 W/(m K)",
            )
            table.refuse((pores < 0) | (pores > 1), "the porosity must be from 0 to 100%")
            values = in_situ(grains, np.nan_to_num(pores, nan=porosity))
            names = np.array([unguarded(wells[row.line]) for row in table.rows])
            for name in dict.fromkeys(names.tolist()):
                rows = np.flatnonzero(names == name)[np.argsort(top[names == name], kind="stable")]
                found.append((name, Conductivities(top[rows], bottom[rows], values[rows])))
        return found

    return FileKind(read, "It needs the headings conductivity, and depth or top and bottom.")
