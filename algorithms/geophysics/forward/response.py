"""What every forward model returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from ..arrays import Floats

__all__ = ["Response"]


@dataclass(frozen=True, eq=False)
class Response:
    """Predicted values, and their Jacobian on demand.

    The Jacobian has a row a value, and a column for each ln resistivity followed by one for each
    ln thickness. It reuses the recursion that gave the values, so it is cheap, and a trial model
    that is turned down never pays for it.
    """

    values: Floats
    jacobian: Callable[[], Floats]
