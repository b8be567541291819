"""Models as a flat table with a row a layer, written and read."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.earth import LayeredEarth
from ...geophysics.inversion.model import SiteModel
from ..errors import FormatError
from ..positions import PLACE_COLUMNS, names_in, places_in
from ..source import Source
from ..tables.columns import METRES, OHM_METRES, Column
from ..tables.finding import read_tables
from ..tables.table import Table
from ..tables.writing import write_csv
from .record import ModelRecord

__all__ = ["COLUMNS", "is_layer_heading", "read_layer_tables", "write_layer_table"]


_LAYER = Column("layer", "layer layerno layernumber")
_RESISTIVITY = Column("resistivity_ohmm", "resistivity rho res resistividad vidnam", OHM_METRES)
_THICKNESS = Column("thickness_m", "thickness thk h espesor thykkt", METRES, called="depth")
_TOP = Column("top_m", "top depthtop topdepth depthtotop from depthfrom", METRES, called="depth")
_BOTTOM = Column(
    "bottom_m",
    "bottom base depthbottom bottomdepth depthtobottom to depthto",
    METRES,
    called="depth",
)
_LOW = Column("resistivity_low_ohmm", "resistivitylow", OHM_METRES)
_HIGH = Column("resistivity_high_ohmm", "resistivityhigh", OHM_METRES)
_DOI = Column("doi_m", "doi depthofinvestigation", METRES)
_RMS = Column("rms", "rms misfit")
_SHIFT = Column("static_shift", "staticshift")
_KIND = Column("kind", "kind", is_text=True)
_METHODS = Column("methods", "methods method", is_text=True)
_STATUS = Column("status", "status", is_text=True)
COLUMNS = (
    _LAYER,
    _TOP,
    _BOTTOM,
    _THICKNESS,
    _RESISTIVITY,
    _LOW,
    _HIGH,
    _DOI,
    _RMS,
    _SHIFT,
    _KIND,
    _METHODS,
    _STATUS,
)


def write_layer_table(path: Path, models: Sequence[SiteModel], crs: str) -> None:
    """The half-space has no bottom and no thickness. `crs` is such as EPSG:32627, or empty."""

    def rows(model: SiteModel, earth: LayeredEarth) -> Iterator[list[object]]:
        limits = model.resistivity_range_ohmm
        low, high = np.full((2, earth.top_m.size), np.nan) if limits is None else limits.T
        thickness = np.append(earth.thickness_m, np.nan)
        layers = np.column_stack(
            [earth.top_m, earth.top_m + thickness, thickness, earth.resistivity_ohmm, low, high]
        )
        for number, layer in enumerate(layers.tolist(), start=1):
            yield [
                model.name,
                model.easting_m,
                model.northing_m,
                model.elevation_masl,
                crs,
                number,
                *layer,
                model.doi_m,
                model.rms,
                model.static_shift,
                model.kind,
                ",".join(model.methods),
                model.status,
            ]

    headings = ["station", "x", "y", "elevation", "epsg", *(column.label for column in COLUMNS)]
    write_csv(path, headings, (row for m in models if m.earth for row in rows(m, m.earth)))


def is_layer_heading(found: Collection[Column]) -> bool:
    return _RESISTIVITY in found and any(column in found for column in (_THICKNESS, _TOP, _BOTTOM))


def read_layer_tables(source: Source) -> list[ModelRecord]:
    records = []
    for table in read_tables(source, (*PLACE_COLUMNS, *COLUMNS), is_layer_heading):
        names, numbers, tops = names_in(table), table.texts(_LAYER), table.texts(_TOP)
        # Names repeat in real surveys, so a model also ends where its layers start again.
        starts = [
            row
            for row, name in enumerate(names)
            if row == 0
            or name != names[row - 1]
            or numbers[row] == "1"
            or tops[row] in ("0", "0.0")
        ]
        for start, end in zip(starts, [*starts[1:], len(names)]):
            name = names[start] or table.title or table.sheet or source.path.stem
            try:
                records.append(_record(name, table.subset(range(start, end))))
            except FormatError as error:
                source.faults.append(f"{error} (station {name})")
    return records


def _record(name: str, table: Table) -> ModelRecord:
    resistivity, thickness = table.numbers(_RESISTIVITY), _thicknesses(table)
    table.refuse(~(resistivity > 0), "the resistivity must be above zero")
    table.refuse(
        ~(thickness[:-1] > 0), "each layer but the last needs a thickness, from the top down"
    )
    limits = np.column_stack([table.numbers(_LOW), table.numbers(_HIGH)])
    doi, rms, shift = (float(table.numbers(column)[0]) for column in (_DOI, _RMS, _SHIFT))
    kind, methods, status = (table.texts(column)[0] for column in (_KIND, _METHODS, _STATUS))
    model = SiteModel(
        name,
        LayeredEarth(resistivity, thickness[:-1]),
        kind if kind in ("smooth", "blocky", "layered") else "imported",
        doi_m=doi if doi > 0 else float(thickness.sum()) if thickness[-1] > 0 else math.nan,
        station_names=(name,),
        methods=tuple(filter(None, methods.split(","))),
        status=status or f"Imported from {table.source.path.name}",
        rms=rms,
        static_shift=shift,
        resistivity_range_ohmm=limits if np.all(limits > 0) else None,
    )
    return ModelRecord(model, places_in(table)[0])


def _thicknesses(table: Table) -> Floats:
    if _THICKNESS in table:
        return table.numbers(_THICKNESS)
    if _BOTTOM in table:
        return np.diff(table.numbers(_BOTTOM), prepend=0.0)
    top = table.numbers(_TOP)
    table.refuse(top[:1] != 0, "the first layer's top must be at depth 0")
    return np.diff(top, append=np.nan)
