"""Magnetotelluric soundings.

x is north and y is east before rotation, angles run clockwise, and time goes as exp(+iωt),
so a layered earth has Zxy = -Zyx with a phase between 0 and 90°.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..arrays import Complexes, Flags, Floats

__all__ = [
    "LARGEST_RELATIVE_ERROR",
    "MODES",
    "MtCurve",
    "MtSounding",
    "apparent_resistivity",
    "impedance_of",
    "layered_tensor",
]


MODES = ("determinant", "average", "xy", "yx")
LARGEST_RELATIVE_ERROR = 0.5


@dataclass(frozen=True, eq=False)
class MtCurve:
    """One apparent resistivity and phase a period. An unknown error is 0."""

    period_s: Floats
    rho_a_ohmm: Floats
    phase_deg: Floats
    rho_a_relative_error: Floats
    phase_error_deg: Floats
    usable: Flags


@dataclass(frozen=True, eq=False)
class MtSounding:
    """The transfer functions at rising periods. Whatever is missing is NaN.

    Impedance is (periods, 2, 2) in (mV/km)/nT and tipper is (periods, 2). Each error is one
    standard deviation of the real or the imaginary part. A rotation is the azimuth of the x axis.
    """

    method: ClassVar[str] = "MT"
    period_s: Floats
    impedance: Complexes
    impedance_error: Floats
    rotation_deg: Floats
    tipper: Complexes
    tipper_error: Floats
    tipper_rotation_deg: Floats
    masked: Flags
    # Only where the source states it apart from the error of the amplitude.
    phase_error_deg: Floats

    @classmethod
    def from_arrays(
        cls,
        period_s: Floats,
        impedance: Complexes,
        impedance_error: Floats | float = np.nan,
        rotation_deg: Floats | float = 0.0,
        tipper: Complexes | float = np.nan,
        tipper_error: Floats | float = np.nan,
        tipper_rotation_deg: Floats | float = 0.0,
        masked: Flags | bool = False,
        phase_error_deg: Floats | float = np.nan,
    ) -> MtSounding:
        """A sounding from arrays in any order of period."""
        order = np.argsort(period_s, kind="stable")

        def arrange(values: Floats | float, kind: type, *shape: int) -> Floats:
            return np.broadcast_to(np.asarray(values, dtype=kind), (order.size, *shape))[order]

        return cls(
            arrange(period_s, float),
            arrange(impedance, complex, 2, 2),
            arrange(impedance_error, float, 2, 2),
            arrange(rotation_deg, float),
            arrange(tipper, complex, 2),
            arrange(tipper_error, float, 2),
            arrange(tipper_rotation_deg, float),
            arrange(masked, bool),
            arrange(phase_error_deg, float),
        )

    @property
    def size(self) -> int:
        return int(self.period_s.size)

    @property
    def usable(self) -> Flags:
        return self.curve().usable

    def rotated_to(self, azimuth_deg: float) -> MtSounding:
        """The same data with the x axis along an azimuth: Z' = R Z Rᵀ and T' = T Rᵀ.

        Errors are carried as independent variances, since files give no covariance.
        """
        turn = _rotation(azimuth_deg - self.rotation_deg)
        tensor_turn = np.einsum("nik,njl->nijkl", turn, turn).reshape(-1, 4, 4)
        tipper_turn = _rotation(azimuth_deg - self.tipper_rotation_deg)
        variance = _mix(tensor_turn**2, self.impedance_error.reshape(-1, 4) ** 2)
        return replace(
            self,
            impedance=_mix(tensor_turn, self.impedance.reshape(-1, 4)).reshape(-1, 2, 2),
            impedance_error=np.sqrt(variance).reshape(-1, 2, 2),
            rotation_deg=np.full(self.size, float(azimuth_deg)),
            tipper=_mix(tipper_turn, self.tipper),
            tipper_error=np.sqrt(_mix(tipper_turn**2, self.tipper_error**2)),
            tipper_rotation_deg=np.full(self.size, float(azimuth_deg)),
        )

    def without_shift(self, static_shift: float) -> MtSounding:
        """The sounding with its apparent resistivities divided by a static shift.

        So Z becomes Z / √S for a shift S, and no phase changes. One S serves both electric dipoles.
        Jones (1988).
        """
        scale = static_shift**-0.5
        return replace(
            self, impedance=scale * self.impedance, impedance_error=scale * self.impedance_error
        )

    def curve(self, mode: str = "determinant") -> MtCurve:
        """The sounding curve of one of `MODES`, in the present axes.

        Its impedance is √(Zxx Zyy - Zxy Zyx) for "determinant", (Zxy - Zyx) / 2 for "average", or
        Zxy, or -Zyx. The first two do not change with rotation, and over a layered earth all four
        agree. To first order, a relative error e of |Z| is 2e of ρa, and e radians of phase.
        """
        return self._determinant if mode == "determinant" else self._curve(mode)

    @cached_property
    def _determinant(self) -> MtCurve:
        return self._curve("determinant")

    def _curve(self, mode: str) -> MtCurve:
        impedance, error = self._scalar(mode)
        with np.errstate(divide="ignore", invalid="ignore"):
            relative = np.nan_to_num(error / np.abs(impedance))
        phase = np.degrees(np.angle(impedance))
        stated = self.phase_error_deg
        phase_error = np.where(stated > 0, stated, np.degrees(relative))
        usable = ~self.masked & (phase > 0) & (phase < 90) & (relative < LARGEST_RELATIVE_ERROR)
        rho_a = apparent_resistivity(self.period_s, impedance)
        return MtCurve(self.period_s, rho_a, phase, 2 * relative, phase_error, usable)

    def _scalar(self, mode: str) -> tuple[Complexes, Floats]:
        xx, xy, yx, yy = self.impedance.reshape(-1, 4).T
        errors = np.nan_to_num(self.impedance_error.reshape(-1, 4).T)
        if mode == "xy":
            return xy, errors[1]
        if mode == "yx":
            return -yx, errors[2]
        if mode == "average":
            return (xy - yx) / 2, np.hypot(errors[1], errors[2]) / 2
        if np.all(np.isnan(xx * yy)):  # the source holds the two main components only
            xx = yy = np.zeros(self.size)
        determinant = np.sqrt(xx * yy - xy * yx)
        spread = np.sqrt(np.sum((np.abs([yy, yx, xy, xx]) * errors) ** 2, axis=0))
        with np.errstate(divide="ignore", invalid="ignore"):
            return determinant, spread / (2 * np.abs(determinant))


def apparent_resistivity(period_s: Floats, impedance: Complexes) -> Floats:
    """Cagniard's apparent resistivity: ρa = 0.2 T |Z|² in Ωm, for Z in (mV/km)/nT.

    That is |Z|² / (ωμ0) for Z in Ω. It is the true resistivity only over uniform ground.
    Cagniard (1953).
    """
    return 0.2 * period_s * np.abs(impedance) ** 2


def impedance_of(period_s: Floats, rho_a_ohmm: Floats, phase_deg: Floats) -> Complexes:
    """The impedance, in (mV/km)/nT, with this apparent resistivity and phase."""
    amplitude = np.sqrt(5 * np.where(rho_a_ohmm > 0, rho_a_ohmm, np.nan) / period_s)
    return amplitude * np.exp(1j * np.radians(phase_deg))


def layered_tensor(impedance: Complexes) -> Complexes:
    """The tensor of a layered earth with this Zxy."""
    return impedance[:, None, None] * np.array([[0, 1], [-1, 0]])


def _rotation(angle_deg: Floats) -> Floats:
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return np.moveaxis(np.array([[cos, sin], [-sin, cos]]), -1, 0)


def _mix(weights: Floats, values: Complexes) -> Complexes:
    """Matrix times vector at each period, where a missing value with no weight does no harm."""
    return np.where(np.abs(weights) > 1e-12, weights * values[:, None, :], 0).sum(axis=-1)
