"""A horizontally layered earth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Floats
from .errors import InputError

__all__ = ["MU0", "LayeredEarth"]


MU0 = 4e-7 * np.pi  # H/m


@dataclass(frozen=True, eq=False)
class LayeredEarth:
    """A 1D earth: layers from the top down. The last is a half-space, so it has no thickness.

    Each layer is uniform and isotropic. Every method takes its permeability to be μ0.
    """

    resistivity_ohmm: Floats
    thickness_m: Floats

    @classmethod
    def checked(cls, resistivity_ohmm: object, thickness_m: object) -> LayeredEarth:
        """An earth from values that came from outside the program."""
        resistivity = np.asarray(resistivity_ohmm, dtype=float).ravel()
        thickness = np.asarray(thickness_m, dtype=float).ravel()
        if resistivity.size == 0:
            raise InputError("a layered earth needs at least one resistivity")
        if thickness.size != resistivity.size - 1:
            raise InputError(
                f"{resistivity.size} resistivities need {resistivity.size - 1} thicknesses, "
                f"not {thickness.size}: the last layer has no bottom"
            )
        values = np.concatenate([resistivity, thickness])
        if not np.all(np.isfinite(values) & (values > 0)):
            raise InputError("every resistivity and thickness must be a number above zero")
        return cls(resistivity, thickness)

    @cached_property
    def top_m(self) -> Floats:
        """Depth of the top of each layer."""
        return np.concatenate([[0.0], np.cumsum(self.thickness_m)])

    def resistivity_at(self, depth_m: Floats | float) -> Floats:
        """Resistivity of the layer that holds each depth."""
        return self.resistivity_ohmm[np.searchsorted(self.top_m[1:], depth_m, side="right")]
