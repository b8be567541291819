"""What runs on a cluster's worker. Each period's solver, and so its fields, stay there."""

from __future__ import annotations

from ..arrays import Complexes, Floats
from .period import PeriodSolver, PeriodTask

__all__ = ["forget", "forward", "gradient"]

Key = tuple[str, int]  # a run, and one of its periods
_SOLVERS: dict[Key, PeriodSolver] = {}


class _Forgotten(Exception):
    """The run has ended while its period was being solved."""


def forward(
    key: Key, task: PeriodTask | None, conductivity: Floats, tolerance: float
) -> Complexes | None:
    """None if it has no such solver, and no `task` to make one from."""

    def stop_if_forgotten() -> None:
        if key not in _SOLVERS:
            raise _Forgotten

    if task is not None:
        _SOLVERS[key] = PeriodSolver(task, stop_if_forgotten)
    return _SOLVERS[key].forward(conductivity, tolerance) if key in _SOLVERS else None


def gradient(key: Key, weights: Complexes, tolerance: float) -> Floats | None:
    """None if it has no such solver."""
    return _SOLVERS[key].gradient(weights, tolerance) if key in _SOLVERS else None


def forget(run: str) -> None:
    for key in [key for key in _SOLVERS if key[0] == run]:
        del _SOLVERS[key]
