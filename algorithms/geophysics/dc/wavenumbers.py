"""The few wavenumbers along the strike whose sum gives the potential of a point source."""

from __future__ import annotations

import numpy as np
from scipy.special import k0, k1

from ..arrays import Floats

__all__ = ["wavenumbers"]


_LOG_STEP = 1.0


def wavenumbers(nearest_m: float, furthest_m: float) -> tuple[Floats, Floats]:
    """Wavenumbers k and weights w such that Σ w K₀(kr) is 1/r over this range of r.

    The weights are fitted to 1/r and to its first two derivatives, as dipoles measure those.
    The range goes on well beyond the electrodes, since layers act as images that lie further off.
    """
    low, high = np.log(0.06 / furthest_m), np.log(3.5 / nearest_m)
    k = np.exp(np.linspace(low, high, int(np.ceil((high - low) / _LOG_STEP)) + 1))
    r = np.geomspace(0.9 * nearest_m, 8 * furthest_m, 300)[:, None]
    kr, care = k * r, np.minimum(1.5 * furthest_m / r, 1) ** 3
    terms = [0.1 * k0(kr), kr * k1(kr), 0.15 * kr * (kr * k0(kr) + k1(kr))]
    wanted = [0.1 * care, care, 0.3 * care]
    design = np.vstack([care * r * k * term for term in terms])
    return k, k * np.linalg.lstsq(design, np.vstack(wanted)[:, 0], rcond=None)[0]
