"""What a reader of models gives."""

from __future__ import annotations

from dataclasses import dataclass

from ...geophysics.inversion.model import SiteModel
from ..positions import Place

__all__ = ["ModelRecord"]


@dataclass(frozen=True, eq=False)
class ModelRecord:
    """A model that is not yet on the map, and where its file says it is."""

    model: SiteModel
    place: Place
