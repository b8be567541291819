"""The transient response of a layered earth.

The loop, the Hankel transform, the inverse Laplace transform and the waveform are all linear.
They fold into two small sets of weights that act on the TE reflection coefficient, which is
computed once for all the channels of a sounding.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..arrays import Complexes, Floats
from ..earth import MU0, LayeredEarth
from ..soundings.tem import Loop, TemChannel
from .hankel import LARGEST_ARGUMENT, HankelGrid
from .loops import equivalent_circles
from .reflection import Reflection
from .response import Response
from .waveforms import laplace_weights, time_span

__all__ = ["TemForward", "tem_response"]


_GRID, _ROUGH_GRID = HankelGrid(step=0.22), HankelGrid(step=0.42)
_WAVENUMBER_RANGE = (1e-8, 1e3)  # 1/m
# A wavenumber's field decays at least as fast as exp(-λ² t / μ0 σ), with σ the largest above.
_LARGEST_DECAY = 18.0
# Below this share of the diffusion wavenumber √(μ0 σ / t), contributions fall as λ⁴.
_SMALLEST_SHARE, _ROUGH_SHARE = 0.06, 0.3
_ROUGH_NODES_PER_E_FOLD = 2.2


class TemForward:
    """The 1D transient electromagnetic (TEM) forward model of some loops, waveforms and gates.

        B(s) = μ0 Σ c ∫ r(λ, s) λ J1(λR) dλ

    r is the TE reflection coefficient, and R and c are the loop's `equivalent_circles`. After a
    sudden turn-off, -dBz/dt is the inverse Laplace transform of B. That is convolved with the
    waveform and averaged over each gate.

    It holds after the ramp, for a loop and receiver on level ground that is neither polarisable nor
    magnetic. Ward and Hohmann (1988); for the central loop, Árnason (1989).

    One that `is_rough` has a quarter of the samples. It is for a search whose end is checked.
    """

    def __init__(self, channels: Sequence[TemChannel], is_rough: bool = False) -> None:
        self._nodes, time_weights = (
            laplace_weights(channels, _ROUGH_NODES_PER_E_FOLD)
            if is_rough
            else laplace_weights(channels)
        )
        self._smallest_share = _ROUGH_SHARE if is_rough else _SMALLEST_SHARE
        self._earliest_s = time_span(channels)[0]
        self._latest_s = max(channel.time_s.max(initial=1e-6) for channel in channels)
        loops = list(dict.fromkeys(channel.loop for channel in channels))
        of_loops = [_loop_weights(loop, _ROUGH_GRID if is_rough else _GRID) for loop in loops]
        wavenumbers, of_wavenumbers, smallest, largest = zip(*of_loops)
        self._wavenumber, self._loop_weights = wavenumbers[0], np.array(of_wavenumbers)
        self._radius_range = min(smallest), max(largest)
        # A gate draws on the field of its own channel's loop only.
        self._time_weights = np.concatenate(
            [
                np.kron(np.eye(len(loops))[loops.index(channel.loop)], MU0 * weights)
                for channel, weights in zip(channels, time_weights)
            ]
        )

    def __call__(self, earth: LayeredEarth) -> Response:
        """-dBz/dt in V/(A m²), channel after channel; 0 for a gate inside the ramp."""
        chosen = self._wavenumbers_for(earth)
        weights = self._loop_weights[:, chosen]
        reflection = Reflection(earth, self._wavenumber[chosen], self._nodes)

        def to_gates(field: Complexes) -> Floats:
            return (self._time_weights @ field).imag

        return Response(
            to_gates((weights @ reflection.coefficient).ravel()),
            lambda: to_gates(reflection.weighted_derivatives(weights)),
        )

    def _wavenumbers_for(self, earth: LayeredEarth) -> slice:
        """The wavenumbers that matter to these gates over this earth."""
        resistivity = earth.resistivity_ohmm
        smallest_radius, largest_radius = self._radius_range
        # Late currents spread no faster than in the most resistive layer, or in a thin sheet.
        slowest = min(np.sqrt(MU0 / (resistivity.max() * self._latest_s)), 1 / largest_radius)
        fastest = np.sqrt(_LARGEST_DECAY * MU0 / (resistivity.min() * self._earliest_s))
        first, last = np.searchsorted(
            self._wavenumber,
            [self._smallest_share * slowest, min(fastest, LARGEST_ARGUMENT / smallest_radius)],
        )
        return slice(first, max(last + 1, first + 2))


@lru_cache(maxsize=256)
def _loop_weights(loop: Loop, grid: HankelGrid) -> tuple[Floats, Floats, float, float]:
    """Wavenumbers, their weights, and the loop's smallest and largest radius."""
    radius, coefficient = equivalent_circles(loop)
    moments = coefficient @ np.exp(np.outer(-np.log(radius), grid.exponents))
    return (*grid.weights(moments, *_WAVENUMBER_RANGE), float(radius.min()), float(radius.max()))


def tem_response(earth: LayeredEarth, channels: Sequence[TemChannel]) -> Floats:
    """-dBz/dt in V/(A m²), channel after channel; NaN for a gate inside the ramp."""
    modelled = np.concatenate([channel.after_ramp for channel in channels])
    return np.where(modelled, TemForward(channels)(earth).values, np.nan)
