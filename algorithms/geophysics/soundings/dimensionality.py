"""How far an MT sounding is from that of a layered earth.

The phase tensor is free of static shift and of all other galvanic distortion of the electric field.
A layered earth makes it a circle, a 2D earth an ellipse with no skew.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..despiking import despiked
from .mt import MtSounding

__all__ = [
    "ELLIPTICITY_LIMIT",
    "SKEW_LIMIT_DEG",
    "PhaseTensor",
    "first_departure",
    "induction_arrows",
    "phase_tensor",
]


SKEW_LIMIT_DEG = 3.0
ELLIPTICITY_LIMIT = 0.2


@dataclass(frozen=True, eq=False)
class PhaseTensor:
    """Invariants at each period; NaN where the tensor is incomplete. Azimuths are from north."""

    phi_max_deg: Floats
    phi_min_deg: Floats
    skew_deg: Floats
    azimuth_deg: Floats  # of the long axis, 0 to 180; the strike is along or across it
    ellipticity: Floats

    @property
    def dimension(self) -> Floats:
        """3 where the skew is beyond its limit, else 2 where the ellipticity is, else 1."""
        return _dimension(self.skew_deg, self.ellipticity)


def phase_tensor(sounding: MtSounding) -> PhaseTensor:
    """The phase tensor Φ = (Re Z)⁻¹ Im Z, as its ellipse at each period.

        Π1 = ½ √((Φxx - Φyy)² + (Φxy + Φyx)²),  α = ½ atan2(Φxy + Φyx, Φxx - Φyy)
        Π2 = ½ √((Φxx + Φyy)² + (Φxy - Φyx)²),  β = ½ atan((Φxy - Φyx) / (Φxx + Φyy))

    The principal phases are atan(Π2 ± Π1), the skew is β and the ellipticity Π1 / Π2. The long axis
    lies at α - β, with β taken there by atan2. Angles are in degrees. It needs all four components
    of Z, and a circle's azimuth is only noise. Caldwell, Bibby and Brown (2004).
    """
    (a, b), (c, d) = np.moveaxis(sounding.impedance.real, 0, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        inverse = np.moveaxis(np.array([[d, -b], [-c, a]]) / (a * d - b * c), -1, 0)
        (xx, xy), (yx, yy) = np.einsum("nij,njk->ikn", inverse, sounding.impedance.imag)
        split, mean = np.hypot(xx - yy, xy + yx) / 2, np.hypot(xx + yy, xy - yx) / 2
        skew = np.degrees(np.arctan((xy - yx) / (xx + yy))) / 2
        azimuth = np.degrees(np.arctan2(xy + yx, xx - yy) - np.arctan2(xy - yx, xx + yy)) / 2
        return PhaseTensor(
            np.degrees(np.arctan(mean + split)),
            np.degrees(np.arctan(mean - split)),
            skew,
            (azimuth + sounding.rotation_deg) % 180,
            split / mean,
        )


def induction_arrows(sounding: MtSounding) -> tuple[Floats, Floats]:
    """Length and azimuth (degrees from north) of the real induction arrows, -Re (Tx, Ty).

    The tipper T is defined by Hz = Tx Hx + Ty Hy, and has no unit. The sign is that of Parkinson's
    convention, so the arrows point towards conductors. A layered earth has none.
    """
    x, y = -sounding.tipper.real.T
    return np.hypot(x, y), (np.degrees(np.arctan2(y, x)) + sounding.tipper_rotation_deg) % 360


def first_departure(sounding: MtSounding) -> tuple[float, int] | None:
    """The period (s) from which five in a row are not 1D, and whether they are 2D or 3D."""
    tensor = phase_tensor(sounding)
    known = sounding.usable & np.isfinite(tensor.skew_deg)
    if known.sum() < 5:
        return None
    # Noise points an ellipse anywhere, so its signed parts are smoothed, not its size.
    turn = np.exp(2j * np.radians(tensor.azimuth_deg[known])) * tensor.ellipticity[known]
    skew, along, across = (
        despiked(values) for values in (tensor.skew_deg[known], turn.real, turn.imag)
    )
    dimension = _dimension(skew, np.hypot(along, across))
    runs = np.flatnonzero(np.convolve(dimension > 1, np.ones(5), "valid") == 5)
    if not runs.size:
        return None
    return float(sounding.period_s[known][runs[0]]), 2 + int(
        np.mean(dimension[runs[0] :] == 3) > 0.3
    )


def _dimension(skew_deg: Floats, ellipticity: Floats) -> Floats:
    dimension = np.where(
        np.abs(skew_deg) > SKEW_LIMIT_DEG, 3, 1 + (ellipticity > ELLIPTICITY_LIMIT)
    )
    return np.where(np.isfinite(skew_deg), dimension, np.nan)
