"""Vertical electrical soundings with a symmetric array: Schlumberger or Wenner."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Flags, Floats

__all__ = ["VesSounding", "geometric_factor"]


@dataclass(frozen=True, eq=False)
class VesSounding:
    """Readings in the order taken. An MN/2 of 0 is the gradient limit; an unknown error is NaN."""

    method: ClassVar[str] = "VES"
    ab2_m: Floats
    mn2_m: Floats
    rho_a_ohmm: Floats
    error_ohmm: Floats
    masked: Flags

    @property
    def size(self) -> int:
        return int(self.ab2_m.size)

    @property
    def usable(self) -> Flags:
        return ~self.masked & (self.rho_a_ohmm > 0)


def geometric_factor(ab2_m: Floats, mn2_m: Floats) -> Floats:
    """The geometric factor K in ρa = K V / I, in metres.

    K = π (S² - P²) / (2P), with S = AB/2 and P = MN/2. It holds for a symmetric array on level
    ground, with P above 0. Hersir and Björnsson (1991).
    """
    return np.pi * (ab2_m**2 - mn2_m**2) / (2 * mn2_m)
