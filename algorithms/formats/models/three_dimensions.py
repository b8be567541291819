"""Models as points and columns for 3D programs, down to their depth of investigation."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.columns import reach_of
from ..tables.writing import write_csv

__all__ = ["Interval", "intervals", "write_points", "write_vtk"]


@dataclass(frozen=True, eq=False)
class Interval:
    """One layer of one model, in space."""

    model: SiteModel
    layer: int
    top_masl: float
    bottom_masl: float
    resistivity_ohmm: float


def intervals(models: Sequence[SiteModel]) -> Iterator[Interval]:
    """The models need a place and an elevation."""
    for model in models:
        if model.earth:
            reach = reach_of(model)
            edges = np.append(model.earth.top_m[model.earth.top_m < reach], reach)
            levels, resistivity = (
                (model.elevation_masl - edges).tolist(),
                model.earth.resistivity_ohmm.tolist(),
            )
            for layer, values in enumerate(zip(levels, levels[1:], resistivity), start=1):
                yield Interval(model, layer, *values)


def write_points(path: Path, models: Sequence[SiteModel]) -> None:
    """A point in the middle of each layer, as Leapfrog imports them."""
    rows = (
        (
            part.model.easting_m, part.model.northing_m, (part.top_masl + part.bottom_masl) / 2,
            part.resistivity_ohmm, math.log10(part.resistivity_ohmm), part.model.name,
        )
        for part in intervals(models)
    )  # fmt: skip
    write_csv(path, ("X", "Y", "Z", "resistivity_ohmm", "log10_resistivity", "station"), rows)


def write_vtk(path: Path, models: Sequence[SiteModel], width_m: float, title: str) -> None:
    """A square column of boxes at each site, in the legacy VTK format that ParaView opens."""
    parts, half = list(intervals(models)), width_m / 2
    lines = [
        "# vtk DataFile Version 3.0",
        " ".join(title.split())[:200],
        "ASCII",
        "DATASET UNSTRUCTURED_GRID",
    ]
    lines.append(f"POINTS {8 * len(parts)} double")
    lines += [
        f"{part.model.easting_m + east * half:.2f} {part.model.northing_m + north * half:.2f} "
        f"{level:.2f}"
        for part in parts
        for level in (part.bottom_masl, part.top_masl)
        for east, north in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]
    lines.append(f"CELLS {len(parts)} {9 * len(parts)}")
    lines += [" ".join(map(str, [8, *range(8 * cell, 8 * cell + 8)])) for cell in range(len(parts))]
    lines += [f"CELL_TYPES {len(parts)}", *["12"] * len(parts), f"CELL_DATA {len(parts)}"]
    lines.append("FIELD values 2")
    for name, function in (("resistivity_ohmm", float), ("log10_resistivity", math.log10)):
        lines.append(f"{name} 1 {len(parts)} double")
        lines += [f"{function(part.resistivity_ohmm):.6g}" for part in parts]
    path.write_text("\n".join(lines) + "\n", encoding="ascii", errors="replace")
