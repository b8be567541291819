"""A model from the arrays of a netCDF file, as EarthScope's collection lays them out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from ...geophysics.arrays import Floats
from ...geophysics.volumes.quantities import Quantity
from ..errors import FormatError
from .headings import axis_of, meaning_of, metres_of, states_length
from .lattices import model_of_axes
from .record import ModelRecord

__all__ = ["Variable", "is_netcdf", "model_of_variables"]


@dataclass(frozen=True, eq=False)
class Variable:
    """`read` gives its values, scaled and with NaN for none. `attributes` include its units."""

    name: str
    dimensions: tuple[str, ...]
    attributes: Mapping[str, str]
    read: Callable[[], Floats]
    crs: str = ""

    @property
    def words(self) -> str:
        return " ".join(
            [self.name, *(self.attributes.get(key, "") for key in ("long_name", "units"))]
        )


def is_netcdf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def model_of_variables(
    path: Path, variables: Sequence[Variable], wanted: Quantity | None
) -> ModelRecord:
    """The first variable of three dimensions, of the `wanted` quantity if any is."""
    named = {variable.name: variable for variable in variables}
    solid = [variable for variable in variables if len(variable.dimensions) == 3]
    if not solid:
        raise FormatError(path, None, "it has no variable of three dimensions")
    meant = {one: meaning_of(one.words)[0] for one in solid}
    chosen = min(
        solid, key=lambda one: (meant[one] is None, wanted is not None and meant[one] != wanted)
    )
    axes = {axis_of(name): name for name in chosen.dimensions if name in named}
    plan = ("x", "y") if {"x", "y"} <= set(axes) else ("longitude", "latitude")
    upright = next((axis for axis in ("depth", "elevation", "z") if axis in axes), "")
    if not (upright and set(plan) <= set(axes)):
        cause = f"{chosen.name} should lie along longitude, latitude and depth, or x, y and z"
        raise FormatError(path, None, f"{cause}, and has {', '.join(chosen.dimensions)}")
    east, north, z = (named[axes[axis]] for axis in (*plan, upright))
    remarks = (
        [f"not used: {', '.join(o.name for o in solid if o is not chosen)}"]
        if len(solid) > 1
        else []
    )
    sense = z.attributes.get("positive", "down" if upright == "depth" else "up").lower()
    if upright == "depth":
        remarks.append("its depth is taken as below sea level")
    if "units" not in z.attributes:
        remarks.append(f"{z.name} names no unit, so metres are assumed")
    x, y, level = (
        one.read() * metres_of(one.attributes.get("units", "")) for one in (east, north, z)
    )
    order = [chosen.dimensions.index(one.name) for one in (z, north, east)]
    values = chosen.read().astype("float32").transpose(order)
    quantity, form = meaning_of(chosen.words)
    stated = {"plan": east, "height": z}
    return ModelRecord(
        path,
        model_of_axes(x, y, -level if sense == "down" else level, values),
        form,
        quantity,
        is_geographic=plan[0] != "x",
        crs=chosen.crs,
        heading=chosen.words,
        in_metres=tuple(
            key for key, axis in stated.items() if states_length(axis.attributes.get("units", ""))
        ),
        remarks=tuple(remarks),
    )
