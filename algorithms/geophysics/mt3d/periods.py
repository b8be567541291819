"""All the periods of a survey, as independent tasks."""

from __future__ import annotations

import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from typing import Any, Callable

import numpy as np

from ..arrays import Complexes, Floats
from .period import PeriodSolver, PeriodTask

__all__ = ["Periods", "ThreadedPeriods", "usable_cores"]

_POLL_S = 0.2


class Periods(ABC):
    """Each has a `PeriodSolver` somewhere, whose methods these are."""

    @abstractmethod
    def forward(self, conductivity: Floats, tolerance: float) -> Complexes:
        """(periods, sites, 3, 2)."""

    @abstractmethod
    def gradient(self, weights: Complexes, tolerance: float) -> Floats:
        """Summed over the periods."""

    @abstractmethod
    def close(self) -> None:
        """Stop what is running, and let go of the fields."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class ThreadedPeriods(Periods):
    """On this machine. `interrupt` is called on the caller's thread, and raises to stop."""

    def __init__(
        self, tasks: Sequence[PeriodTask], interrupt: Callable[[], None] = lambda: None
    ) -> None:
        self._interrupt, self._stopped = interrupt, threading.Event()
        self.solvers = [PeriodSolver(task, self._stop_if_closed) for task in tasks]
        self._pool = ThreadPoolExecutor(min(usable_cores(), len(tasks)))

    def _stop_if_closed(self) -> None:
        if self._stopped.is_set():
            raise CancelledError

    def _each(self, work: Callable[[int], Any]) -> list[Any]:
        """The dearest first, so that the cores end together."""
        costs = [(one.steps + 1) * one.task.part.mesh.size for one in self.solvers]
        futures = {row: self._pool.submit(work, row) for row in np.argsort(costs)[::-1].tolist()}
        waiting = set(futures.values())
        while waiting:
            self._interrupt()
            done, waiting = wait(waiting, _POLL_S, FIRST_EXCEPTION)
            for future in done:
                future.result()
        return [futures[row].result() for row in range(len(costs))]

    def forward(self, conductivity: Floats, tolerance: float) -> Complexes:
        return np.array(self._each(lambda row: self.solvers[row].forward(conductivity, tolerance)))

    def gradient(self, weights: Complexes, tolerance: float) -> Floats:
        slopes = self._each(lambda row: self.solvers[row].gradient(weights[row], tolerance))
        return sum(slopes[1:], slopes[0])

    def close(self) -> None:
        self._stopped.set()
        self._pool.shutdown(cancel_futures=True)
        self.solvers = []
