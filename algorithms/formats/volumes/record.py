"""A 3D model as its file gives it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ...geophysics.volumes.meshes import ColumnModel, TensorModel
from ...geophysics.volumes.quantities import Quantity

__all__ = ["FORMS", "ModelRecord"]

# What the numbers in a file may be. In the order of a parameter's options, after "as it says".
FORMS = ("plain", "log10", "ln", "conductivity", "log10 conductivity")


@dataclass(frozen=True, eq=False)
class ModelRecord:
    """`form` is such as those of `FORMS`, and with `quantity` is empty where the file does not say.

    Positions are in `crs` if it names one, and are degrees if it `is_geographic`. Where they are
    `from_origin`, they count from a point that the file does not give, along axes that are turned
    `azimuth_deg` clockwise. `heading` is what it calls its values, with any unit. The axes that
    stated a unit are `in_metres`: "plan", "height" or both.
    """

    path: Path
    model: TensorModel | ColumnModel
    form: str = ""
    quantity: Quantity | None = None
    from_origin: bool = False
    azimuth_deg: float = 0.0
    is_geographic: bool = False
    crs: str = ""
    heading: str = ""
    in_metres: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
