"""Reads the models that Aarhus Workbench exports as .xyz: a row a sounding."""

from __future__ import annotations

import math
import re

import numpy as np

from ...geophysics.earth import LayeredEarth
from ...geophysics.errors import InputError
from ...geophysics.inversion.model import SiteModel
from ..errors import located
from ..positions import stated_place
from ..source import Source
from .record import ModelRecord

__all__ = ["is_workbench", "read_workbench"]


# With this many layers a model is a smooth one.
_SMOOTH_LAYERS = 12


def is_workbench(source: Source) -> bool:
    return any(re.match(r"/.*\bRHO(_I)?_1\b", line[:5000]) for line in source.head[:200])


def read_workbench(source: Source) -> list[ModelRecord]:
    header: list[str] = []
    columns: list[str] = []
    records = []
    for line, text in enumerate(source.lines, start=1):
        if text.startswith("/"):
            header.append(text[1:].strip().upper())
            columns = header[-1].replace(",", " ").split() if "RHO" in header[-1] else columns
        elif text.strip():
            try:
                words = text.replace(",", " ").split()
                if len(words) != len(columns):
                    raise InputError(
                        f"the row has {len(words)} values under {len(columns)} headings"
                    )
                records.append(
                    _record(source, line, dict(zip(header, header[1:])), dict(zip(columns, words)))
                )
            except InputError as error:
                named = str(source.path) in str(error)
                source.faults.append(
                    str(error) if named else located(source.path, line, str(error))
                )
    return records


def _record(source: Source, line: int, header: dict[str, str], row: dict[str, str]) -> ModelRecord:
    dummy = source.number(line, header.get("DUMMY", "9999"), "DUMMY")

    def value(*names: str) -> float:
        found = (source.number(line, row[name], name) for name in names if name in row)
        return next((number for number in found if number != dummy), math.nan)

    def series(*stems: str) -> list[float]:
        values = (value(*(f"{stem}_{n}" for stem in stems)) for n in range(1, 200))
        return [number for number in values if not math.isnan(number)]

    metres = 0.3048 if header.get("LENGTH UNIT", "").startswith("F") else 1.0
    resistivity = series("RHO_I", "RHO")
    thickness = series("THK") or np.diff(series("DEP_TOP")).tolist()
    earth = LayeredEarth.checked(resistivity, metres * np.array(thickness[: len(resistivity) - 1]))
    name = "-".join(row[key] for key in ("LINE_NO", "RECORD") if key in row) or f"Row {line}"
    model = SiteModel(
        name,
        earth,
        "smooth" if len(resistivity) >= _SMOOTH_LAYERS else "imported",
        doi_m=metres * value("DOI_STANDARD", "DOI_CONSERVATIVE", "DOI_LOWER", "DOI_UPPER"),
        station_names=(name,),
        methods=("TEM",) if "TEM" in header.get("DATA TYPE", "") else (),
        status=f"Imported from {source.path.name}",
        rms=value("RESDATA"),
    )
    code = re.search(r"EPSG:\s*(\d+)", header.get("COORDINATE SYSTEM", ""))
    x, y, height = value("UTMX", "X"), value("UTMY", "Y"), metres * value("ELEVATION", "TOPO")
    return ModelRecord(
        model, stated_place(source, line, x, y, height, False, f"EPSG:{code[1]}" if code else "")
    )
