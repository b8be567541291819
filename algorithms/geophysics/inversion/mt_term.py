"""MT data as the inversion sees them: ln apparent resistivity and phase."""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats
from ..despiking import despiked
from ..earth import MU0, LayeredEarth
from ..forward.mt import MtForward, mt_response
from ..soundings.mt import MtCurve, MtSounding
from .settings import Settings
from .terms import FitCurve, Term, spread

__all__ = ["chosen_curve", "mt_term"]


_DEEPEST_BOUNDARY_M = 300e3


def chosen_curve(sounding: MtSounding, settings: Settings) -> MtCurve:
    """The curve that the settings ask for. The invariant ones are left in their own axes."""
    if settings.mt_azimuth_deg is not None and settings.mt_mode in ("xy", "yx"):
        sounding = sounding.rotated_to(settings.mt_azimuth_deg)
    return sounding.curve(settings.mt_mode)


def mt_term(curve: MtCurve, settings: Settings, known_shift: float, free_shift: bool) -> Term:
    """ln ρa and phase (radians), with the static shift S in ln ρa = ln ρa(earth) + ln S.

    S is the same at every period and leaves the phase alone, so MT by itself cannot find it. A
    `free_shift` needs another sounding at the site. TEM serves best, as it measures no electric
    field. Jones (1988); Pellerin and Hohmann (1990).

    The error floor applies to the impedance: twice it on resistivity, and it in radians on phase.
    The starting model puts ρa at Bostick's depth, √(ρa T / (2π μ0)).
    """
    used = curve.usable
    period, resistivity = curve.period_s[used], curve.rho_a_ohmm[used] / known_shift
    relative_error = np.maximum(curve.rho_a_relative_error, 2 * settings.mt_floor)
    phase_error = np.maximum(curve.phase_error_deg, np.degrees(settings.mt_floor))
    rough = despiked(resistivity)
    depth = np.sqrt(rough * period / (2 * np.pi * MU0))  # Bostick's depth
    shifted = np.repeat([1.0, 0.0], period.size)[:, None]

    def curves(earth: LayeredEarth, log_factors: Floats, outlier: Flags) -> list[FitCurve]:
        one = np.ones(used.size)
        return [
            FitCurve(
                "MT", f"MT {settings.mt_mode}", is_phase, curve.period_s,
                observed, error, factor, predicted, used, spread(wild, used),
            )
            for is_phase, observed, error, factor, predicted, wild in zip(
                (False, True),
                (curve.rho_a_ohmm, curve.phase_deg),
                (relative_error * curve.rho_a_ohmm, phase_error),
                (one * known_shift * np.exp(log_factors.sum()), one),
                mt_response(earth, curve.period_s),
                np.split(outlier, 2),
            )
        ]  # fmt: skip

    return Term(
        "MT",
        np.concatenate([np.log(resistivity), np.radians(curve.phase_deg[used])]),
        np.concatenate([relative_error[used], np.radians(phase_error[used])]),
        MtForward(period),
        shifted if free_shift else shifted[:, :0],
        depth,
        rough,
        (0.25 * depth.min(), min(1.2 * depth.max(), _DEEPEST_BOUNDARY_M)),
        curves,
    )
