"""What the data say about a model, to first order: how deep they see, and how well."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..earth import LayeredEarth
from .occam import LOG_BOUNDS
from .problem import FACTOR_SPREAD
from .smooth_layers import SmoothSolution

__all__ = ["DEVIATIONS", "depth_of_investigation", "middle_depths", "smooth_range"]


DEVIATIONS = 1.96  # to either side, for a confidence of 95%
# How real earths vary, for the error that smoothing makes: ln ρ has this standard deviation,
# and its correlation falls by e over this distance in ln depth.
_EARTH_SPREAD = 2.0
_EARTH_CORRELATION = 1.2


def depth_of_investigation(solution: SmoothSolution) -> float:
    """The depth of investigation (DOI, m), by cumulative sensitivity.

    Below it the ground could be e times as resistive, almost unnoticed. It is the greatest depth at
    which |Σ J_j| = 3, where J_j is the weighted Jacobian's column for ln ρ of layer j, in errors,
    and the sum is over all deeper layers. So unnoticed means by less than three standard errors
    over all the data. A smooth model shows no structure that is weaker than that.

    It is linearised about the model, and never deeper than the top of the half-space.
    """
    earth = solution.trial.earth
    jacobian = solution.weights[:, None] * solution.trial.jacobian[:, : earth.top_m.size]
    effect = np.linalg.norm(np.cumsum(jacobian[:, ::-1], axis=1), axis=0)[::-1] / 3
    seen = np.flatnonzero(effect >= 1)
    last = int(seen[-1]) if seen.size else 0
    if last in (0, effect.size - 1):
        return float(earth.top_m[max(last, 1)])
    share = np.log(effect[last]) / np.log(effect[last] / max(effect[last + 1], 1e-12))
    return float(earth.top_m[last] + share * earth.thickness_m[last])


def smooth_range(solution: SmoothSolution) -> tuple[Floats, Floats]:
    """The range (Ωm) that holds each layer's true mean resistivity 95 times in 100.

        ln ρ ± 1.96 √diag(s² G Gᵀ + (I - GJ) C (I - GJ)ᵀ),  G = (JᵀJ + P)⁻¹ Jᵀ

    This is linearised error analysis. J is the weighted Jacobian, P the penalty, and GJ the model
    resolution matrix. The first part is from noise, with s² the mean squared residual, or 1 if that
    is more. The second is from what smoothing blurs. C describes real earths, as
    2² exp(-|Δ ln z| / 1.2), and the 95% holds only as far as the ground is like that.
    """
    trial, count = solution.trial, solution.penalty.shape[0]
    jacobian = solution.weights[:, None] * trial.jacobian_of_fixed_layers
    size = jacobian.shape[1]
    penalty, variety = np.eye(size) / FACTOR_SPREAD**2, np.eye(size) * FACTOR_SPREAD**2
    penalty[:count, :count] = solution.penalty + 1e-6 * np.eye(count)
    log_depth = np.log(middle_depths(trial.earth))
    apart = np.abs(log_depth - log_depth[:, None])
    variety[:count, :count] = _EARTH_SPREAD**2 * np.exp(-apart / _EARTH_CORRELATION)
    operator = np.linalg.solve(jacobian.T @ jacobian + penalty, jacobian.T)
    blur = np.eye(size) - operator @ jacobian
    noise = max(1.0, float(np.mean((solution.weights * trial.residual) ** 2)))
    variance = noise * np.sum(operator**2, axis=1) + np.sum((blur @ variety) * blur, axis=1)
    reach = DEVIATIONS * np.sqrt(variance[:count])
    reach[-1] = reach[-2:].max()  # the half-space is one unknown, but stands for many depths
    centre = np.log(trial.earth.resistivity_ohmm)
    low, high = np.exp(np.clip([centre - reach, centre + reach], *LOG_BOUNDS))
    return low, high


def middle_depths(earth: LayeredEarth) -> Floats:
    """A depth (m) that stands for each layer of a smooth model, the half-space too."""
    return earth.top_m + np.append(earth.thickness_m, earth.thickness_m[-1:]) / 2
