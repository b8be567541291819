"""Thermal conductivity down a hole, and the resistance that it adds up to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

__all__ = ["Conductivities", "in_situ"]


_WATER_W_MK = 0.6
# What a conductivity is taken to be good to, if it was not measured on several samples.
_USUAL_ERROR = 0.1


def in_situ(conductivity_w_mk: Floats, porosity: Floats) -> Floats:
    """The thermal conductivity of rock whose pores hold water, by the geometric mean.

    κ = κg^(1−φ) κw^φ in W/(m K), where κg is that of the grains, κw is 0.6 and the porosity φ is a
    fraction. It is an approximation, for saturated rock, with no term for temperature.
    Sass et al. (1971), as given by Hersir and Björnsson (1991).
    """
    return conductivity_w_mk ** (1 - porosity) * _WATER_W_MK**porosity


@dataclass(frozen=True, eq=False)
class Conductivities:
    """Samples or layers, from the top down. Each holds until halfway to the next."""

    top_m: Floats
    bottom_m: Floats
    conductivity_w_mk: Floats

    def resistance(self, depth_m: Floats) -> Floats:
        """The thermal resistance R = ∫ dz/κ from the surface, in m²K/W.

        In steady conduction through level layers, temperature rises in step with it.
        Bullard (1939).
        """
        between = np.maximum.accumulate((self.bottom_m[:-1] + self.top_m[1:]) / 2)
        edges = np.concatenate([[0], between, [1e6]])
        summed = np.append(0, np.cumsum(np.diff(edges) / self.conductivity_w_mk))
        return np.interp(depth_m, edges, summed)

    def relative_error(self, top_m: float, bottom_m: float) -> float:
        """Of the mean resistivity over an interval, from the scatter of the samples in it."""
        is_sample = (self.top_m == self.bottom_m) & (self.top_m >= top_m) & (self.top_m <= bottom_m)
        resistivity = 1 / self.conductivity_w_mk[is_sample]
        if resistivity.size < 5:
            return _USUAL_ERROR
        return float(resistivity.std(ddof=1) / resistivity.mean() / np.sqrt(resistivity.size))
