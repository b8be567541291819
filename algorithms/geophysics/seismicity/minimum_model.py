"""The best layered model of a network's picks, with station terms."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..progress import Progress, watched
from .joint import Joint
from .rays import VelocityModel, first_arrivals, times_in_layers

__all__ = ["layered_times", "minimum_model"]

# What is expected of ln v beside the first model's, of its change from layer to layer, and of a
# station's term (s).
_SPREAD, _ROUGHNESS, _TERM_S, _ITERATIONS = 0.15, 0.05, 0.1, 6


def layered_times(joint: Joint, model: VelocityModel) -> tuple[Floats, Floats, Floats]:
    """Each pick's travel time, its slopes by the source's place, and its time in each layer."""
    picks, parts = joint.picks, []
    for number, source in enumerate(joint.sources):
        rows = joint.event == number
        speeds = np.where(picks.is_s[rows, None], model.vs_m_s, model.vp_m_s)
        arms, depths = source[:2] - picks.places[rows, :2], picks.places[rows, 2]
        distance = np.maximum(np.hypot(*arms.T), 1e-6)
        time, outward, down = first_arrivals(model.top_m, speeds, source[2], depths, distance)
        slopes = np.column_stack([arms * (outward / distance)[:, None], down])
        parts.append(
            (time, slopes, times_in_layers(model.top_m, speeds, source[2], depths, time, outward))
        )
    time, slopes, spent = map(np.concatenate, zip(*parts))
    return time, slopes, spent


def minimum_model(
    joint: Joint, start: VelocityModel, progress: Progress
) -> tuple[Joint, VelocityModel]:
    """The minimum 1D model: the layers' Vp and Vs, the hypocentres and the station terms together.

    The layers keep their depths, and one that no ray crosses keeps its velocities. Kissling and
    others (1994).
    """
    count, model, logs = start.top_m.size, start, np.zeros(2 * start.top_m.size)
    each = np.vstack([np.eye(count) / _SPREAD, np.diff(np.eye(count), axis=0) / _ROUGHNESS])
    prior = sparse.block_diag([each, each]).tocsr()
    for _ in watched(range(_ITERATIONS), progress):
        time, slopes, spent = layered_times(joint, model)
        is_s = joint.picks.is_s[:, None]
        by_model = sparse.csr_matrix(-np.hstack([spent * ~is_s, spent * is_s]))
        step, joint = joint.solved(
            joint.residual_s(time), by_model, slopes, (prior, -prior @ logs), _TERM_S
        )
        logs += np.clip(step, -0.1, 0.1)
        of_p, of_s = np.exp(logs).reshape(2, -1)
        model = replace(start, vp_m_s=start.vp_m_s * of_p, vs_m_s=start.vs_m_s * of_s)
    return joint, model
