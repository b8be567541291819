"""The demo's analyses, as a laboratory's report, and their geothermometers."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...formats.tables.writing import write_csv
from ...geophysics.chemistry.samples import GASES, SOLUTES
from ...geophysics.synthetic.field import CRS, SyntheticField
from ...geophysics.synthetic.fluids import analyses
from ...gis.results import Result
from ..chemistry.geothermometers import Geothermometers
from ..chemistry.import_chemistry import ImportChemistry
from ..job import Job
from ..outputs import group_name
from .files import NOTICE

_DETECTION_MG_KG = 0.005


def write_analyses(folder: Path, field: SyntheticField, seed: int) -> Path:
    samples = analyses(field, np.random.default_rng(seed))
    units = {**dict.fromkeys(SOLUTES, "mg/kg"), **dict.fromkeys(GASES, "mmol/kg")}
    units = {n: unit for n, unit in units.items() if any(n in one.amounts for one in samples)}
    headings = ["name", "kind", "x", "y", "elevation", "temperature_c", "pH", "d18O", "dD"]
    rows = (
        (
            one.name, one.kind, *np.round([one.easting_m, one.northing_m, one.elevation_masl]),
            one.temperature_c, one.ph, one.oxygen_18, one.deuterium,
            *((
            f"<{_DETECTION_MG_KG}"
) if n in SOLUTES and one[n] < _DETECTION_MG_KG else one[n] for n in units),
        )
        for one in samples
    )  # fmt: skip
    folder.mkdir(parents=True)
    path = folder / "synthetic_analyses.csv"
    write_csv(path, [*headings, *(f"{n} ({unit})" for n, unit in units.items())], rows, NOTICE)
    return path


def interpret_chemistry(job: Job, folder: Path, start: float, end: float) -> list[Result]:
    table = write_analyses(folder / "raw" / "chemistry", SyntheticField(), job.count("SEED"))
    samples, judged = (
        str(folder / "chemistry" / f"{n}.gpkg") for n in ("samples", "geothermometers")
    )
    ImportChemistry.step(job, start, start, FILES=[str(table)], SOURCE_CRS=CRS, OUTPUT=samples)
    Geothermometers.step(
        job, start, end, INPUT=samples, SETTING=1, OUTPUT=judged, DIAGRAMS=str(folder / "chemistry")
    )
    return [Result(judged, "Geothermometers", group_name(job, "Geology"), False)]
